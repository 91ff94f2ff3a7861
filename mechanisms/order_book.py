"""The state of Algorithm 1, shared by its two drivers: the Mesa agents and the fused loop."""

from typing import NamedTuple

import numpy as np

from spectrum_market.market.arrays import Flags, Floats, Indices, Integers
from spectrum_market.market.compiled import inner_kernel, kernel
from spectrum_market.market.demand import Recall, demand, fresh_recall
from spectrum_market.market.errors import InputError
from spectrum_market.market.limits import MAX_ROUNDS
from spectrum_market.market.market import Market
from spectrum_market.market.outcome import Outcome
from spectrum_market.market.rules import SELLER_RULES, Rules
from spectrum_market.market.seller_choice import NO_OFFER, choose, make_arena, too_hard
from spectrum_market.market.submarket import carried
from spectrum_market.market.ties import buyer_lot, seller_lot
from spectrum_market.market.valuations import Valuations


@inner_kernel
def fill_prices(reserves: Floats, step: float, raises: Integers, buyer: int, out: Floats) -> None:
    """The buyer's payments. They are kept as whole steps, so a step of 0.1 never drifts."""
    for channel in range(len(reserves)):
        out[channel] = reserves[channel] + raises[channel, buyer] * step


class _Wishes(NamedTuple):
    prices: list[list[float]]  # [buyer][channel]
    bundles: list[list[bool]]


@kernel
def _wishes(
    valuations: Valuations,
    recall: Recall,
    reserves: Floats,
    step: float,
    raises: Integers,
    seed: int,
    round_number: int,
) -> tuple[Floats, Flags]:
    channels, buyers = raises.shape
    prices, bundles = np.empty((buyers, channels)), np.zeros((buyers, channels), np.bool_)
    chosen = np.empty(channels, np.uint32)
    for buyer in range(buyers):
        fill_prices(reserves, step, raises, buyer, prices[buyer])
        lot = buyer_lot(seed, round_number, buyer)
        count, _, _ = demand(valuations, buyer, recall, buyer, prices[buyer], lot, chosen)
        for channel in chosen[:count]:
            bundles[buyer, channel] = True
    return prices, bundles


class OrderBook:
    """Payments, proposals and answers in the current round, indexed `[channel, buyer]`."""

    def __init__(self, market: Market, rules: Rules, order: Indices | None = None) -> None:
        """With an `order`, which only the fused loop uses, column `k` is buyer `order[k]`."""
        _check_step(market, rules.step)
        shape = len(market.channels), len(market.buyers)
        self.market, self.rules = market, rules
        self.seller_rule = SELLER_RULES.index(rules.seller_rule)
        self.arena = make_arena(market.interference, order)
        self._market_order = np.argsort(self.arena.buyers)
        self.recall = fresh_recall(*shape[::-1])
        self.round = 0
        self.raises = np.zeros(shape, dtype=np.int64)
        self.offers = np.full(shape, NO_OFFER)  # the payment proposed, before this round's raise
        self.accepted = np.zeros(shape, dtype=np.bool_)
        self._wishes: _Wishes | None = None
        self._rejections: dict[int, list[int]] | None = None
        self._undisturbed = True

    def carried_over(self, market: Market) -> "OrderBook":
        """This book, for a market that some have left or joined. Newcomers start afresh."""
        book = OrderBook(market, self.rules)
        book.raises = carried(self.raises, self.market, market, 0)
        book.offers = carried(self.offers, self.market, market, NO_OFFER)
        book.accepted = carried(self.accepted, self.market, market, False)
        book.round, book._undisturbed = self.round, False
        return book

    def begin_round(self) -> None:
        self.round += 1
        self._undisturbed = True
        self._wishes = None

    def prices(self, buyer: int) -> list[float]:
        if self._wishes is not None:
            return self._wishes.prices[buyer]
        # A strategy may ask between raises, and that must not work out everyone's demand again.
        prices = np.empty(len(self.market.channels))
        fill_prices(self.market.reserves, self.rules.step, self.raises, buyer, prices)
        return prices.tolist()

    def best_bundle(self, buyer: int) -> list[bool]:
        """The buyer's rule at her current payments: for each channel, whether she wants it."""
        return self._current_wishes().bundles[buyer]

    def _current_wishes(self) -> _Wishes:
        """One call for all buyers costs less than a few buyers' calls into compiled code."""
        if self._wishes is None:
            market, rules = self.market, self.rules
            arrays = _wishes(
                market.valuations,
                self.recall,
                market.reserves,
                rules.step,
                self.raises,
                rules.seed,
                self.round,
            )
            self._wishes = _Wishes(*(array.tolist() for array in arrays))
        return self._wishes

    def post(self, buyer: int, channels: list[int]) -> None:
        """Replace the buyer's proposal."""
        prices, offers = self.prices(buyer), [NO_OFFER] * len(self.offers)
        for channel in channels:
            offers[channel] = prices[channel]
        self.offers[:, buyer] = offers
        self._rejections = None

    def add_steps(self, buyer: int, channel: int, steps: int) -> None:
        self.raises[channel, buyer] += steps
        self._wishes = None

    def best_proposers(self, channel: int) -> list[int]:
        """The seller's rule, on this round's offers."""
        chosen = np.zeros(len(self.market.buyers), dtype=np.bool_)
        lot = seller_lot(self.rules.seed, self.round, channel)
        offers = self.offers[channel]
        if not choose(self.seller_rule, self.arena, channel, offers, lot, chosen):
            raise too_hard(self.market.channels[channel])
        return np.flatnonzero(chosen).tolist()

    def answer(self, channel: int, buyers: list[int]) -> None:
        """Accept `buyers` on the channel and reject its other proposers."""
        self.accepted[channel] = False
        self.accepted[channel, buyers] = True
        self._rejections = None

    def rejecting(self, buyer: int) -> list[int]:
        """The channels that rejected the buyer in this round."""
        if self._rejections is None:
            self._rejections = {}
            for rejected, channel in np.argwhere(
                ((self.offers >= 0.0) & ~self.accepted).T
            ).tolist():
                self._rejections.setdefault(rejected, []).append(channel)
        return self._rejections.get(buyer, [])

    def outcome(self) -> Outcome:
        """The matching as it stands. It has converged once a whole round ends with no rejection."""
        agreed = np.array_equal(self.offers >= 0.0, self.accepted)
        converged = self.round > 0 and self._undisturbed and agreed
        columns = self._market_order
        holds, offers = self.accepted.take(columns, axis=1), self.offers.take(columns, axis=1)
        return Outcome(self.market, holds, np.where(holds, offers, 0.0), converged, self.round)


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
