"""How much the dashboard takes on. The command line goes much further."""

from ...market.limits import Limits

DASHBOARD_LIMITS = Limits(
    buyers=5000, channels=256, conflicts=3_000_000, bids=600_000, place=" in the dashboard"
)
MAX_ROUNDS = 50_000
MAX_AGENT_ROUNDS = 3_500_000
MAX_PAIR_ROUNDS = 60_000_000
MAX_UPLOAD_BYTES = 10 * 2**20
