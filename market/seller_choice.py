"""The seller's rule (Algorithm 1, line 21): which proposers share one channel."""

from typing import NamedTuple

import numpy as np

from spectrum_market.market.arrays import Flags, Floats, Indices, Integers
from spectrum_market.market.compiled import kernel
from spectrum_market.market.errors import InputError
from spectrum_market.market.exact_choice import choose_exact
from spectrum_market.market.greedy_choice import choose_greedy, choose_greedy_residual
from spectrum_market.market.interference import Interference
from spectrum_market.market.rules import SELLER_RULES
from spectrum_market.market.ties import Lots, lot_for, rank_of

NO_OFFER = -1.0

_GREEDY = SELLER_RULES.index("greedy")
_RESIDUAL = SELLER_RULES.index("greedy-residual")


class Arena(NamedTuple):
    """What the sellers' rules work with."""

    interference: Interference
    buyers: Indices  # each buyer's place in the market, if `interference` is renumbered
    climbing: tuple[Integers, Integers]  # scratch


def make_arena(interference: Interference, order: Indices | None = None) -> Arena:
    count = interference.starts.shape[1] - 1
    climbing = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64)
    if order is None:
        return Arena(interference, np.arange(count, dtype=np.uint32), climbing)
    return Arena(interference.renumbered(order), order, climbing)


@kernel
def choose(
    rule: int, arena: Arena, channel: int, offers: Floats, lot: int, accepted: Flags
) -> bool:
    """Set `accepted[buyer]` by rule `SELLER_RULES[rule]`. False if `exact` finds it too hard.

    On entry, no two buyers flagged in `accepted` may conflict.
    """
    interference, lots = arena.interference, Lots(lot, arena.buyers)
    starts, neighbours = interference.starts[channel], interference.neighbours
    if interference.exclusive[channel]:
        _choose_highest(offers, lots, accepted)
    elif rule == _GREEDY:
        choose_greedy(starts, neighbours, offers, lots, accepted, arena.climbing)
    elif rule == _RESIDUAL:
        choose_greedy_residual(starts, neighbours, offers, lots, accepted)
    else:
        return choose_exact(starts, neighbours, offers, lots, accepted)
    return True


@kernel
def _choose_highest(offers: Floats, lots: Lots, accepted: Flags) -> None:
    """When everyone conflicts, every rule comes down to the highest payment."""
    winner, best = -1, (-1, -1)
    for buyer in range(len(offers)):
        accepted[buyer] = False
        if offers[buyer] >= 0.0:
            standing = (rank_of(offers[buyer]), lot_for(lots, buyer))
            if standing > best:
                winner, best = buyer, standing
    if winner >= 0:
        accepted[winner] = True


def too_hard(channel_id: str) -> InputError:
    """The error to raise when `choose` gives up."""
    return InputError(
        f"channel {channel_id!r} has too many entangled proposers for seller_rule 'exact'; "
        "use 'greedy' or 'greedy-residual', or fewer buyers"
    )
