"""The compiled moves of the annealing: a buyer takes channels and evicts whom she must.

An evicted buyer loses only the contested channels. Holdings are bit masks, a row of words for
each buyer, and may include channels that add nothing.
"""

from typing import NamedTuple

import numpy as np

from ....market.arrays import Flags, Floats, Indices, Integers
from ....market.compiled import inner_kernel, long_kernel
from ....market.interference import Interference, listed_rivals
from ....market.ties import draw
from ....market.valuations import Valuations, channels_in

WORD = 62
# Of every 8 moves, this many take a whole bundle; the others take one of its channels.
_WHOLE_BUNDLES = 2
# A larger bundle would never come together one channel at a time.
_LARGEST_BY_PIECES = 6


class BundleValues(NamedTuple):
    """What sets are worth, counting only bids that cover their reserves."""

    bid_values: Floats  # 0 for the others
    bundle_masks: Integers
    table: Floats  # at [buyer, mask]; with many channels it is empty and bids are scanned


class State(NamedTuple):
    masks: Integers
    values: Floats
    sole_holders: Integers  # for each exclusive channel, or -1

    def copy(self) -> "State":
        return State(self.masks.copy(), self.values.copy(), self.sole_holders.copy())

    @property
    def welfare(self) -> float:
        return float(self.values.sum())


class Schedule(NamedTuple):
    moves: int
    temperature: float
    cooling: float
    seed: int
    remembers: bool


class Scratch(NamedTuple):
    trial: Integers  # equal to the state's masks between moves
    touched: Integers
    movable: Flags
    peak: State


@inner_kernel
def _contains(bundle_values: BundleValues, bundle: int, masks: Integers, buyer: int) -> bool:
    missing = 0
    for word in range(masks.shape[1]):
        missing |= bundle_values.bundle_masks[bundle, word] & ~masks[buyer, word]
    return missing == 0


@inner_kernel
def worth_of(
    valuations: Valuations, bundle_values: BundleValues, buyer: int, masks: Integers
) -> float:
    if len(bundle_values.table):
        return float(bundle_values.table[buyer, masks[buyer, 0]])
    worth = 0.0
    for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
        if _contains(bundle_values, valuations.bid_bundles[bid], masks, buyer):
            value = bundle_values.bid_values[bid]
            worth = worth + value if valuations.additive[buyer] else max(worth, value)
    return worth


@inner_kernel
def mark_useful(
    valuations: Valuations,
    bundle_values: BundleValues,
    masks: Integers,
    buyers: Integers,
    holds: Flags,
) -> None:
    for buyer in buyers:
        worth = worth_of(valuations, bundle_values, buyer, masks)
        for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
            value, bundle = bundle_values.bid_values[bid], valuations.bid_bundles[bid]
            counts = value > 0.0 and (valuations.additive[buyer] or value == worth)
            if counts and _contains(bundle_values, bundle, masks, buyer):
                for channel in channels_in(valuations, bundle):
                    holds[channel, buyer] = True
                if not valuations.additive[buyer]:
                    break


@long_kernel
def make_moves(
    valuations: Valuations,
    interference: Interference,
    bundle_values: BundleValues,
    state: State,
    movers: Integers,
    schedule: Schedule,
    scratch: Scratch,
    stretch: tuple[int, int],
    course: tuple[float, float],
) -> tuple[float, float]:
    """Make a stretch of the moves. `course`, the temperature and the lead over the best state
    passed, goes from each stretch to the next."""
    masks, values, sole_holders = state
    moves, _, cooling, seed, remembers = schedule
    trial, touched, movable, peak = scratch
    temperature, above_peak = course
    for move in range(stretch[0], stretch[1]):
        temperature *= cooling
        luck = draw(seed, move)
        buyer = movers[(luck & 0xFFFFFF) * len(movers) >> 24]
        first_bid = valuations.bid_starts[buyer]
        bids = valuations.bid_starts[buyer + 1] - first_bid
        bid = first_bid + ((luck >> 24 & 0xFFFFF) * bids >> 20)
        bundle = channels_in(valuations, valuations.bid_bundles[bid])
        if luck >> 60 >= _WHOLE_BUNDLES and len(bundle) <= _LARGEST_BY_PIECES:
            only = (luck >> 44 & 0xFFFF) * len(bundle) >> 16
            bundle = bundle[only : only + 1]

        if len(bundle_values.table):
            most = _gain_at_most(interference, bundle_values.table, state, movable, buyer, bundle)
            if not _is_lucky(most, temperature, luck, move):
                continue

        touched[0], count, allowed, changes = buyer, 1, True, False
        for channel in bundle:
            word, bit = channel // WORD, 1 << (channel % WORD)
            if masks[buyer, word] & bit:
                continue
            trial[buyer, word] |= bit
            changes = True
            if interference.exclusive[channel] and sole_holders[channel] >= 0:
                count = _evict(masks, trial, touched, count, sole_holders[channel], word, bit)
            for rival in listed_rivals(interference, channel, buyer):
                if masks[rival, word] & bit:
                    count = _evict(masks, trial, touched, count, int(rival), word, bit)
        if not changes:
            continue

        gain = 0.0
        for other in touched[:count]:
            gain += worth_of(valuations, bundle_values, other, trial) - values[other]
            allowed &= movable[other]
        allowed = allowed and _is_lucky(gain, temperature, luck, move)
        if allowed:
            if gain < 0.0 < above_peak and remembers:
                _copy_state(state, peak, movers)
                above_peak = 0.0
            above_peak += gain
        source, target = (trial, masks) if allowed else (masks, trial)
        for other in touched[:count]:
            for word in range(masks.shape[1]):
                target[other, word] = source[other, word]
            if allowed:
                values[other] = worth_of(valuations, bundle_values, other, masks)
        if allowed:
            for channel in bundle:
                sole_holders[channel] = buyer
    if stretch[1] == moves and remembers and above_peak < 0.0:
        _copy_state(peak, state, movers)
    return temperature, above_peak


@inner_kernel
def _is_lucky(gain: float, temperature: float, luck: int, move: int) -> bool:
    if gain >= 0.0:
        return True
    odds = gain / temperature
    return odds > -14.0 and draw(luck, move) < np.exp(odds) * 2.0**63


@inner_kernel
def _gain_at_most(
    interference: Interference,
    table: Floats,
    state: State,
    movable: Flags,
    buyer: int,
    bundle: Indices,
) -> float:
    """Her gain, less the dearest of the channels' evictions. Most moves end at this cheap bound."""
    held, wanted, dearest, stuck = state.masks[buyer, 0], 0, 0.0, False
    for channel in bundle:
        bit, loss = 1 << channel, 0.0
        wanted |= bit
        if held & bit == 0:
            for rival in listed_rivals(interference, channel, buyer):
                mask = state.masks[rival, 0]
                loss += state.values[rival] - table[rival, np.uint64(mask & ~bit)]
                stuck |= (mask & bit != 0) & ~movable[rival]
        dearest = max(dearest, loss)
    if stuck or wanted & ~held == 0:
        return -np.inf
    return float(table[buyer, np.uint64(held | wanted)] - state.values[buyer] - dearest)


@inner_kernel
def _copy_state(source: State, target: State, movers: Integers) -> None:
    for mover in movers:
        target.values[mover] = source.values[mover]
        for word in range(source.masks.shape[1]):
            target.masks[mover, word] = source.masks[mover, word]
    for channel in range(len(source.sole_holders)):
        target.sole_holders[channel] = source.sole_holders[channel]


@inner_kernel
def _evict(
    masks: Integers, trial: Integers, touched: Integers, count: int, rival: int, word: int, bit: int
) -> int:
    """Take the bit from the rival in `trial`, and list her in `touched` if she is not yet."""
    fresh = True
    for each in range(masks.shape[1]):
        fresh &= trial[rival, each] == masks[rival, each]
    trial[rival, word] &= ~bit
    if fresh:
        touched[count] = rival
    return count + fresh
