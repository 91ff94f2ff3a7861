"""The paper's Algorithm 1: a book for the Mesa agents, and a fused loop over the same rules."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from ...market.arrays import Flags
from ...market.demand import demands
from ...market.market import Market
from ...market.outcome import Outcome
from ...market.rounds import Stage
from ...market.rules import Rules
from ...market.seller_choice import NO_OFFER, chosen_by_rule, other_rule, seller_graphs
from ...market.ties import buyer_tie_breaks
from ..machinery.fused import play_to_the_end
from ..machinery.matching.bitsets import rival_sets
from ..machinery.matching.cores import Crew, cores_for
from ..machinery.matching.loops import Terms, new_desk, new_state, play_rounds
from ..machinery.matching.rough_demand import rough_values
from ..machinery.order_book import OrderBook, check_step
from ..machinery.progress import Progress, no_progress


class Book(OrderBook):
    stage = Stage(
        "Algorithm 1",
        "Rejected buyers offer more, until nobody is rejected.",
        turns=(("buyers", "propose"), ("sellers", "respond"), ("buyers", "raise_payments")),
        phases=("Propose", "Answer", "Raise"),
        ending="Nobody is rejected, so the market stops.",
        moves={"rejected+": "so she adds {change}"},
        by_seller_rule=True,
    )

    def __init__(self, market: Market, rules: Rules) -> None:
        super().__init__(market, rules, rules.step)
        _check_step(market, rules)
        self._graphs = seller_graphs(market.interference)

    def best_bundles(self) -> Flags:
        tie_breaks = buyer_tie_breaks(self.rules.seed, self.round, len(self.market.buyers))
        return demands(self.market.valuations, self.current_prices(), tie_breaks)[0]

    def best_buyers(self, channel: int) -> Flags:
        return self._by_seller_rule(self._graphs, channel)

    def take_all_turns(self) -> bool:
        self.asked[:] = self.best_bundles().T
        offers = np.where(self.asked, self.prices, NO_OFFER)
        self.chosen[:] = chosen_by_rule(self.market, self.rules, self._graphs, self.round, offers)
        self.held[:] = self.chosen
        self.ticks += self.under_pressure()
        self._rises, self._prices_moved = None, True
        return True


def matching(market: Market, rules: Rules, progress: Progress = no_progress) -> Outcome:
    """Propose, accept and raise until nobody is rejected, or for `rules.max_rounds` rounds."""
    _check_step(market, rules)
    channels, buyers, rule = len(market.channels), len(market.buyers), other_rule(rules.seller_rule)
    progress("Laying out the market")
    terms, cores = _terms(market, rules), cores_for(buyers)
    state = new_state(channels, buyers)
    if cores == 1:
        everyone = (0, buyers), np.arange(channels)
        play = partial(play_rounds, rule, terms, state, new_desk(terms), *everyone)
        converged, rounds = play_to_the_end(play, market, rules, progress)
    else:
        with ThreadPoolExecutor(cores - 1) as pool:
            crew = Crew(rule, terms, state, pool, cores)
            converged, rounds = play_to_the_end(crew.play, market, rules, progress)
    columns = np.argsort(terms.order)
    holds = (state.ranks >= 0).take(columns, axis=1)
    prices = market.reserves[:, None] + state.raises.take(columns, axis=1) * rules.step
    return Outcome(market, holds, np.where(holds, prices, 0.0), converged, rounds)


def _terms(market: Market, rules: Rules) -> Terms:
    interference, order = market.interference, market.interference.layout()
    if order is None:
        order = np.arange(len(market.buyers), dtype=np.uint32)
    else:
        interference = interference.renumbered(order)
    return Terms(
        valuations=market.valuations,
        rough=rough_values(market, order),
        interference=interference,
        rivals=rival_sets(interference),
        order=order,
        reserves=market.reserves.copy(),
        step=rules.step,
        seed=rules.seed,
    )


def _check_step(market: Market, rules: Rules) -> None:
    if len(market.buyers) > 1:  # the two keenest could outbid each other up to here
        check_step(rules.step, float(np.partition(market.valuations.top_values, -2)[-2]))
