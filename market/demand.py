"""The buyer's rule (Algorithm 1, line 14): her best bundle at given prices, found exactly."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from spectrum_market.market.arrays import Floats, Indices, Integers
from spectrum_market.market.compiled import inner_kernel
from spectrum_market.market.ties import TIE, draw
from spectrum_market.market.valuations import Valuations, channels_in

_BLOCK = 64


class Recall(NamedTuple):
    """What earlier queries learned. It stays true as long as no price falls."""

    ceilings: Floats  # for each bid, its utility when last worked out
    favourites: Integers  # for each buyer, her last best bid


def fresh_recall(valuations: Valuations) -> Recall:
    return Recall(valuations.bid_values.copy(), np.full(len(valuations.additive), -1, np.int64))


@inner_kernel
def demand(
    valuations: Valuations, recall: Recall, buyer: int, prices: Floats, lot: int, chosen: Indices
) -> tuple[int, float, bool]:
    """Write the channels that maximise the buyer's utility to the front of `chosen`.

    Her options are her bids worth more than 0, and buying nothing. Returns the number of
    channels, the best utility, and whether `lot` had to break a tie.
    """
    if valuations.additive[buyer]:
        return _additive_demand(valuations, buyer, prices, lot, chosen)

    slack = TIE * valuations.top_values[buyer]
    favourite = recall.favourites[buyer]
    # Her last favourite sets a bar that most bids could not clear even at older, lower prices.
    bar = (max(_utility(valuations, favourite, prices), 0.0) if favourite >= 0 else 0.0) - slack
    first_bid = valuations.bid_starts[buyer]
    ceilings = recall.ceilings[first_bid : valuations.bid_starts[buyer + 1]]
    winner, best, runner_up = -1, 0.0, -1.0 - slack
    for block in range(0, len(ceilings), _BLOCK):
        contenders = _flags_at_least(ceilings[block : block + _BLOCK], bar)
        while contenders:
            place = block + trailing_zeros(contenders)
            contenders &= contenders - 1
            ceilings[place] = utility = _utility(valuations, first_bid + place, prices)
            runner_up = max(runner_up, min(best, utility))
            if utility > best:
                winner, best = first_bid + place, utility
    recall.favourites[buyer] = winner
    tied = runner_up >= best - slack
    if tied:
        winner = _luckiest_bid(valuations, buyer, prices, lot, best - slack)
    if winner < 0:
        return 0, best, tied

    bundle = valuations.bid_bundles[winner]
    first, end = valuations.bundle_starts[bundle], valuations.bundle_starts[bundle + 1]
    for slot in range(first, end):
        chosen[slot - first] = valuations.bundle_channels[slot]
    return end - first, best, tied


@inner_kernel
def _flags_at_least(amounts: Floats, bar: float) -> int:
    """A bit for each amount that reaches the bar. With no branch, this loop is vectorised."""
    flags = 0
    for place in range(len(amounts)):
        flags |= (amounts[place] >= bar) << place
    return flags


@inner_kernel
def _utility(valuations: Valuations, bid: int, prices: Floats) -> float:
    cost = 0.0
    for channel in channels_in(valuations, valuations.bid_bundles[bid]):
        cost += prices[channel]
    return valuations.bid_values[bid] - cost


@inner_kernel
def _luckiest_bid(
    valuations: Valuations, buyer: int, prices: Floats, lot: int, floor: float
) -> int:
    """The option with the highest lot among those with utility >= `floor`; -1 is nothing."""
    winner, highest = -1, (lot if floor <= 0.0 else -1)
    for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
        if valuations.bid_values[bid] > 0.0 and _utility(valuations, bid, prices) >= floor:
            # The lot follows from the channels, so the order of her bids does not matter.
            bundle, luck = valuations.bid_bundles[bid], lot
            first, end = valuations.bundle_starts[bundle], valuations.bundle_starts[bundle + 1]
            for slot in range(first, end):
                luck = draw(luck, int(valuations.bundle_channels[slot]))
            if luck > highest:
                winner, highest = bid, luck
    return winner


@inner_kernel
def _additive_demand(
    valuations: Valuations, buyer: int, prices: Floats, lot: int, chosen: Indices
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
            wanted = draw(lot, int(channel)) > lot
        if wanted:
            chosen[count] = channel
            count += 1
    return count, best, tied
