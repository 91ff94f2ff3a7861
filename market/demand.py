"""The buyer's rule (Algorithm 1, line 14): her best bundle at given prices, found exactly."""

import numpy as np

from .arrays import Flags, Floats, Indices, Integers, Whole
from .compiled import inner_kernel
from .ties import TIE, draw
from .valuations import Valuations, channels_in


@inner_kernel
def demand(
    valuations: Valuations, buyer: Whole, prices: Floats, tie_break: int, chosen: Indices
) -> tuple[int, float, float]:
    """Write the channels that maximise the buyer's utility to the front of `chosen`.

    Her options are her bids worth more than 0, and buying nothing. Prices may be infinite. Returns
    the number of channels, the best utility, and its lead over the next best, which is 0 in a tie.
    """
    if valuations.additive[buyer]:
        return _additive_demand(valuations, buyer, prices, tie_break, chosen)
    winner, best, runner_up = -1, 0.0, -np.inf
    for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
        if valuations.bid_values[bid] > 0.0:
            utility = _utility(valuations, bid, prices)
            runner_up = max(runner_up, min(best, utility))
            winner += (bid - winner) * (utility > best)
            best = max(best, utility)
    floor, count = best - TIE * valuations.top_values[buyer], 0
    if runner_up >= floor:
        winner, runner_up = _luckiest_bid(valuations, buyer, prices, tie_break, floor), best
    if winner >= 0:
        for member in channels_in(valuations, valuations.bid_bundles[winner]):
            chosen[count] = member
            count += 1
    return count, best, best - runner_up


@inner_kernel
def best_bid(valuations: Valuations, buyer: int, prices: Floats) -> int:
    """Her first bid with the most utility, if that is above 0; else -1. Prices may be infinite."""
    winner, best = -1, 0.0
    for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
        utility = _utility(valuations, bid, prices)
        if utility > best:
            winner, best = bid, utility
    return winner


def best_bundles(valuations: Valuations, prices: Floats, buyers: Integers) -> tuple[Flags, Floats]:
    """For these buyers, `best_bid` at `prices[channel, buyer]`: its channels, and its utility."""
    bundles, utilities = np.zeros(prices.shape, np.bool_), np.zeros(prices.shape[1])
    _fill_best_bundles(valuations, np.ascontiguousarray(prices.T), buyers, bundles, utilities)
    return bundles, utilities


@inner_kernel
def _fill_best_bundles(
    valuations: Valuations, prices: Floats, buyers: Integers, bundles: Flags, utilities: Floats
) -> None:
    for buyer in buyers:
        first, end = valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]
        if not valuations.additive[buyer]:
            first = best_bid(valuations, buyer, prices[buyer])
            end = first + 1 if first >= 0 else first
        for bid in range(first, end):
            utility = _utility(valuations, bid, prices[buyer])
            if utility > 0.0:
                utilities[buyer] += utility
                for channel in channels_in(valuations, valuations.bid_bundles[bid]):
                    bundles[channel, buyer] = True


def demands(valuations: Valuations, prices: Floats, tie_breaks: Integers) -> tuple[Flags, Floats]:
    """`demand` at `prices[channel, buyer]`: whether she asks, by `[buyer, channel]`; utilities."""
    own = np.ascontiguousarray(prices.T)
    bundles, utilities = np.zeros(own.shape, np.bool_), np.zeros(len(own))
    _fill_demands(valuations, own, tie_breaks, np.empty(len(prices), np.uint32), bundles, utilities)
    return bundles, utilities


@inner_kernel
def _fill_demands(
    valuations: Valuations,
    prices: Floats,
    tie_breaks: Integers,
    chosen: Indices,
    bundles: Flags,
    utilities: Floats,
) -> None:
    for buyer in range(len(prices)):
        count, utilities[buyer], _ = demand(
            valuations, buyer, prices[buyer], tie_breaks[buyer], chosen
        )
        for slot in range(count):
            bundles[buyer, chosen[slot]] = True


@inner_kernel
def _utility(valuations: Valuations, bid: int, prices: Floats) -> float:
    cost = 0.0
    for channel in channels_in(valuations, valuations.bid_bundles[bid]):
        cost += prices[channel]
    return valuations.bid_values[bid] - cost


@inner_kernel
def _luckiest_bid(
    valuations: Valuations, buyer: Whole, prices: Floats, tie_break: int, floor: float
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
    valuations: Valuations, buyer: Whole, prices: Floats, tie_break: int, chosen: Indices
) -> tuple[int, float, float]:
    count, best, lead = 0, 0.0, np.inf
    for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
        channel = valuations.bundle_channels[valuations.bundle_starts[valuations.bid_bundles[bid]]]
        value = valuations.bid_values[bid]
        gain = value - prices[channel]
        best += max(gain, 0.0)
        wanted = gain > 0.0
        lead = min(lead, abs(gain)) if value > 0.0 else lead
        if value > 0.0 and abs(gain) <= TIE * value:
            lead = 0.0
            wanted = draw(tie_break, int(channel)) > tie_break
        if wanted:
            chosen[count] = channel
            count += 1
    return count, best, lead
