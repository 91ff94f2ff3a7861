"""The pricing program: given who holds what, minimise the total regret.

An entry price is a sum of payments, so this is a linear program: each buyer's regret is at
least what any one bundle would gain her. Rather than list every bundle, we ask the audit for
each buyer's best deviation, add those rows, and solve again until it finds none that is new.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from spectrum_market.market.arrays import Flags, Floats
from spectrum_market.market.audit import best_deviations
from spectrum_market.market.market import Market
from spectrum_market.market.outcome import Outcome
from spectrum_market.market.valuations import values_of_holdings
from spectrum_market.mechanisms import highs
from spectrum_market.mechanisms.registry import Pulse, no_pulse

_PRECISION = 1e-9  # in the program's own unit of money


@dataclass(frozen=True, eq=False)
class Priced:
    outcome: Outcome
    total_regret: float


class PricingProgram:
    """Its variables are each holding's payment above the reserve, then each buyer's regret."""

    def __init__(self, market: Market, holds: Flags, pulse: Pulse = no_pulse) -> None:
        self._market, self._holds, self._pulse = market, holds, pulse
        self._unit = highs.money_unit(market)
        self._held = np.nonzero(holds)
        holders = self._held[1]
        count, buyers = len(holders), len(market.buyers)
        self._is_regret = np.repeat([0.0, 1.0], [count, buyers])
        self._own = sparse.csr_array(
            (np.ones(count), (holders, np.arange(count))), shape=(buyers, count)
        )
        self._entry = self._entry_matrix()
        self._floor = Outcome(market, holds, holds * market.reserves[:, None])
        self._floor_prices = best_deviations(self._floor).entry_prices
        self._known_rows: set[tuple[int, bytes]] = set()

        zeros = np.zeros(count + buyers)
        self._program = highs.new_program(self._is_regret, zeros, zeros + highs.INFINITY)
        self._program.setOptionValue("primal_feasibility_tolerance", _PRECISION)
        budgets = np.maximum(self._floor.utilities, 0.0) / self._unit
        highs.add_rows(self._program, self._own, -highs.INFINITY, budgets)

    def least_regret(self, give_up_at: float = np.inf) -> Priced | None:
        """Some payments with the least total regret; None if that cannot be below `give_up_at`."""
        return self._solve(give_up_at)

    def buyer_friendliest(self) -> Outcome:
        """Among the payments with the least total regret, those with the least sum."""
        least = self._solve(np.inf)
        assert least is not None
        if not self._market.buyers:
            return least.outcome
        highs.add_rows(self._program, [self._is_regret], 0.0, least.total_regret / self._unit)
        highs.set_costs(self._program, 1.0 - self._is_regret)
        cheapest = self._solve(np.inf)
        assert cheapest is not None
        return cheapest.outcome

    def _entry_matrix(self) -> Any:
        """Row `channel * buyers + buyer` flags the holdings whose payments make her entry price."""
        market, buyers = self._market, len(self._market.buyers)
        columns = []
        for channel, holder in zip(*(part.tolist() for part in self._held), strict=True):
            affected = np.append(market.interference.rivals(channel, holder), holder)
            columns.append(channel * buyers + affected.astype(np.int64))
        starts = np.cumsum([0, *map(len, columns)])
        rows = np.concatenate([np.empty(0, np.int64), *columns])
        shape = self._holds.size, len(columns)
        return sparse.csc_array((np.ones(len(rows)), rows, starts), shape=shape).tocsr()

    def _solve(self, give_up_at: float) -> Priced | None:
        if not self._market.buyers:
            return Priced(self._floor, 0.0)
        while True:
            self._pulse("Pricing")
            self._program.run()
            if not highs.is_solved(self._program):
                raise RuntimeError(f"HiGHS failed to price: {self._program.getModelStatus()}")
            amounts = np.maximum(highs.solution(self._program), 0.0) * self._unit
            premiums, regrets = np.split(amounts, [len(self._held[0])])
            if regrets.sum() >= give_up_at:
                return None
            payments = self._floor.payments.copy()
            payments[self._held] += premiums
            outcome = Outcome(self._market, self._holds, payments)
            if not self._add_missing_rows(outcome, regrets):
                return Priced(outcome, float(regrets.sum()))

    def _add_missing_rows(self, outcome: Outcome, allowed: Floats) -> bool:
        deviations = best_deviations(outcome)
        exceeding = np.flatnonzero(deviations.gains > allowed + _PRECISION * self._unit).tolist()
        rows = {(buyer, deviations.bundles[:, buyer].tobytes()) for buyer in exceeding}
        new = sorted(buyer for buyer, _ in rows - self._known_rows)
        self._known_rows |= rows
        if not new:
            return False

        # regret + entry prices of the bundle - own payments >= her gain if all paid the reserve
        buyers, bundles = len(allowed), deviations.bundles
        places, channels = np.nonzero(bundles[:, new].T)
        cells = channels * buyers + np.array(new)[places]
        picks = sparse.csr_array(
            (np.ones(len(cells)), (places, cells)), shape=(len(new), bundles.size)
        )
        own_regret = sparse.eye_array(buyers, format="csr")[new]
        matrix = sparse.hstack([picks @ self._entry - self._own[new], own_regret], format="csr")
        costs = (self._floor_prices * bundles).sum(axis=0)
        gains = values_of_holdings(self._market.valuations, bundles) - costs - self._floor.utilities
        highs.add_rows(self._program, matrix, gains[new] / self._unit, highs.INFINITY)
        return True
