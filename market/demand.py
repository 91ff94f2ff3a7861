"""The buyer's rule (Algorithm 1, line 14): her best bundle at given prices, found exactly."""

from spectrum_market.market.arrays import Floats, Indices
from spectrum_market.market.compiled import kernel
from spectrum_market.market.ties import TIE, draw
from spectrum_market.market.valuations import Valuations


@kernel
def demand(
    valuations: Valuations, buyer: int, prices: Floats, lot: int, chosen: Indices
) -> tuple[int, float, bool]:
    """Write the channels that maximise the buyer's utility to the front of `chosen`.

    Her options are her bids worth more than 0, and buying nothing. Returns the number of
    channels, the best utility, and whether `lot` had to break a tie.
    """
    if valuations.additive[buyer]:
        return _additive_demand(valuations, buyer, prices, lot, chosen)

    slack = TIE * valuations.top_values[buyer]
    winner, best, runner_up = -1, 0.0, -1.0 - slack
    for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
        utility = _utility(valuations, bid, prices)
        if utility > best:
            winner, best, runner_up = bid, utility, best
        elif utility > runner_up:
            runner_up = utility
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


@kernel
def _utility(valuations: Valuations, bid: int, prices: Floats) -> float:
    bundle = valuations.bid_bundles[bid]
    cost = 0.0
    for slot in range(valuations.bundle_starts[bundle], valuations.bundle_starts[bundle + 1]):
        cost += prices[valuations.bundle_channels[slot]]
    return valuations.bid_values[bid] - cost


@kernel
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


@kernel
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
