"""The state of Algorithm 1, shared by its two drivers: the Mesa agents and the fused loop."""

import numpy as np

from spectrum_market.market.arrays import Floats, Integers
from spectrum_market.market.compiled import inner_kernel
from spectrum_market.market.demand import demand, fresh_recall
from spectrum_market.market.errors import InputError
from spectrum_market.market.limits import MAX_ROUNDS
from spectrum_market.market.market import Market
from spectrum_market.market.outcome import Outcome
from spectrum_market.market.rules import SELLER_RULES, Rules
from spectrum_market.market.seller_choice import NO_OFFER, choose, too_hard
from spectrum_market.market.ties import buyer_lot, seller_lot


@inner_kernel
def fill_prices(reserves: Floats, step: float, raises: Integers, buyer: int, out: Floats) -> None:
    """The buyer's payments. They are kept as whole steps, so a step of 0.1 never drifts."""
    for channel in range(len(reserves)):
        out[channel] = reserves[channel] + raises[channel, buyer] * step


class OrderBook:
    """Payments, proposals and answers in the current round, indexed `[channel, buyer]`."""

    def __init__(self, market: Market, rules: Rules) -> None:
        _check_step(market, rules.step)
        shape = len(market.channels), len(market.buyers)
        self.market, self.rules = market, rules
        self.seller_rule = SELLER_RULES.index(rules.seller_rule)
        self.recall = fresh_recall(market.valuations)
        self.round = 0
        self.raises = np.zeros(shape, dtype=np.int64)
        self.offers = np.full(shape, NO_OFFER)  # the payment proposed, before this round's raise
        self.accepted = np.zeros(shape, dtype=np.bool_)

    def prices(self, buyer: int) -> Floats:
        prices = np.empty(len(self.market.channels))
        fill_prices(self.market.reserves, self.rules.step, self.raises, buyer, prices)
        return prices

    def best_bundle(self, buyer: int) -> list[int]:
        """The buyer's rule, at her current payments."""
        chosen = np.empty(len(self.market.channels), dtype=np.uint32)
        lot = buyer_lot(self.rules.seed, self.round, buyer)
        count, _, _ = demand(
            self.market.valuations, self.recall, buyer, self.prices(buyer), lot, chosen
        )
        return sorted(chosen[:count].tolist())

    def post(self, buyer: int, channels: list[int]) -> None:
        """Replace the buyer's proposal."""
        self.offers[:, buyer] = NO_OFFER
        if channels:
            prices = self.prices(buyer)
            for channel in channels:
                self.offers[channel, buyer] = prices[channel]

    def best_proposers(self, channel: int) -> list[int]:
        """The seller's rule, on this round's offers."""
        chosen = np.empty(len(self.market.buyers), dtype=np.bool_)
        lot = seller_lot(self.rules.seed, self.round, channel)
        offers = self.offers[channel]
        if not choose(self.seller_rule, self.market.interference, channel, offers, lot, chosen):
            raise too_hard(self.market.channels[channel])
        return np.flatnonzero(chosen).tolist()

    def answer(self, channel: int, buyers: list[int]) -> None:
        """Accept `buyers` on the channel and reject its other proposers."""
        self.accepted[channel] = False
        self.accepted[channel, buyers] = True

    def rejecting(self, buyer: int) -> list[int]:
        """The channels that rejected the buyer in this round."""
        offers, answers = self.offers[:, buyer].tolist(), self.accepted[:, buyer].tolist()
        return [
            channel for channel, offer in enumerate(offers) if offer >= 0 and not answers[channel]
        ]

    def outcome(self) -> Outcome:
        """The matching as it stands. It has converged once a round ends with no rejection."""
        converged = self.round > 0 and np.array_equal(self.offers >= 0.0, self.accepted)
        payments = np.where(self.accepted, self.offers, 0.0)
        return Outcome(self.market, self.accepted.copy(), payments, converged, self.round)


def _check_step(market: Market, step: float) -> None:
    """Refuse a step with which the two keenest buyers could outbid each other for ever."""
    if len(market.buyers) < 2:
        return
    contested = float(np.partition(market.valuations.top_values, -2)[-2])
    if contested > step * MAX_ROUNDS:
        raise InputError(
            f"a step of {step:g} needs more than {MAX_ROUNDS:,} rounds to reach values of "
            f"{contested:g}; set a larger step, such as step={contested / 1000:.1g}"
        )
