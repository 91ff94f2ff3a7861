"""The buyer's rule (Algorithm 1, line 14): her best bundle at given prices, found exactly."""

from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Indices, Integers
from .compiled import inner_kernel, kernel
from .ties import TIE, draw
from .valuations import Valuations, channels_in

_SHORTLIST = 8


class Shortlists(NamedTuple):
    """Each buyer's shortlist: her best few bids when she last looked at them all.

    As long as no price falls, no other bid can gain her more than her `cutoff`. A query reads
    only the shortlist until her best on it sinks to that.
    """

    cutoffs: Floats
    slacks: Floats  # how close two of her utilities must be to tie
    values: Floats  # [row, place]
    members: Flags  # [row, place, channel]
    bids: Integers  # scratch for one buyer, as are the utilities
    utilities: Floats


def fresh_shortlists(buyers: int, channels: int) -> Shortlists:
    return Shortlists(
        np.full(buyers, np.inf),
        np.zeros(buyers),
        np.zeros((buyers, _SHORTLIST)),
        np.zeros((buyers, _SHORTLIST, channels), dtype=np.bool_),
        np.zeros(_SHORTLIST + 1, dtype=np.int64),
        np.zeros(_SHORTLIST + 1),
    )


@inner_kernel
def demand(
    valuations: Valuations,
    buyer: int,
    shortlists: Shortlists,
    row: int,
    prices: Floats,
    tie_break: int,
    chosen: Indices,
) -> tuple[int, float, bool]:
    """Write the channels that maximise the buyer's utility to the front of `chosen`.

    Her options are her bids worth more than 0, and buying nothing. Returns the number of
    channels, the best utility, and whether there was a tie. `row` is hers in `shortlists`.
    """
    if valuations.additive[buyer]:
        return _additive_demand(valuations, buyer, prices, tie_break, chosen)

    place, best, runner_up = _best_on_shortlist(shortlists, row, prices)
    if shortlists.cutoffs[row] >= best - shortlists.slacks[row]:
        _draw_up_shortlist(valuations, buyer, shortlists, row, prices)
        place, best, runner_up = _best_on_shortlist(shortlists, row, prices)

    floor = best - shortlists.slacks[row]
    count, tied = 0, runner_up >= floor
    if tied:
        bid = _luckiest_bid(valuations, buyer, prices, tie_break, floor)
        if bid >= 0:
            for member in channels_in(valuations, valuations.bid_bundles[bid]):
                chosen[count] = member
                count += 1
    elif place >= 0:
        for channel in range(len(prices)):
            chosen[count] = channel
            count += shortlists.members[row, place, channel]
    return count, best, tied


@inner_kernel
def best_bid(valuations: Valuations, buyer: int, prices: Floats) -> int:
    """Her first bid with the most utility, if that is above 0; else -1. Prices may be infinite."""
    winner, best = -1, 0.0
    for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
        utility = _utility(valuations, bid, prices)
        if utility > best:
            winner, best = bid, utility
    return winner


@kernel
def best_bundles(valuations: Valuations, prices: Floats, buyers: Integers) -> tuple[Flags, Floats]:
    """For these buyers, `best_bid` at `prices[channel, buyer]`: its channels, and its utility."""
    channels = len(prices)
    bundles, utilities = np.zeros(prices.shape, np.bool_), np.zeros(prices.shape[1])
    own = np.empty(channels)
    for buyer in buyers:
        for channel in range(channels):
            own[channel] = prices[channel, buyer]
        first, end = valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]
        if not valuations.additive[buyer]:
            first = best_bid(valuations, buyer, own)
            end = first + 1 if first >= 0 else first
        for bid in range(first, end):
            utility = _utility(valuations, bid, own)
            if utility > 0.0:
                utilities[buyer] += utility
                for channel in channels_in(valuations, valuations.bid_bundles[bid]):
                    bundles[channel, buyer] = True
    return bundles, utilities


@inner_kernel
def demand_among_offers(
    valuations: Valuations, buyer: int, prices: Floats, tie_break: int, chosen: Indices
) -> int:
    """`demand` with no shortlist, for prices that may fall, or be infinite. Returns the count."""
    if valuations.additive[buyer]:
        return _additive_demand(valuations, buyer, prices, tie_break, chosen)[0]
    bid = best_bid(valuations, buyer, prices)
    best = _utility(valuations, bid, prices) if bid >= 0 else 0.0
    bid = _luckiest_bid(
        valuations, buyer, prices, tie_break, best - TIE * valuations.top_values[buyer]
    )
    count = 0
    if bid >= 0:
        for member in channels_in(valuations, valuations.bid_bundles[bid]):
            chosen[count] = member
            count += 1
    return count


@inner_kernel
def _best_on_shortlist(
    shortlists: Shortlists, row: int, prices: Floats
) -> tuple[int, float, float]:
    """The best place (-1 for buying nothing) and the two best utilities, with no branches."""
    winner, best, runner_up = -1, 0.0, -np.inf
    for place in range(_SHORTLIST):
        cost = 0.0
        for channel in range(len(prices)):
            cost += prices[channel] * shortlists.members[row, place, channel]
        utility = shortlists.values[row, place] - cost
        runner_up = max(runner_up, min(best, utility))
        winner += (place - winner) * (utility > best)
        best = max(best, utility)
    return winner, best, runner_up


@inner_kernel
def _draw_up_shortlist(
    valuations: Valuations, buyer: int, shortlists: Shortlists, row: int, prices: Floats
) -> None:
    bids, utilities = shortlists.bids, shortlists.utilities
    for place in range(_SHORTLIST + 1):
        bids[place], utilities[place] = -1, -np.inf
    # Backwards, because generated lists end with the large bundles, which are mostly the best.
    for bid in range(valuations.bid_starts[buyer + 1] - 1, valuations.bid_starts[buyer] - 1, -1):
        utility, place = _utility(valuations, bid, prices), _SHORTLIST
        if utility > utilities[place] and valuations.bid_values[bid] > 0.0:
            while place > 0 and utility > utilities[place - 1]:
                bids[place], utilities[place] = bids[place - 1], utilities[place - 1]
                place -= 1
            bids[place], utilities[place] = bid, utility

    shortlists.slacks[row] = TIE * valuations.top_values[buyer]
    shortlists.cutoffs[row] = utilities[_SHORTLIST]
    for place in range(_SHORTLIST):
        shortlists.values[row, place] = -np.inf
        for channel in range(len(prices)):
            shortlists.members[row, place, channel] = False
        if bids[place] >= 0:
            shortlists.values[row, place] = valuations.bid_values[bids[place]]
            for member in channels_in(valuations, valuations.bid_bundles[bids[place]]):
                shortlists.members[row, place, member] = True


@inner_kernel
def _utility(valuations: Valuations, bid: int, prices: Floats) -> float:
    cost = 0.0
    for channel in channels_in(valuations, valuations.bid_bundles[bid]):
        cost += prices[channel]
    return valuations.bid_values[bid] - cost


@inner_kernel
def _luckiest_bid(
    valuations: Valuations, buyer: int, prices: Floats, tie_break: int, floor: float
) -> int:
    """The luckiest option among those with utility >= `floor`; -1 is nothing."""
    winner, highest = -1, (tie_break if floor <= 0.0 else -1)
    for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
        if valuations.bid_values[bid] > 0.0 and _utility(valuations, bid, prices) >= floor:
            # Its luck follows from the channels, so the order of her bids does not matter.
            bundle, luck = valuations.bid_bundles[bid], tie_break
            first, end = valuations.bundle_starts[bundle], valuations.bundle_starts[bundle + 1]
            for slot in range(first, end):
                luck = draw(luck, int(valuations.bundle_channels[slot]))
            if luck > highest:
                winner, highest = bid, luck
    return winner


@inner_kernel
def _additive_demand(
    valuations: Valuations, buyer: int, prices: Floats, tie_break: int, chosen: Indices
) -> tuple[int, float, bool]:
    count, best, tied = 0, 0.0, False
    for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
        channel = valuations.bundle_channels[valuations.bundle_starts[valuations.bid_bundles[bid]]]
        value = valuations.bid_values[bid]
        gain = value - prices[channel]
        best += max(gain, 0.0)
        wanted = gain > 0.0
        if value > 0.0 and abs(gain) <= TIE * value:
            tied = True
            wanted = draw(tie_break, int(channel)) > tie_break
        if wanted:
            chosen[count] = channel
            count += 1
    return count, best, tied
