"""The two halves of a round. Only those to whom something has happened cost any work.

A buyer's best bundle stays so until her raises have used up its lead over the next best. A seller
looks only around the offers that are new or raised, since those that she accepted do not conflict.
"""

from typing import NamedTuple

import numpy as np

from ....market.arrays import Flags, Floats, Indices, Integers
from ....market.compiled import inner_kernel, long_inner_kernel, part_of_kernels
from ....market.demand import demand
from ....market.greedy_choice import OUT, REJECTED, rank_for
from ....market.interference import Interference
from ....market.seller_choice import NO_OFFER, OtherRule, choose_otherwise, reject_by_rank
from ....market.ties import TieBreaks, buyer_tie_break, seller_tie_break
from ....market.valuations import Valuations
from ..fused import CONVERGED, RUNNING
from .bitsets import Words, reject_outranked_few
from .rough_demand import LANES, Keys, RoughValues, rough_demand

TOO_HARD = -1
# As a share of her top value: far more than rounding, or a tie, could take from a lead.
_CAUTION = 1e-8
_BUYERS_IN_CACHE = 512


class Terms(NamedTuple):
    """The market and its rules. Here buyer `k` is the market's `order[k]`."""

    valuations: Valuations
    rough: RoughValues
    interference: Interference
    rivals: Words
    order: Indices
    reserves: Floats
    step: float
    seed: int


class State(NamedTuple):
    raises: Indices  # [channel, buyer]
    ranks: Integers  # [channel, buyer]: her offer's rank; `REJECTED` until it is ranked; or `OUT`
    leads: Floats  # by buyer; 0 or less if she must choose again


class Desk(NamedTuple):
    """One core's working space."""

    prices: Floats
    chosen: Indices
    wanted: Flags
    costs: Keys
    gains: Keys
    queue: Indices
    path: Indices
    offers: Floats
    accepted: Flags


def new_state(channels: int, buyers: int) -> State:
    shape = channels, buyers
    return State(np.zeros(shape, np.uint32), np.full(shape, OUT), np.zeros(buyers))


def new_desk(terms: Terms) -> Desk:
    channels, buyers = len(terms.reserves), len(terms.order)
    # Padded, so that no two cores write to one cache line.
    by_channel = (np.zeros(channels + 64, kind)[:channels] for kind in (float, np.uint32, bool))
    keys = (np.zeros(size + 16, np.int32) for size in (terms.rough.bits, LANES))
    by_buyer = (np.empty(buyers, kind) for kind in (np.uint32, np.uint32, float, bool))
    return Desk(*by_channel, *keys, *by_buyer)


@long_inner_kernel
def play_rounds(
    rule: OtherRule,
    terms: Terms,
    state: State,
    desk: Desk,
    buyers: tuple[int, int],
    channels: Integers,
    first: int,
    last: int,
) -> tuple[int, int]:
    """Returns the last round played, and how it ended or else the channel that was too hard.

    Only this range of `buyers` propose, and only these `channels` are answered.
    """
    for round_number in range(first, last + 1):
        for start in range(buyers[0], buyers[1], _BUYERS_IN_CACHE):
            end = min(start + _BUYERS_IN_CACHE, buyers[1])
            _propose(terms, state, desk, np.uint64(start), np.uint64(end), round_number)
        rejections = 0
        for channel in channels:
            count = _answer(rule, terms, state, desk, channel, round_number)
            if count == TOO_HARD:
                return round_number, channel
            rejections += count
        if rejections == 0:
            return round_number, CONVERGED
    return last, RUNNING


@inner_kernel
def _propose(
    terms: Terms, state: State, desk: Desk, start: np.uint64, end: np.uint64, round_number: int
) -> None:
    raises, ranks, leads = state
    prices, wanted, step, count = desk.prices, desk.wanted, terms.step, np.uint64(0)
    for channel in range(len(prices)):
        for buyer in range(start, end):
            rejected = ranks[channel, buyer] == REJECTED
            raises[channel, buyer] += rejected
            leads[buyer] -= step if rejected else 0.0
    for buyer in range(start, end):
        desk.queue[count] = buyer
        count += np.uint64(not leads[buyer] > 0.0)  # so a tie is drawn anew in every round
    for buyer in desk.queue[:count]:
        for channel in range(len(prices)):
            prices[channel] = terms.reserves[channel] + raises[channel, buyer] * step
        leads[buyer] = _reconsider(terms, desk, buyer, round_number)
        for channel in range(len(prices)):
            rank = max(ranks[channel, buyer], OUT)
            ranks[channel, buyer] = (REJECTED if rank == OUT else rank) if wanted[channel] else OUT


@inner_kernel
def _reconsider(terms: Terms, desk: Desk, buyer: int, round_number: int) -> float:
    """Flag her best bundle in `desk.wanted`, and return its lead."""
    prices, wanted = desk.prices, desk.wanted
    if terms.rough.units[buyer] > 0.0:
        mask, lead = rough_demand(terms.rough, buyer, prices, desk.costs, desk.gains)
        if lead > 0.0:
            for channel in range(len(prices)):
                wanted[channel] = mask >> channel & 1
            return lead
    number = np.int64(terms.order[buyer])
    tie_break = buyer_tie_break(terms.seed, round_number, number)
    count, _, lead = demand(terms.valuations, number, prices, tie_break, desk.chosen)
    for channel in range(len(prices)):
        wanted[channel] = False
    for slot in range(count):
        wanted[desk.chosen[slot]] = True
    return float(lead - _CAUTION * terms.valuations.top_values[number])


@inner_kernel
def _answer(
    rule: OtherRule, terms: Terms, state: State, desk: Desk, channel: int, round_number: int
) -> int:
    """Returns the number rejected, or `TOO_HARD`."""
    interference, ranks, raises = terms.interference, state.ranks[channel], state.raises[channel]
    starts, reserve, count = interference.starts[channel], terms.reserves[channel], np.uint64(0)
    for buyer in range(np.uint64(len(ranks))):
        desk.queue[count] = buyer
        count += np.uint64(ranks[buyer] == REJECTED)
    if count == 0:
        return 0
    origins, exclusive = desk.queue[:count], interference.exclusive[channel]
    for buyer in origins:
        ranks[buyer] = rank_for(starts, exclusive, buyer, reserve + raises[buyer] * terms.step)
    tie_breaks = TieBreaks(seller_tie_break(terms.seed, round_number, channel), terms.order)
    if rule is not None:  # noqa: SIM102 (Numba prunes only a bare test for None)
        if not exclusive:
            return _answer_otherwise(rule, terms, state, desk, channel, tie_breaks)
    if len(terms.rivals) > 0 and not exclusive:
        return reject_outranked_few(terms.rivals[channel], ranks, origins, tie_breaks)
    return reject_by_rank(interference, channel, ranks, origins, tie_breaks, desk.path)


@part_of_kernels
def _answer_otherwise(
    rule: int, terms: Terms, state: State, desk: Desk, channel: int, tie_breaks: TieBreaks
) -> int:
    ranks, offers, accepted, rejections = state.ranks[channel], desk.offers, desk.accepted, 0
    for buyer in range(len(ranks)):
        price = terms.reserves[channel] + state.raises[channel, buyer] * terms.step
        offers[buyer] = price if ranks[buyer] >= 0 else NO_OFFER
    if not choose_otherwise(rule, terms.interference, channel, offers, tie_breaks, accepted):
        return TOO_HARD
    for buyer in range(len(ranks)):
        if ranks[buyer] >= 0 and not accepted[buyer]:
            ranks[buyer] = REJECTED
            rejections += 1
    return rejections
