"""The optimal allocation with Vickrey-Clarke-Groves payments."""

from dataclasses import replace

import numpy as np

from spectrum_market.market.errors import InputError
from spectrum_market.market.market import Market
from spectrum_market.market.outcome import Outcome
from spectrum_market.market.rules import Rules
from spectrum_market.market.valuations import values_of_holdings
from spectrum_market.mechanisms.bundle_prices import outcome_of_sales
from spectrum_market.mechanisms.optimal import maximise_welfare, solver_report
from spectrum_market.mechanisms.registry import Pulse, no_pulse


def vcg(market: Market, rules: Rules, pulse: Pulse = no_pulse) -> Outcome:
    """Each winner pays the welfare that she costs the others, and at least her reserves."""
    program, best, deadline = maximise_welfare(market, rules, pulse)
    if not best.proven:
        raise _unproven(rules, f"the optimum (the gap is {solver_report(best)['gap']:.2%})")
    values = values_of_holdings(market.valuations, best.holds)
    winners = np.flatnonzero(best.holds.any(axis=0)).tolist()
    sales = []
    for done, winner in enumerate(winners):
        others = best.holds.copy()
        others[:, winner] = False
        rival = program.solve(others, deadline, without=winner)
        if not rival.proven:
            raise _unproven(rules, f"the payments ({done} of {len(winners)} are done)")
        price = min(rival.welfare - (best.welfare - values[winner]), values[winner])
        sales.append((winner, tuple(np.flatnonzero(best.holds[:, winner]).tolist()), price))
    return replace(outcome_of_sales(market, sales), solver=solver_report(best))


def _unproven(rules: Rules, what: str) -> InputError:
    return InputError(
        f"vcg needs proven optima, and time_limit={rules.time_limit:g} seconds was too short for "
        f"{what}; raise time_limit, use fewer buyers, or use the mechanism 'least-blocking'"
    )
