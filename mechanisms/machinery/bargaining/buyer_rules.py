"""What a buyer does. Each rule is given her own bids, prices and answers, and nothing else."""

from typing import NamedTuple

from ....market.arrays import Flags, Floats, Indices, Integers
from ....market.compiled import inlined, inner_kernel
from ....market.ties import TIE
from ....market.valuations import Valuations

# A step is the power of two just under this share of her stake in the channel.
STEPS_PER_STAKE = 24
TICKS_PER_STEP = 32


class OwnBids(NamedTuple):
    additive: bool
    bundles: Indices
    values: Floats
    bundle_starts: Integers  # the catalogue of bundles, which says nothing of who wants them
    bundle_channels: Indices


@inlined
def own_bids(valuations: Valuations, buyer: int) -> OwnBids:
    first, end = valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]
    return OwnBids(
        valuations.additive[buyer],
        valuations.bid_bundles[first:end],
        valuations.bid_values[first:end],
        valuations.bundle_starts,
        valuations.bundle_channels,
    )


@inlined
def _channels(bids: OwnBids, bid: int) -> Indices:
    bundle = bids.bundles[bid]
    return bids.bundle_channels[bids.bundle_starts[bundle] : bids.bundle_starts[bundle + 1]]


@inner_kernel
def _cost(bids: OwnBids, bid: int, prices: Floats) -> float:
    cost = 0.0
    for channel in _channels(bids, bid):
        cost += prices[channel]
    return cost


@inner_kernel
def find_stakes(bids: OwnBids, reserves: Floats, stakes: Floats) -> None:
    """For each channel, the most that a bid with it gains her above the reserves, per channel."""
    for bid in range(len(bids.values)):
        channels = _channels(bids, bid)
        stake = (bids.values[bid] - _cost(bids, bid, reserves)) / len(channels)
        for channel in channels:
            stakes[channel] = max(stakes[channel], stake)


@inner_kernel
def request(bids: OwnBids, reserves: Floats, costs: Floats, asked: Flags) -> float:
    """Flag her best bundle at these costs, and return its gain. A tie goes to the earlier bid.

    She considers only bids that are worth more than their reserves.
    """
    for channel in range(len(asked)):
        asked[channel] = False
    winner, best = -1, 0.0
    for bid in range(len(bids.values)):
        gain = bids.values[bid] - _cost(bids, bid, costs)
        better = gain > (0.0 if bids.additive else best)
        if better and bids.values[bid] > _cost(bids, bid, reserves):
            if bids.additive:
                asked[_channels(bids, bid)[0]] = True
                best += gain
            else:
                winner, best = bid, gain
    if winner >= 0:
        for channel in _channels(bids, winner):
            asked[channel] = True
    return best


@inner_kernel
def committed_cost(price: float, commitment: float, chosen: bool) -> float:
    """Her commitment pulls her toward the seller's last answer."""
    return price - commitment if chosen else price + commitment


@inner_kernel
def gain_from(bids: OwnBids, prices: Floats, bundle: Flags, enough: float) -> float:
    """Its value less its cost; or any figure of at least `enough`, if it comes to that."""
    cost, value = cost_of(prices, bundle), 0.0
    for bid in range(len(bids.values)):
        if value - cost >= enough:
            break
        if bids.additive or bids.values[bid] > value:
            fits = True
            for channel in _channels(bids, bid):
                fits &= bundle[channel]
            if fits:
                value = value + bids.values[bid] if bids.additive else bids.values[bid]
    return value - cost


@inner_kernel
def overspends(bids: OwnBids, prices: Floats, bundle: Flags) -> bool:
    return gain_from(bids, prices, bundle, 0.0) < 0.0


@inner_kernel
def cost_of(prices: Floats, bundle: Flags) -> float:
    cost = 0.0
    for channel in range(len(prices)):
        cost += prices[channel] if bundle[channel] else 0.0
    return cost


@inner_kernel
def challenge(
    bids: OwnBids, reserves: Floats, prices: Floats, held: Flags, now: float, asked: Flags
) -> bool:
    """Flag what would gain her more than `now` and return true, or else flag what she holds."""
    best, stake = request(bids, reserves, prices, asked), 0.0
    for channel in range(len(prices)):
        stake += prices[channel] if asked[channel] or held[channel] else 0.0
    if best - now > TIE * (stake + best):
        return True
    for channel in range(len(prices)):
        asked[channel] = held[channel]
    return False
