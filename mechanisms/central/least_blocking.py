"""Search for an allocation that can be priced with as little regret as possible.

It is centralised, needs the buyers' true values, and is not strategy-proof.
"""

from dataclasses import replace

import numpy as np

from ...market.audit import audit
from ...market.market import Market
from ...market.outcome import Outcome
from ...market.rules import Rules
from ..machinery.programs.highs import Solver, open_solver
from ..machinery.programs.pricing import PricingProgram
from ..machinery.progress import Progress, no_progress
from ..machinery.search.annealing_moves import State
from ..machinery.search.welfare_search import WelfareSearch

_DEFAULT_MOVES = 40_000_000
_SHARE_FOR_WELFARE = 0.4
# Pricing a candidate counts as this many moves for each buyer.
_PRICING_COST = 5000
# Stability may cost at most this share of the best welfare found.
_WELFARE_AT_STAKE = 0.02


def least_blocking(market: Market, rules: Rules, progress: Progress = no_progress) -> Outcome:
    search = WelfareSearch(market, rules.seed, progress)
    budget = rules.moves or search.affordable(_DEFAULT_MOVES)
    state = search.best_within(int(_SHARE_FOR_WELFARE * budget))
    with open_solver(progress) as solver:
        program = _follow_witnesses(search, state, budget, solver)
        return replace(program.buyer_friendliest(), solver={"moves": budget})


def _follow_witnesses(
    search: WelfareSearch, state: State, budget: int, solver: Solver
) -> PricingProgram:
    """Grant a blocking buyer her deviation, let her region settle, and keep it if regret falls."""
    market, annealer = search.market, search.annealer
    holds = annealer.holds(state)
    program = PricingProgram(market, holds, solver)
    priced = program.least_regret()
    assert priced is not None
    witnesses, floor = audit(priced.outcome).witnesses, (1 - _WELFARE_AT_STAKE) * state.welfare
    tried = {np.packbits(holds).tobytes()}
    while witnesses and search.moves_made < budget:
        witness = witnesses[search.pick(np.arange(len(witnesses)))]
        buyer, trial = market.buyer_index(witness.buyer), state.copy()
        annealer.grant(trial, buyer, market.channel_indices(witness.bundle))
        region = search.region_around(buyer)
        # She keeps her channels while the others settle, or else they would just undo the move.
        if search.pick(np.arange(3)):
            region = region[region != buyer]
        trial = search.reworked(trial, region, budget - search.moves_made, keep_best=False)
        holds = annealer.holds(trial)
        if trial.welfare < floor or (key := np.packbits(holds).tobytes()) in tried:
            continue
        tried.add(key)
        search.moves_made += _PRICING_COST * len(market.buyers)
        candidate = PricingProgram(market, holds, solver)
        if better := candidate.least_regret(give_up_at=priced.total_regret):
            state, program, priced = trial, candidate, better
            witnesses = audit(priced.outcome).witnesses
    return program
