"""The allocation with the most welfare, priced at the least total regret."""

import time
from dataclasses import replace

from spectrum_market.market.market import Market
from spectrum_market.market.outcome import Outcome
from spectrum_market.market.rules import Rules
from spectrum_market.mechanisms.pricing import PricingProgram
from spectrum_market.mechanisms.registry import Pulse, no_pulse
from spectrum_market.mechanisms.welfare_program import Solution, WelfareProgram
from spectrum_market.mechanisms.welfare_search import WelfareSearch

_WARM_START_MOVES = 10_000_000
_MOVES_PER_BID = 2000


def optimal(market: Market, rules: Rules, pulse: Pulse = no_pulse) -> Outcome:
    """If `rules.time_limit` comes first, the best allocation found, marked as not converged."""
    _, best, _ = maximise_welfare(market, rules, pulse)
    outcome = PricingProgram(market, best.holds, pulse).buyer_friendliest()
    return replace(outcome, converged=best.proven, solver=solver_report(best))


def maximise_welfare(
    market: Market, rules: Rules, pulse: Pulse
) -> tuple[WelfareProgram, Solution, float]:
    """The program, its solution, and the deadline, which starts when the solver does."""
    program = WelfareProgram(market, pulse)
    search = WelfareSearch(market, rules.seed, pulse)
    moves = min(
        search.affordable(_WARM_START_MOVES), _MOVES_PER_BID * len(market.valuations.bid_values)
    )
    start = search.annealer.holds(search.best_within(moves))
    deadline = time.monotonic() + rules.time_limit
    return program, program.solve(start, deadline), deadline


def solver_report(solution: Solution) -> dict[str, float | bool]:
    gap = 1 - solution.welfare / solution.bound if solution.bound else 0.0
    return {"proven_optimal": solution.proven, "welfare_bound": solution.bound, "gap": gap}
