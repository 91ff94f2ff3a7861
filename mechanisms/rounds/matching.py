"""The paper's Algorithm 1: a book for the Mesa agents, and a fused loop over the same rules."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...market.arrays import Flags, Floats, Indices, Integers
from ...market.compiled import inner_kernel, kernel, long_kernel
from ...market.demand import Shortlists, demand, fresh_shortlists
from ...market.market import Market
from ...market.outcome import Outcome
from ...market.rounds import Stage
from ...market.rules import SELLER_RULES, Rules
from ...market.seller_choice import NO_OFFER, SellerGraphs, choose, seller_graphs
from ...market.ties import buyer_tie_break, seller_tie_break
from ...market.valuations import Valuations
from ..machinery.fused import CONVERGED, RUNNING, play_to_the_end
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
        self._terms = _terms(market, rules)

    def best_bundles(self) -> Flags:
        return _best_bundles(self._terms, self.ticks, self.round)

    def best_buyers(self, channel: int) -> Flags:
        return self._by_seller_rule(self._terms.graphs, channel)


def matching(market: Market, rules: Rules, progress: Progress = no_progress) -> Outcome:
    """Propose, accept and raise until nobody is rejected, or for `rules.max_rounds` rounds."""
    terms = _terms(market, rules, market.interference.layout())
    shape = len(market.channels), len(market.buyers)
    flags = np.zeros(shape, dtype=np.bool_), np.zeros(shape[1], dtype=np.bool_)
    state = _State(np.zeros(shape, dtype=np.int64), np.full(shape, NO_OFFER), *flags)
    converged, rounds = play_to_the_end(
        partial(_play_rounds, terms, state), market, rules, progress
    )
    columns = np.argsort(terms.graphs.buyers)
    holds, offers = state.accepted.take(columns, axis=1), state.offers.take(columns, axis=1)
    return Outcome(market, holds, np.where(holds, offers, 0.0), converged, rounds)


class _Terms(NamedTuple):
    """The market and its rules, as the kernels take them."""

    valuations: Valuations
    shortlists: Shortlists
    graphs: SellerGraphs
    reserves: Floats
    step: float
    seller_rule: int
    seed: int


class _State(NamedTuple):
    raises: Integers
    offers: Floats
    accepted: Flags
    settled_buyers: Flags


def _terms(market: Market, rules: Rules, order: Indices | None = None) -> _Terms:
    """With an `order`, column `k` of the state is buyer `order[k]`."""
    if len(market.buyers) > 1:  # the two keenest could outbid each other up to here
        check_step(rules.step, float(np.partition(market.valuations.top_values, -2)[-2]))
    return _Terms(
        market.valuations,
        fresh_shortlists(len(market.buyers), len(market.channels)),
        seller_graphs(market.interference, order),
        market.reserves.copy(),
        rules.step,
        SELLER_RULES.index(rules.seller_rule),
        rules.seed,
    )


@inner_kernel
def _fill_prices(reserves: Floats, step: float, raises: Integers, buyer: int, out: Floats) -> None:
    for channel in range(len(reserves)):
        out[channel] = reserves[channel] + raises[channel, buyer] * step


@kernel
def _best_bundles(terms: _Terms, raises: Integers, round_number: int) -> Flags:
    channels, buyers = raises.shape
    bundles = np.zeros((buyers, channels), np.bool_)
    prices, chosen = np.empty(channels), np.empty(channels, np.uint32)
    for buyer in range(buyers):
        _fill_prices(terms.reserves, terms.step, raises, buyer, prices)
        tie_break = buyer_tie_break(terms.seed, round_number, buyer)
        count, _, _ = demand(
            terms.valuations, buyer, terms.shortlists, buyer, prices, tie_break, chosen
        )
        for channel in chosen[:count]:
            bundles[buyer, channel] = True
    return bundles


@long_kernel
def _play_rounds(
    terms: _Terms, state: _State, first_round: int, last_round: int
) -> tuple[int, int]:
    """Returns the last round played, and how it ended or else the channel that was too hard.

    A buyer who was not rejected and saw no tie would repeat her proposal, and a channel with
    unchanged offers rejected nobody and would do so again. Both are skipped.
    """
    valuations, shortlists, graphs, reserves, step, seller_rule, seed = terms
    raises, offers, accepted, settled_buyers = state
    channels, buyers = offers.shape
    settled_channels = np.zeros(channels, np.bool_)
    prices, chosen = np.empty(channels), np.empty(channels, np.uint32)
    wanted = np.zeros(channels, np.bool_)
    for round_number in range(first_round, last_round + 1):
        for buyer in range(buyers):
            if settled_buyers[buyer]:
                continue
            _fill_prices(reserves, step, raises, buyer, prices)
            number = 0 + graphs.buyers[buyer]  # widened to 64 bits
            tie_break = buyer_tie_break(seed, round_number, number)
            count, _, tied = demand(
                valuations, number, shortlists, buyer, prices, tie_break, chosen
            )
            settled_buyers[buyer] = not tied
            for slot in range(count):
                wanted[chosen[slot]] = True
            for channel in range(channels):
                offer = prices[channel] if wanted[channel] else NO_OFFER
                settled_channels[channel] &= offer == offers[channel, buyer]
                offers[channel, buyer], wanted[channel] = offer, False

        rejections = 0
        for channel in range(channels):
            if settled_channels[channel]:
                continue
            tie_break = seller_tie_break(seed, round_number, channel)
            answers = accepted[channel]
            if not choose(seller_rule, graphs, channel, offers[channel], tie_break, answers):
                return round_number, channel
            before = rejections
            for buyer in range(buyers):
                rejected = (offers[channel, buyer] >= 0.0) & ~answers[buyer]
                raises[channel, buyer] += rejected
                settled_buyers[buyer] &= ~rejected
                rejections += rejected
            settled_channels[channel] = rejections == before
        if rejections == 0:
            return round_number, CONVERGED
    return last_round, RUNNING
