"""The seller's rule (Algorithm 1, line 21): which proposers share one channel."""

from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Indices, Integers
from .compiled import kernel
from .errors import InputError
from .exact_choice import choose_exact
from .greedy_choice import choose_greedy, choose_greedy_residual
from .interference import Interference
from .market import Market
from .rules import SELLER_RULES, Rules
from .ties import TieBreaks, rank_of, seller_tie_break, tie_break_for

NO_OFFER = -1.0

_GREEDY = SELLER_RULES.index("greedy")
_RESIDUAL = SELLER_RULES.index("greedy-residual")


class SellerGraphs(NamedTuple):
    """The channels' conflict graphs, with the working space that the sellers' rules need."""

    interference: Interference
    buyers: Indices  # each buyer's place in the market, if `interference` is renumbered
    climbing: tuple[Integers, Integers]  # scratch


def seller_graphs(interference: Interference, order: Indices | None = None) -> SellerGraphs:
    count = interference.starts.shape[1] - 1
    climbing = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64)
    if order is None:
        return SellerGraphs(interference, np.arange(count, dtype=np.uint32), climbing)
    return SellerGraphs(interference.renumbered(order), order, climbing)


@kernel
def choose(
    rule: int, graphs: SellerGraphs, channel: int, offers: Floats, tie_break: int, accepted: Flags
) -> bool:
    """Set `accepted[buyer]` by rule `SELLER_RULES[rule]`. False if `exact` finds it too hard.

    On entry, no two buyers flagged in `accepted` may conflict.
    """
    interference, tie_breaks = graphs.interference, TieBreaks(tie_break, graphs.buyers)
    starts, neighbours = interference.starts[channel], interference.neighbours
    if interference.exclusive[channel]:
        _choose_highest(offers, tie_breaks, accepted)
    elif rule == _GREEDY:
        choose_greedy(starts, neighbours, offers, tie_breaks, accepted, graphs.climbing)
    elif rule == _RESIDUAL:
        choose_greedy_residual(starts, neighbours, offers, tie_breaks, accepted)
    else:
        return choose_exact(starts, neighbours, offers, tie_breaks, accepted)
    return True


@kernel
def _choose_highest(offers: Floats, tie_breaks: TieBreaks, accepted: Flags) -> None:
    """When everyone conflicts, every rule comes down to the highest payment."""
    winner, best = -1, (-1, -1)
    for buyer in range(len(offers)):
        accepted[buyer] = False
        if offers[buyer] >= 0.0:
            standing = (rank_of(offers[buyer]), tie_break_for(tie_breaks, buyer))
            if standing > best:
                winner, best = buyer, standing
    if winner >= 0:
        accepted[winner] = True


def chosen_by_rule(
    market: Market,
    rules: Rules,
    graphs: SellerGraphs,
    round_number: int,
    channel: int,
    offers: Floats,
) -> Flags:
    """`choose`, for one call from Python."""
    rule, chosen = SELLER_RULES.index(rules.seller_rule), np.zeros(len(offers), dtype=np.bool_)
    tie_break = seller_tie_break(rules.seed, round_number, channel)
    if not choose(rule, graphs, channel, offers, tie_break, chosen):
        raise too_hard(market.channels[channel])
    return chosen


def too_hard(channel_id: str) -> InputError:
    """The error to raise when `choose` gives up."""
    return InputError(
        f"channel {channel_id!r} has too many entangled proposers for seller_rule 'exact'; "
        "use 'greedy' or 'greedy-residual', or fewer buyers"
    )
