"""Simulated annealing for welfare, set up for one market."""

from collections.abc import Iterator

import numpy as np

from ....market.arrays import Flags, Floats, Integers
from ....market.market import Market
from ..bundle_prices import bid_reserves
from .annealing_moves import (
    WORD,
    BundleValues,
    Schedule,
    Scratch,
    State,
    make_moves,
    mark_useful,
    worth_of,
)

_MOST_TABLE_CELLS = 20_000_000
# Past this, copying every new best state costs more than it gains.
_MOST_MOVERS_TO_REMEMBER = 500
_MOVES_PER_CALL = 300_000

Heat = tuple[float, float]


class Annealer:
    def __init__(self, market: Market) -> None:
        self._market, valuations = market, market.valuations
        channels, buyers = len(market.channels), len(market.buyers)
        usable = valuations.worth_making(bid_reserves(market))
        masks = np.zeros((len(valuations.bundle_starts) - 1, (channels - 1) // WORD + 1), np.int64)
        words, bits = np.divmod(valuations.bundle_channels.astype(np.int64), WORD)
        rows = np.repeat(np.arange(len(masks)), np.diff(valuations.bundle_starts))
        np.bitwise_or.at(masks, (rows, words), 1 << bits)
        self._bundle_values = BundleValues(valuations.bid_values * usable, masks, np.empty((0, 0)))

        bids_each = len(usable) / max(buyers, 1)
        tabled = buyers << channels <= _MOST_TABLE_CELLS and 2**channels <= 64 * bids_each
        if tabled:
            self._bundle_values = self._bundle_values._replace(table=self._tabulate())
        owners = valuations.bid_buyers()[usable]
        self.bidders = np.unique(owners)
        sizes = np.diff(valuations.bundle_starts)[valuations.bid_bundles[usable]]
        # Temperatures are measured in the typical value of the least that a buyer can use.
        least = np.full(buyers, channels)
        np.minimum.at(least, owners, sizes)
        stakes = valuations.bid_values[usable] / sizes * least[owners]
        self.typical = float(stakes.sum()) / max(len(stakes), 1)
        degree = len(market.interference.neighbours) / max(buyers * channels, 1)
        scan = 0 if tabled else bids_each * masks.shape[1] + 2 * sizes.sum() / max(len(sizes), 1)
        self.cost_of_a_move = max(1.0, (degree + scan) / 12)  # 1 in the paper's market

    def _tabulate(self) -> Floats:
        valuations, channels = self._market.valuations, len(self._market.channels)
        table = np.zeros((len(valuations.additive), 1 << channels))
        cells = valuations.bid_buyers(), self._bundle_values.bundle_masks[valuations.bid_bundles, 0]
        np.maximum.at(table, cells, self._bundle_values.bid_values)
        additive = valuations.additive[:, None, None]
        for channel in range(channels):
            halves = table.reshape(len(table), -1, 2, 1 << channel)
            without, within = halves[:, :, 0], halves[:, :, 1]
            within[...] = np.where(additive, within + without, np.maximum(within, without))
        return table

    def empty(self) -> State:
        buyers, words = len(self._market.buyers), self._bundle_values.bundle_masks.shape[1]
        nobody = np.full(len(self._market.channels), -1, dtype=np.int64)
        return State(np.zeros((buyers, words), np.int64), np.zeros(buyers), nobody)

    def state_of(self, holds: Flags) -> State:
        state = self.empty()
        channels, buyers = np.nonzero(holds)
        np.bitwise_or.at(state.masks, (buyers, channels // WORD), 1 << channels % WORD)
        state.sole_holders[channels] = buyers
        for buyer in np.unique(buyers).tolist():
            state.values[buyer] = worth_of(
                self._market.valuations, self._bundle_values, buyer, state.masks
            )
        return state

    def anneal(
        self, state: State, movers: Integers, moves: int, heat: Heat, seed: int, keep_best: bool
    ) -> Iterator[int]:
        """Cool from `heat[0]` to `heat[1]`. Only `movers` take channels or can be evicted.

        With `keep_best`, end in the best state passed rather than the last. It yields the number
        of moves made a few times a second, and the state is a feasible one each time.
        """
        if len(movers) and moves > 0:
            cooling = (heat[1] / heat[0]) ** (1 / moves)
            remembers = keep_best and len(movers) <= _MOST_MOVERS_TO_REMEMBER
            schedule = Schedule(moves, self.typical * heat[0], cooling, seed, remembers)
            movable = np.zeros(len(state.masks), dtype=np.bool_)
            movable[movers] = True
            touched = np.empty(len(movable), dtype=np.int64)
            scratch = Scratch(state.masks.copy(), touched, movable, state.copy())
            valuations, interference = self._market.valuations, self._market.interference
            stride = 1 + int(_MOVES_PER_CALL / self.cost_of_a_move)
            course = schedule.temperature, 0.0
            for first in range(0, moves, stride):
                last = min(first + stride, moves)
                course = make_moves(
                    valuations,
                    interference,
                    self._bundle_values,
                    state,
                    movers,
                    schedule,
                    scratch,
                    (first, last),
                    course,
                )
                yield last

    def grant(self, state: State, buyer: int, channels: list[int]) -> None:
        """Give the buyer these channels, whatever that costs the others."""
        market, changed = self._market, {buyer}
        for channel in channels:
            word, bit = channel // WORD, 1 << channel % WORD
            rivals = market.interference.rivals(channel, buyer)
            changed.update(rivals[state.masks[rivals, word] & bit > 0].tolist())
            state.masks[rivals, word] &= ~bit
            state.masks[buyer, word] |= bit
            state.sole_holders[channel] = buyer
        for other in changed:
            state.values[other] = worth_of(
                market.valuations, self._bundle_values, other, state.masks
            )

    def release(self, state: State, buyer: int) -> None:
        state.masks[buyer], state.values[buyer] = 0, 0.0
        state.sole_holders[state.sole_holders == buyer] = -1

    def holds(self, state: State) -> Flags:
        """The state's allocation, without the channels that add nothing."""
        holds = np.zeros((len(self._market.channels), len(self._market.buyers)), dtype=np.bool_)
        self.update_holds(holds, state, self.bidders)
        return holds

    def update_holds(self, holds: Flags, state: State, buyers: Integers) -> None:
        holds[:, buyers] = False
        mark_useful(self._market.valuations, self._bundle_values, state.masks, buyers, holds)
