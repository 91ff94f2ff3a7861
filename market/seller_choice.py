"""The seller's rule (Algorithm 1, line 21): which proposers share one channel."""

from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Indices, Integers
from .compiled import inner_kernel, part_of_kernels
from .errors import InputError
from .exact_choice import choose_exact
from .greedy_choice import (
    OUT,
    choose_greedy_residual,
    rank_for,
    reject_all_but_highest,
    reject_outranked,
)
from .interference import Interference
from .market import Market
from .rules import SELLER_RULES, Rules
from .ties import TieBreaks, seller_tie_break

NO_OFFER = -1.0

_RESIDUAL = SELLER_RULES.index("greedy-residual")

# None is the paper's greedy rule. A kernel that is given None is compiled without the others.
OtherRule = int | None


def other_rule(name: str) -> OtherRule:
    return None if name == "greedy" else SELLER_RULES.index(name)


class SellerGraphs(NamedTuple):
    """The channels' conflict graphs, with the working space that one seller at a time needs."""

    interference: Interference
    buyers: Indices  # each buyer's place in the market, if `interference` is renumbered
    ranks: Integers
    origins: Indices
    path: Indices


def seller_graphs(interference: Interference, order: Indices | None = None) -> SellerGraphs:
    count = interference.starts.shape[1] - 1
    scratch = np.empty(count, np.int64), np.empty(count, np.uint32), np.empty(count, np.uint32)
    if order is None:
        return SellerGraphs(interference, np.arange(count, dtype=np.uint32), *scratch)
    return SellerGraphs(interference.renumbered(order), order, *scratch)


@part_of_kernels
def choose(
    rule: OtherRule,
    graphs: SellerGraphs,
    channel: int,
    offers: Floats,
    tie_break: int,
    accepted: Flags,
) -> bool:
    """Set `accepted[buyer]`. False if `exact` finds it too hard."""
    starts, ranks = graphs.interference.starts[channel], graphs.ranks
    tie_breaks, count = TieBreaks(tie_break, graphs.buyers), 0
    exclusive = graphs.interference.exclusive[channel]
    if rule is not None:  # noqa: SIM102 (Numba prunes only a bare test for None)
        if not exclusive:
            return choose_otherwise(
                rule, graphs.interference, channel, offers, tie_breaks, accepted
            )
    for buyer in range(len(offers)):
        rank = rank_for(starts, exclusive, buyer, offers[buyer])
        ranks[buyer] = rank if offers[buyer] >= 0.0 else OUT
        graphs.origins[count] = buyer
        count += offers[buyer] >= 0.0
    origins = graphs.origins[:count]
    reject_by_rank(graphs.interference, channel, ranks, origins, tie_breaks, graphs.path)
    for buyer in range(len(offers)):
        accepted[buyer] = ranks[buyer] >= 0
    return True


@inner_kernel
def reject_by_rank(
    interference: Interference,
    channel: int,
    ranks: Integers,
    origins: Indices,
    tie_breaks: TieBreaks,
    path: Indices,
) -> int:
    if interference.exclusive[channel]:
        return reject_all_but_highest(ranks, tie_breaks)
    starts = interference.starts[channel]
    return reject_outranked(starts, interference.neighbours, ranks, origins, tie_breaks, path)


@part_of_kernels
def choose_otherwise(
    rule: int,
    interference: Interference,
    channel: int,
    offers: Floats,
    tie_breaks: TieBreaks,
    accepted: Flags,
) -> bool:
    starts, neighbours = interference.starts[channel], interference.neighbours
    if rule != _RESIDUAL:
        return choose_exact(starts, neighbours, offers, tie_breaks, accepted)
    choose_greedy_residual(starts, neighbours, offers, tie_breaks, accepted)
    return True


def chosen_by_rule(
    market: Market,
    rules: Rules,
    graphs: SellerGraphs,
    round_number: int,
    offers: Floats,
    first: int = 0,
) -> Flags:
    """`choose`, from Python. `offers` has a row for each channel from `first` on."""
    rule, chosen = other_rule(rules.seller_rule), np.zeros(offers.shape, dtype=np.bool_)
    stuck = _choose_from(rule, graphs, rules.seed, round_number, first, offers, chosen)
    if stuck >= 0:
        raise too_hard(market.channels[stuck])
    return chosen


@part_of_kernels
def _choose_from(
    rule: OtherRule,
    graphs: SellerGraphs,
    seed: int,
    round_number: int,
    first: int,
    offers: Floats,
    chosen: Flags,
) -> int:
    """Returns the channel that was too hard, or -1."""
    for row in range(len(offers)):
        tie_break = seller_tie_break(seed, round_number, first + row)
        if not choose(rule, graphs, first + row, offers[row], tie_break, chosen[row]):
            return first + row
    return -1


def too_hard(channel_id: str) -> InputError:
    """The error to raise when `choose` gives up."""
    return InputError(
        f"channel {channel_id!r} has too many entangled proposers for seller_rule 'exact'; "
        "use 'greedy' or 'greedy-residual', or fewer buyers"
    )
