"""The integer program for the allocation with the most welfare."""

import time
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from spectrum_market.market.arrays import Flags, starts_of
from spectrum_market.market.limits import Limits
from spectrum_market.market.market import Market
from spectrum_market.market.valuations import values_of_holdings
from spectrum_market.mechanisms import highs
from spectrum_market.mechanisms.bundle_prices import bid_reserves
from spectrum_market.mechanisms.cliques import covering_cliques
from spectrum_market.mechanisms.registry import Pulse

SOLVER_LIMITS = Limits(buyers=5000, conflicts=200_000, bids=200_000, place=" for the solver")


@dataclass(frozen=True, eq=False)
class Solution:
    holds: Flags
    welfare: float
    bound: float  # no allocation has more welfare
    proven: bool


class WelfareProgram:
    """A binary variable for each bid that covers its reserves, then one for each holding.

    A holding is the sum of the bids that use it, and each clique has at most one.
    """

    def __init__(self, market: Market, pulse: Pulse) -> None:
        market.check_within(SOLVER_LIMITS)
        self._market, self._pulse, valuations = market, pulse, market.valuations
        self._unit = highs.money_unit(market)
        bids = np.flatnonzero(valuations.worth_making(bid_reserves(market)))
        self._buyers, self._values = valuations.bid_buyers()[bids], valuations.bid_values[bids]
        shape = len(market.channels), len(market.buyers)

        contents = _flags(valuations.bundle_channels, valuations.bundle_starts, shape[0])
        bid_of, channel_of = contents[valuations.bid_bundles[bids]].nonzero()
        self._cells, cell_of = np.unique(
            channel_of.astype(np.int64) * shape[1] + self._buyers[bid_of], return_inverse=True
        )
        self._uses = sparse.csr_array(
            (np.ones(len(bid_of)), (cell_of, bid_of)), shape=(len(self._cells), len(bids))
        )
        asking = np.zeros(shape, dtype=np.bool_)
        asking.flat[self._cells] = True
        cliques = []
        for channel in range(shape[0]):
            pulse("Listing cliques")
            for clique in covering_cliques(market.interference, channel, asking[channel]):
                cliques.append(np.searchsorted(self._cells, channel * shape[1] + np.sort(clique)))
        members = np.concatenate([np.empty(0, np.int64), *cliques])
        self._cliques = _flags(members, starts_of(list(map(len, cliques))), len(self._cells))

    def solve(self, start: Flags, deadline: float, without: int | None = None) -> Solution:
        """Improve on `start` until it is proven best or the clock passes `deadline`."""
        market = self._market
        if len(self._values) == 0:
            return Solution(np.zeros_like(start), 0.0, 0.0, True)
        program = self._build(without)
        chosen = self._bids_of(start)
        first = np.concatenate([chosen, self._uses @ chosen])
        program.setSolution(len(first), np.arange(len(first), dtype=np.int32), first)
        program.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
        self._run(program)

        info, holds = program.getInfo(), start
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            holds = np.zeros_like(start)
            holds.flat[self._cells] = highs.solution(program)[len(chosen) :] > 0.5
        welfare = float(values_of_holdings(market.valuations, holds).sum())
        if highs.is_solved(program):
            return Solution(holds, welfare, welfare, True)
        bound = float(market.valuations.top_values.sum())
        if info.valid and -info.mip_dual_bound * self._unit >= welfare:
            bound = min(bound, -info.mip_dual_bound * self._unit)
        return Solution(holds, welfare, bound, False)

    def _build(self, without: int | None) -> Any:
        bids, cells = len(self._values), len(self._cells)
        costs = np.concatenate([-self._values / self._unit, np.zeros(cells)])
        upper = np.concatenate([self._buyers != without, np.ones(cells)])
        program = highs.new_program(costs, np.zeros(len(costs)), upper)
        everything = np.arange(len(costs), dtype=np.int32)
        program.changeColsIntegrality(len(costs), everything, np.ones(len(costs), dtype=np.uint8))
        program.setOptionValue("mip_rel_gap", 0.0)

        either = np.flatnonzero(~self._market.valuations.additive[self._buyers])
        one_bid_each = sparse.csr_array(
            (np.ones(len(either)), (self._buyers[either], either)),
            shape=(len(self._market.buyers), bids),
        )
        highs.add_rows(program, sparse.block_diag([one_bid_each, self._cliques]), 0.0, 1.0)
        highs.add_rows(program, sparse.hstack([self._uses, -sparse.eye_array(cells)]), 0.0, 0.0)
        return program

    def _bids_of(self, holds: Flags) -> Any:
        """The variables that give an allocation: each buyer's best bid in it, or all of them."""
        fits = self._uses.T @ ~holds.flat[self._cells] == 0
        by_value = np.argsort(-self._values * fits, kind="stable")
        best = np.zeros(len(fits), dtype=np.bool_)
        best[by_value[np.unique(self._buyers[by_value], return_index=True)[1]]] = True
        return (fits & (best | self._market.valuations.additive[self._buyers])).astype(np.float64)

    def _run(self, program: Any) -> None:
        """Run the solver, letting the pulse, or Ctrl-C, stop it."""
        stops: list[BaseException] = []

        def check_in(event: Any) -> None:
            try:
                self._pulse("Proving the optimum")
            except BaseException as stop:
                stops.append(stop)
                event.interrupt()

        program.cbMipInterrupt.subscribe(check_in)
        program.run()
        if stops:
            raise stops[0]


def _flags(columns: Any, starts: Any, width: int) -> Any:
    """A sparse 0/1 matrix from packed lists of columns."""
    return sparse.csr_array((np.ones(len(columns)), columns, starts), (len(starts) - 1, width))
