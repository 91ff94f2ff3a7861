"""A quick estimate of the regret that an allocation must leave, by bargaining's settling stage.

It starts from the prices of a similar allocation, and is far quicker than the linear program.
"""

from typing import NamedTuple

import numpy as np

from ....market.arrays import Flags, Floats, Integers
from ....market.compiled import kernel
from ....market.market import Market
from ....market.outcome import Outcome
from ....market.rules import Rules
from ....market.ties import TIE
from ..bargaining.buyer_rules import gain_from, own_bids, request
from ..bargaining.loops import State, fill_own, new_state
from ..bargaining.settling import exclusive_holders, quote_all, settle
from ..bargaining.terms import Terms, make_terms

_PATIENCE = 0.5
_MOST_ROUNDS = 400


class RoughPrices(NamedTuple):
    holds: Flags
    ticks: Integers
    regrets: Floats
    wishes: Flags  # at [buyer, channel], her best bundle, if she has a regret


class RoughPricer:
    def __init__(self, market: Market, rules: Rules) -> None:
        self._terms = make_terms(market, rules.model_copy(update={"patience": _PATIENCE}))
        self._blank = new_state(self._terms)

    def first(self, outcome: Outcome) -> RoughPrices:
        premiums = outcome.payments - outcome.holds * outcome.market.reserves[:, None]
        ticks = np.round(premiums / self._terms.tick_sizes).astype(np.int64)
        everyone = np.arange(ticks.shape[1])
        before = RoughPrices(outcome.holds, ticks, np.zeros(len(everyone)), outcome.holds.T)
        return self.after_change(before, outcome.holds, everyone)

    def after_change(self, before: RoughPrices, holds: Flags, region: Integers) -> RoughPrices:
        """Outside the region, holdings are as before and a buyer with a regret stays silent."""
        terms = self._terms
        challenges, has_news = (
            (before.regrets > 0) * terms.challenges,
            np.zeros_like(self._blank.has_news),
        )
        challenges[region], has_news[region] = 0, True
        state = self._blank._replace(
            ticks=before.ticks.copy(), chosen=holds, challenges=challenges, has_news=has_news
        )
        holders = exclusive_holders(terms, holds)
        _fit_budgets(terms, state, region)
        quote_all(terms, state, holders)
        settle(terms, state, holders, 0, _MOST_ROUNDS)
        return RoughPrices(holds, state.ticks, *_regrets(terms, state))


@kernel
def _fit_budgets(terms: Terms, state: State, region: Integers) -> None:
    """A new holder starts from her entry prices, which may be far above her value."""
    channels = len(terms.reserves)
    prices, held = np.empty(channels), np.empty(channels, np.bool_)
    for buyer in region:
        fill_own(terms, state, state.chosen, buyer, prices, held)
        bids = own_bids(terms.valuations, buyer)
        gain, budget = (
            gain_from(bids, prices, held, np.inf),
            gain_from(bids, terms.reserves, held, np.inf),
        )
        if gain < 0.0 <= budget:
            for channel in range(channels):
                if held[channel]:
                    state.ticks[channel, buyer] *= budget / (budget - gain)


@kernel
def _regrets(terms: Terms, state: State) -> tuple[Floats, Flags]:
    channels, buyers = state.ticks.shape
    regrets, wishes = np.zeros(buyers), np.zeros((buyers, channels), np.bool_)
    prices, held = np.empty(channels), np.empty(channels, np.bool_)
    for buyer in range(buyers):
        if state.has_news[buyer] or state.challenges[buyer] >= terms.challenges:
            fill_own(terms, state, state.chosen, buyer, prices, held)
            bids = own_bids(terms.valuations, buyer)
            best = request(bids, terms.reserves, prices, wishes[buyer])
            regret = best - gain_from(bids, prices, held, np.inf)
            regrets[buyer] = regret * (regret > TIE * terms.valuations.top_values[buyer])
    return regrets, wishes
