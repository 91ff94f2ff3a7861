"""Simulated annealing for welfare. In a move, a buyer takes channels and evicts whom she must.

An evicted buyer loses only the contested channels. Holdings are bit masks, a row of words for
each buyer, and may include channels that add nothing; `Annealer.holds` leaves those out.
"""

from typing import NamedTuple

import numpy as np

from spectrum_market.market.arrays import Flags, Floats, Integers
from spectrum_market.market.compiled import inner_kernel, long_kernel
from spectrum_market.market.interference import Interference, listed_rivals
from spectrum_market.market.market import Market
from spectrum_market.market.ties import draw
from spectrum_market.market.valuations import Valuations, channels_in
from spectrum_market.mechanisms.bundle_prices import bid_reserves

_WORD = 62
_MOST_TABLE_CELLS = 20_000_000
# Of every 8 moves, this many take a whole bundle; the others take one of its channels.
_WHOLE_BUNDLES = 2
# A larger bundle would never come together one channel at a time.
_LARGEST_BY_PIECES = 6
# Past this, copying every new best state costs more than it gains.
_MOST_MOVERS_TO_REMEMBER = 500

Heat = tuple[float, float]


class Worths(NamedTuple):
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


class _Schedule(NamedTuple):
    moves: int
    temperature: float
    cooling: float
    lot: int
    remembers: bool


class _Scratch(NamedTuple):
    trial: Integers  # equal to the state's masks between moves
    touched: Integers
    movable: Flags
    peak: State


class Annealer:
    def __init__(self, market: Market) -> None:
        self._market, valuations = market, market.valuations
        channels, buyers = len(market.channels), len(market.buyers)
        usable = valuations.worth_making(bid_reserves(market))
        masks = np.zeros((len(valuations.bundle_starts) - 1, (channels - 1) // _WORD + 1), np.int64)
        words, bits = np.divmod(valuations.bundle_channels.astype(np.int64), _WORD)
        rows = np.repeat(np.arange(len(masks)), np.diff(valuations.bundle_starts))
        np.bitwise_or.at(masks, (rows, words), 1 << bits)
        self._worths = Worths(valuations.bid_values * usable, masks, np.empty((0, 0)))

        bids_each = len(usable) / max(buyers, 1)
        tabled = buyers << channels <= _MOST_TABLE_CELLS and 2**channels <= 64 * bids_each
        if tabled:
            self._worths = self._worths._replace(table=self._tabulate())
        owners = valuations.bid_buyers()[usable]
        self.bidders = np.unique(owners)
        sizes = np.diff(valuations.bundle_starts)[valuations.bid_bundles[usable]]
        # Temperatures are measured in the typical value of the least that a buyer can use.
        least = np.full(buyers, channels)
        np.minimum.at(least, owners, sizes)
        stakes = valuations.bid_values[usable] / sizes * least[owners]
        self._typical = float(stakes.sum()) / max(len(stakes), 1)
        degree = len(market.interference.neighbours) / max(buyers * channels, 1)
        scan = 0 if tabled else bids_each * masks.shape[1] + 2 * sizes.sum() / max(len(sizes), 1)
        self.cost_of_a_move = max(1.0, (degree + scan) / 12)  # 1 in the paper's market

    def _tabulate(self) -> Floats:
        valuations, channels = self._market.valuations, len(self._market.channels)
        table = np.zeros((len(valuations.additive), 1 << channels))
        cells = valuations.bid_buyers(), self._worths.bundle_masks[valuations.bid_bundles, 0]
        np.maximum.at(table, cells, self._worths.bid_values)
        additive = valuations.additive[:, None, None]
        for channel in range(channels):
            halves = table.reshape(len(table), -1, 2, 1 << channel)
            without, within = halves[:, :, 0], halves[:, :, 1]
            within[...] = np.where(additive, within + without, np.maximum(within, without))
        return table

    def empty(self) -> State:
        buyers, words = len(self._market.buyers), self._worths.bundle_masks.shape[1]
        nobody = np.full(len(self._market.channels), -1, dtype=np.int64)
        return State(np.zeros((buyers, words), np.int64), np.zeros(buyers), nobody)

    def anneal(
        self, state: State, movers: Integers, moves: int, heat: Heat, lot: int, keep_best: bool
    ) -> None:
        """Cool from `heat[0]` to `heat[1]`. Only `movers` take channels or can be evicted.

        With `keep_best`, end in the best state passed rather than the last.
        """
        if len(movers) and moves > 0:
            cooling = (heat[1] / heat[0]) ** (1 / moves)
            remembers = keep_best and len(movers) <= _MOST_MOVERS_TO_REMEMBER
            schedule = _Schedule(moves, self._typical * heat[0], cooling, lot, remembers)
            movable = np.zeros(len(state.masks), dtype=np.bool_)
            movable[movers] = True
            touched = np.empty(len(movable), dtype=np.int64)
            scratch = _Scratch(state.masks.copy(), touched, movable, state.copy())
            valuations, interference = self._market.valuations, self._market.interference
            _anneal(valuations, interference, self._worths, state, movers, schedule, scratch)

    def grant(self, state: State, buyer: int, channels: list[int]) -> None:
        """Give the buyer these channels, whatever that costs the others."""
        market, changed = self._market, {buyer}
        for channel in channels:
            word, bit = channel // _WORD, 1 << channel % _WORD
            rivals = market.interference.rivals(channel, buyer)
            changed.update(rivals[state.masks[rivals, word] & bit > 0].tolist())
            state.masks[rivals, word] &= ~bit
            state.masks[buyer, word] |= bit
            state.sole_holders[channel] = buyer
        for other in changed:
            state.values[other] = _worth(market.valuations, self._worths, other, state.masks)

    def holds(self, state: State) -> Flags:
        holds = np.zeros((len(self._market.channels), len(self._market.buyers)), dtype=np.bool_)
        _mark_useful(self._market.valuations, self._worths, state.masks, holds)
        return holds


@inner_kernel
def _contains(worths: Worths, bundle: int, masks: Integers, buyer: int) -> bool:
    missing = 0
    for word in range(masks.shape[1]):
        missing |= worths.bundle_masks[bundle, word] & ~masks[buyer, word]
    return missing == 0


@inner_kernel
def _worth(valuations: Valuations, worths: Worths, buyer: int, masks: Integers) -> float:
    if len(worths.table):
        return float(worths.table[buyer, masks[buyer, 0]])
    worth = 0.0
    for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
        if _contains(worths, valuations.bid_bundles[bid], masks, buyer):
            value = worths.bid_values[bid]
            worth = worth + value if valuations.additive[buyer] else max(worth, value)
    return worth


@inner_kernel
def _mark_useful(valuations: Valuations, worths: Worths, masks: Integers, holds: Flags) -> None:
    for buyer in range(len(masks)):
        worth = _worth(valuations, worths, buyer, masks)
        for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
            value, bundle = worths.bid_values[bid], valuations.bid_bundles[bid]
            counts = value > 0.0 and (valuations.additive[buyer] or value == worth)
            if counts and _contains(worths, bundle, masks, buyer):
                for channel in channels_in(valuations, bundle):
                    holds[channel, buyer] = True
                if not valuations.additive[buyer]:
                    break


@long_kernel
def _anneal(
    valuations: Valuations,
    interference: Interference,
    worths: Worths,
    state: State,
    movers: Integers,
    schedule: _Schedule,
    scratch: _Scratch,
) -> None:
    masks, values, sole_holders = state
    moves, temperature, cooling, lot, remembers = schedule
    trial, touched, movable, peak = scratch
    above_peak = 0.0
    for move in range(moves):
        temperature *= cooling
        luck = draw(lot, move)
        buyer = movers[(luck & 0xFFFFFF) * len(movers) >> 24]
        first_bid = valuations.bid_starts[buyer]
        bids = valuations.bid_starts[buyer + 1] - first_bid
        bid = first_bid + ((luck >> 24 & 0xFFFFF) * bids >> 20)
        bundle = channels_in(valuations, valuations.bid_bundles[bid])
        if luck >> 60 >= _WHOLE_BUNDLES and len(bundle) <= _LARGEST_BY_PIECES:
            only = (luck >> 44 & 0xFFFF) * len(bundle) >> 16
            bundle = bundle[only : only + 1]

        touched[0], count, allowed, changes = buyer, 1, True, False
        for channel in bundle:
            word, bit = channel // _WORD, 1 << (channel % _WORD)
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
            gain += _worth(valuations, worths, other, trial) - values[other]
            allowed &= movable[other]
        if allowed and gain < 0.0:
            odds = gain / temperature
            allowed = odds > -14.0 and draw(luck, move) < np.exp(odds) * 2.0**63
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
                values[other] = _worth(valuations, worths, other, masks)
        if allowed:
            for channel in bundle:
                sole_holders[channel] = buyer
    if remembers and above_peak < 0.0:
        _copy_state(peak, state, movers)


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
