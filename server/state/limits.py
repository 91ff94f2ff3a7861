"""How much the dashboard takes on. The command line goes much further."""

from dataclasses import replace

from ...display.recording import PLAYER_LIMITS

DASHBOARD_LIMITS = replace(PLAYER_LIMITS, place=" in the dashboard")
MAX_ROUNDS = 50_000
MAX_AGENT_ROUNDS = 3_500_000
MAX_PAIR_ROUNDS = 60_000_000
MAX_UPLOAD_BYTES = 10 * 2**20
MAX_UNPACKED_BYTES = 50 * 2**20
