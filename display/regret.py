"""The audit of a run's provisional outcomes."""

import numpy as np

from ..market.arrays import Floats, Integers
from ..market.audit import audit
from ..market.rounds import RoundRecord

# An audit reads every bid and conflict; this much takes a fraction of a second.
_MOST_WORK = 30_000_000
_WORK_OF_A_CALL = 25_000
_FEWEST_ROUNDS = 20


def regret_by_round(record: RoundRecord) -> tuple[Integers, Floats]:
    """Rounds, and the total regret of each: all of them, or evenly spaced ones in a long run."""
    market = record.market
    work = _WORK_OF_A_CALL + len(market.valuations.bid_values) + len(market.interference.neighbours)
    count = min(record.length, max(_MOST_WORK // work, _FEWEST_ROUNDS))
    numbers = np.linspace(1, record.length, count).round().astype(np.int64)
    return numbers, np.array([audit(one).total_regret for one in record.outcomes(numbers)])
