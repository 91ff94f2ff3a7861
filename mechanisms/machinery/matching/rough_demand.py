"""A buyer's best bundle in whole numbers, which a processor compares many at a time.

It only saves work: wherever its rounding could matter, the exact `demand` decides.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....market.arrays import Floats, Indices
from ....market.compiled import inner_kernel
from ....market.market import Market
from ....market.valuations import Valuations

Keys = NDArray[np.int32]

_INNER_CHANNELS = 6
LANES = 1 << _INNER_CHANNELS
_LOWEST = np.int32(-(2**31))
_MOST_CHANNELS = 12
_MOST_SETS_PER_BID = 8


class RoughValues(NamedTuple):
    """A key is a value in her own units, above the bits that say which set it is of."""

    keys: Keys  # [row, set]; no rows if the market's bids are too sparse for a table
    units: Floats  # the keys' units in one of money; 0 for a buyer who has no keys
    bits: int
    highest: int  # in those units, each buyer's top value


def rough_values(market: Market, order: Indices) -> RoughValues:
    """Row `k` is buyer `order[k]`."""
    valuations, buyers = market.valuations, len(market.buyers)
    bits = min(max(len(market.channels), _INNER_CHANNELS), _MOST_CHANNELS)
    sets = buyers << len(market.channels)
    tabled = len(market.channels) <= bits and sets <= _MOST_SETS_PER_BID * len(
        valuations.bid_values
    )
    highest, units = 2 ** (31 - bits) // (2 * bits + 2), np.zeros(buyers)
    values = RoughValues(np.empty((buyers * tabled, 1 << bits), np.int32), units, bits, highest)
    if tabled:
        tops = valuations.top_values[order]
        np.divide(highest, tops, out=units, where=(tops > 1e-200) & ~valuations.additive[order])
        powers = (1 << np.arange(len(market.channels))).astype(np.float64)
        masks = valuations.bundle_sums(powers).astype(np.uint32)
        _fill_keys(valuations, masks, order, values)
    return values


@inner_kernel
def _fill_keys(valuations: Valuations, masks: Indices, order: Indices, values: RoughValues) -> None:
    for row in range(len(order)):
        keys, buyer = values.keys[row], order[row]
        for mask in range(len(keys)):
            keys[mask] = -values.highest << values.bits | mask
        keys[0] = 0
        for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
            value, mask = valuations.bid_values[bid], masks[valuations.bid_bundles[bid]]
            if value > 0.0:
                keys[mask] = max(keys[mask], int(value * values.units[row]) << values.bits | mask)


@inner_kernel
def rough_demand(
    values: RoughValues, row: int, prices: Floats, costs: Keys, gains: Keys
) -> tuple[np.int32, float]:
    """Her best set as a bit mask, and the least by which it leads. Trust only a lead above 0.

    `costs` and `gains` are working space; `costs` is 0 past the last channel.
    """
    unit, bits = values.units[row], values.bits
    for channel in range(len(prices)):
        costs[channel] = int(min(prices[channel] * unit, 2.0 * values.highest)) << bits
    a, b, c, d, e, f = costs[0], costs[1], costs[2], costs[3], costs[4], costs[5]
    keys, best, second = values.keys[row], _LOWEST, _LOWEST
    for block in range(len(keys) >> _INNER_CHANNELS):
        base, first, rest, channel = 0, np.uint64(block << _INNER_CHANNELS), block, _INNER_CHANNELS
        while rest:
            base, rest, channel = base + costs[channel] * (rest & 1), rest >> 1, channel + 1
        top, gap = _LOWEST, np.uint32(2**32 - 1)
        for lane in range(LANES):
            cost = (a & -(lane & 1)) + (b & -(lane >> 1 & 1)) + (c & -(lane >> 2 & 1))
            cost += (d & -(lane >> 3 & 1)) + (e & -(lane >> 4 & 1)) + (f & -(lane >> 5 & 1))
            gains[lane] = gain = np.int32(keys[first + np.uint64(lane)] - base - cost)
            top = max(top, gain)
        for lane in range(LANES):  # the top's own gap wraps round, so this needs no branch
            gap = min(gap, np.uint32(top - 1 - gains[lane]))
        runner_up = np.int32(top - 1 - np.int64(gap))
        best, second = max(best, top), max(second, runner_up, min(best, top))
    # Each of the two has lost less than a unit for its value and for each price.
    return best & (1 << bits) - 1, ((best >> bits) - (second >> bits) - bits - 2) / unit
