"""Algorithm 1 turned round, which the paper's footnote 3 leaves for future work.

Prices start at a public ceiling, the highest value in the market. Sellers offer, buyers take their
best bundle among the offers, and a refused price falls. One refused at the reserve lapses.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...market.arrays import Flags, Floats, Integers
from ...market.compiled import long_kernel
from ...market.demand import demand, demands
from ...market.errors import InputError
from ...market.market import Market
from ...market.outcome import Outcome
from ...market.rounds import Stage
from ...market.rules import Rules
from ...market.seller_choice import (
    NO_OFFER,
    OtherRule,
    SellerGraphs,
    choose,
    other_rule,
    seller_graphs,
)
from ...market.ties import buyer_tie_break, buyer_tie_breaks, seller_tie_break
from ...market.valuations import Valuations
from ..machinery.fused import CONVERGED, RUNNING, play_to_the_end
from ..machinery.order_book import OrderBook, check_step
from ..machinery.progress import Progress, no_progress


class Book(OrderBook):
    stage = Stage(
        "Sellers propose",
        "Sellers offer their channels, and lower each price that is declined, until none is.",
        turns=(("sellers", "respond"), ("buyers", "propose"), ("sellers", "cut_prices")),
        phases=("Offer", "Answer", "Lower"),
        ending="No offer is declined, so the market stops.",
        moves={"declined-": "so the price falls by {change}"},
        by_seller_rule=True,
    )
    invites = True
    lasting = (*OrderBook.lasting, "is_open")

    def __init__(self, market: Market, rules: Rules) -> None:
        super().__init__(market, rules, rules.step)
        self._terms = _terms(market, rules)
        self.is_open = market.valuations.wanted(len(market.channels))
        self.ticks[:] = _opening_ticks(market, rules, self.is_open)

    def candidates(self, channel: int) -> Flags:
        return self.is_open[channel]

    def best_buyers(self, channel: int) -> Flags:
        return self._by_seller_rule(self._terms.graphs, channel)

    def best_bundles(self) -> Flags:
        tie_breaks = buyer_tie_breaks(self.rules.seed, self.round, len(self.market.buyers))
        prices = np.where(self.chosen, self.current_prices(), np.inf)
        return demands(self.market.valuations, prices, tie_breaks)[0]

    def ask(self, buyer: int, channels: list[int]) -> None:
        for channel in channels:
            if not self.chosen.item(channel, buyer):
                raise InputError(
                    f"channel {self.market.channels[channel]!r} was not offered to her"
                )
        super().ask(buyer, channels)

    def close_round(self) -> bool:
        self.is_open &= ~(self.chosen & ~self.asked & (self.ticks_before == 0))
        return super().close_round()


def sellers_propose(market: Market, rules: Rules, progress: Progress = no_progress) -> Outcome:
    terms, is_open = _terms(market, rules), market.valuations.wanted(len(market.channels))
    chosen, taken = np.zeros((2, *is_open.shape), dtype=np.bool_)
    state = _State(
        _opening_ticks(market, rules, is_open), is_open, np.zeros(is_open.shape), chosen, taken
    )
    converged, rounds = play_to_the_end(
        partial(_play_rounds, other_rule(rules.seller_rule), terms, state), market, rules, progress
    )
    return Outcome(market, taken, np.where(taken, state.offers, 0.0), converged, rounds)


class _Terms(NamedTuple):
    valuations: Valuations
    graphs: SellerGraphs
    reserves: Floats
    step: float
    seed: int


class _State(NamedTuple):
    ticks: Integers
    is_open: Flags  # the buyer bids on the channel, and has not declined it at the reserve
    offers: Floats
    chosen: Flags
    taken: Flags


def _terms(market: Market, rules: Rules) -> _Terms:
    graphs = seller_graphs(market.interference)
    return _Terms(market.valuations, graphs, market.reserves.copy(), rules.step, rules.seed)


def _opening_ticks(market: Market, rules: Rules, is_open: Flags) -> Integers:
    ceiling = float(market.valuations.top_values.max(initial=0.0))
    check_step(rules.step, ceiling)
    steps = np.ceil(np.maximum(ceiling - market.reserves, 0.0) / rules.step).astype(np.int64)
    return steps[:, None] * is_open


@long_kernel
def _play_rounds(
    rule: OtherRule, terms: _Terms, state: _State, first_round: int, last_round: int
) -> tuple[int, int]:
    """Returns the last round played, and how it ended or else the channel that was too hard."""
    ticks, is_open, offers, chosen, taken = state
    channels, buyers = ticks.shape
    prices, wanted = np.empty(channels), np.empty(channels, np.uint32)
    for round_number in range(first_round, last_round + 1):
        for channel in range(channels):
            for buyer in range(buyers):
                price = terms.reserves[channel] + ticks[channel, buyer] * terms.step
                offers[channel, buyer] = price if is_open[channel, buyer] else NO_OFFER
            tie_break = seller_tie_break(terms.seed, round_number, channel)
            if not choose(rule, terms.graphs, channel, offers[channel], tie_break, chosen[channel]):
                return round_number, channel
        refusals = 0
        for buyer in range(buyers):
            has_offers = False
            for channel in range(channels):
                prices[channel] = offers[channel, buyer] if chosen[channel, buyer] else np.inf
                has_offers |= chosen[channel, buyer]
                taken[channel, buyer] = False
            if not has_offers:
                continue
            tie_break = buyer_tie_break(terms.seed, round_number, buyer)
            for slot in range(demand(terms.valuations, buyer, prices, tie_break, wanted)[0]):
                taken[wanted[slot], buyer] = True
            for channel in range(channels):
                if chosen[channel, buyer] and not taken[channel, buyer]:
                    refusals += 1
                    is_open[channel, buyer] = ticks[channel, buyer] > 0
                    ticks[channel, buyer] -= is_open[channel, buyer]
        if refusals == 0:
            return round_number, CONVERGED
    return last_round, RUNNING
