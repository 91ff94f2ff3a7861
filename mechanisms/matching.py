"""Algorithm 1 of the paper as one compiled loop, over the rules that the Mesa agents call."""

import numpy as np

from spectrum_market.market.arrays import Flags, Floats, Integers
from spectrum_market.market.compiled import long_kernel
from spectrum_market.market.demand import Recall, demand
from spectrum_market.market.market import Market
from spectrum_market.market.outcome import Outcome
from spectrum_market.market.rules import Rules
from spectrum_market.market.seller_choice import NO_OFFER, Arena, choose, too_hard
from spectrum_market.market.ties import buyer_lot, seller_lot
from spectrum_market.market.valuations import Valuations
from spectrum_market.mechanisms.order_book import OrderBook, fill_prices
from spectrum_market.mechanisms.registry import Pulse, no_pulse

# Compiled code cannot be interrupted, so it returns after about this much work to let Ctrl-C in.
_WORK_PER_CALL = 30_000_000
# From this size, it pays to renumber the buyers so that neighbours are near in memory.
_RENUMBER_FROM = 4000
_RUNNING, _CONVERGED = -2, -1


def matching(market: Market, rules: Rules, pulse: Pulse = no_pulse) -> Outcome:
    """Propose, accept and raise until nobody is rejected, or for `rules.max_rounds` rounds."""
    large = len(market.buyers) >= _RENUMBER_FROM and len(market.interference.neighbours) > 0
    book = OrderBook(market, rules, market.interference.local_order() if large else None)
    work = book.offers.size + len(market.valuations.bid_values) + 1
    stride = 1 if rules.seller_rule == "exact" else max(1, _WORK_PER_CALL // work)
    state, settled_buyers = _RUNNING, np.zeros(len(market.buyers), dtype=np.bool_)
    while state == _RUNNING and book.round < rules.max_rounds:
        pulse(f"Matching: round {book.round:,}")
        book.round, state = _play_rounds(
            market.valuations,
            book.recall,
            book.arena,
            market.reserves,
            rules.step,
            book.seller_rule,
            rules.seed,
            book.raises,
            book.offers,
            book.accepted,
            settled_buyers,
            range_of_rounds=(book.round + 1, min(book.round + stride, rules.max_rounds)),
        )
    if state >= 0:
        raise too_hard(market.channels[state])
    return book.outcome()


@long_kernel
def _play_rounds(
    valuations: Valuations,
    recall: Recall,
    arena: Arena,
    reserves: Floats,
    step: float,
    seller_rule: int,
    seed: int,
    raises: Integers,
    offers: Floats,
    accepted: Flags,
    settled_buyers: Flags,
    range_of_rounds: tuple[int, int],
) -> tuple[int, int]:
    """Returns the last round played, and the state or else the channel that was too hard.

    A buyer who was not rejected and saw no tie would repeat her proposal, and a channel with
    unchanged offers rejected nobody and would do so again. Both are skipped.
    """
    channels, buyers = offers.shape
    first_round, last_round = range_of_rounds
    settled_channels = np.zeros(channels, np.bool_)
    prices, chosen = np.empty(channels), np.empty(channels, np.uint32)
    wanted = np.zeros(channels, np.bool_)
    for round_number in range(first_round, last_round + 1):
        for buyer in range(buyers):
            if settled_buyers[buyer]:
                continue
            fill_prices(reserves, step, raises, buyer, prices)
            number = 0 + arena.buyers[buyer]  # widened to 64 bits
            lot = buyer_lot(seed, round_number, number)
            count, _, tied = demand(valuations, number, recall, buyer, prices, lot, chosen)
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
            lot = seller_lot(seed, round_number, channel)
            answers = accepted[channel]
            if not choose(seller_rule, arena, channel, offers[channel], lot, answers):
                return round_number, channel
            before = rejections
            for buyer in range(buyers):
                rejected = (offers[channel, buyer] >= 0.0) & ~answers[buyer]
                raises[channel, buyer] += rejected
                settled_buyers[buyer] &= ~rejected
                rejections += rejected
            settled_channels[channel] = rejections == before
        if rejections == 0:
            return round_number, _CONVERGED
    return last_round, _RUNNING
