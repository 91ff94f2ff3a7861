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
from .rough_demand import Keys, RoughValues, rough_demand

TOO_HARD = -1
# As a share of her top value: far more than rounding, or a tie, could take from a lead.
_CAUTION = 1e-8


class Terms(NamedTuple):
    """The market and its rules. Here buyer `k` is the market's `order[k]`."""

    valuations: Valuations
    rough: RoughValues
    interference: Interference
    order: Indices
    reserves: Floats
    step: float
    seed: int


class State(NamedTuple):
    """The buyers are split into parts, one for each core."""

    raises: Indices  # [channel, buyer]
    ranks: Integers  # [channel, buyer]: her offer's rank, `REJECTED` or `OUT`
    leads: Floats  # by buyer
    restless: Flags  # [part, buyer]: whether she must act in the next round
    edges: Integers  # part k is the buyers from edges[k] to edges[k + 1]
    origins: Indices  # [channel]: from each part's edge on, those whose offers are new or raised
    counts: Integers  # [part, channel]: how many those are


class Desk(NamedTuple):
    """One core's working space."""

    prices: Floats
    chosen: Indices
    wanted: Flags
    costs: Keys
    gains: Keys
    queue: Indices
    offers: Floats
    accepted: Flags


def new_state(channels: int, buyers: int, parts: int) -> State:
    return State(
        np.zeros((channels, buyers), np.uint32),
        np.full((channels, buyers), OUT),
        np.zeros(buyers),
        np.ones((parts, buyers), np.bool_),
        np.arange(parts + 1) * buyers // parts,
        np.empty((channels, buyers), np.uint32),
        np.zeros((parts, channels + 16), np.int64),  # padded, so that cores share no cache line
    )


def new_desk(terms: Terms) -> Desk:
    channels, buyers, sets = len(terms.reserves), len(terms.order), terms.rough.keys.shape[1]
    by_channel = (
        np.zeros(channels + 64, kind)[:channels] for kind in (np.float64, np.uint32, np.bool_)
    )
    keys = (np.zeros(size + 16, np.int32) for size in (terms.rough.bits, sets))
    return Desk(
        *by_channel, *keys, *(np.empty(buyers, kind) for kind in (np.uint32, np.float64, np.bool_))
    )


@long_inner_kernel
def play_rounds(
    rule: OtherRule,
    terms: Terms,
    state: State,
    desk: Desk,
    part: int,
    channels: Integers,
    first: int,
    last: int,
) -> tuple[int, int]:
    """Returns the last round played, and how it ended or else the channel that was too hard.

    For half a round on one of several cores, give no `channels`, or else `~part`.
    """
    for round_number in range(first, last + 1):
        if part >= 0:
            _propose(terms, state, desk, part, round_number)
        rejections = 0
        for channel in channels:
            count = _answer(rule, terms, state, desk, max(part, ~part), channel, round_number)
            if count == TOO_HARD:
                return round_number, channel
            rejections += count
        if rejections == 0:
            return round_number, CONVERGED
    return last, RUNNING


@inner_kernel
def _propose(terms: Terms, state: State, desk: Desk, part: int, round_number: int) -> None:
    raises, ranks, leads, restless, edges, origins, _ = state
    prices, wanted, counts = desk.prices, desk.wanted, state.counts[part]
    first, end, acting = np.uint64(edges[part]), np.uint64(edges[part + 1]), np.uint64(0)
    own = restless[part]
    for other in range(len(restless)):
        if other != part:
            for buyer in range(first, end):
                own[buyer] |= restless[other, buyer]
                restless[other, buyer] = False
    for buyer in range(first, end):
        desk.queue[acting] = buyer
        acting += np.uint64(own[buyer])
    for channel in range(len(prices)):
        counts[channel] = 0

    for buyer in desk.queue[:acting]:
        refusals = 0
        for channel in range(len(prices)):
            rank = ranks[channel, buyer]
            raises[channel, buyer] += rank == REJECTED
            refusals += rank == REJECTED
            wanted[channel] = rank != OUT
            prices[channel] = terms.reserves[channel] + raises[channel, buyer] * terms.step
        lead = leads[buyer] - refusals * terms.step
        if not lead > 0.0:
            lead = _reconsider(terms, desk, buyer, round_number)
        leads[buyer], own[buyer] = lead, not lead > 0.0  # a tie is drawn anew in every round
        for channel in range(len(prices)):
            origins[channel, first + np.uint64(counts[channel])] = buyer
            counts[channel] += wanted[channel] & (ranks[channel, buyer] < 0)
            rank = rank_for(terms.interference.starts[channel], buyer, prices[channel])
            ranks[channel, buyer] = rank if wanted[channel] else OUT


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
    rule: OtherRule,
    terms: Terms,
    state: State,
    desk: Desk,
    part: int,
    channel: int,
    round_number: int,
) -> int:
    """Returns the number rejected, or `TOO_HARD`."""
    interference, ranks, restless = terms.interference, state.ranks[channel], state.restless[part]
    tie_breaks, rejections = (
        TieBreaks(seller_tie_break(terms.seed, round_number, channel), terms.order),
        0,
    )
    for other in range(len(state.counts)):
        first, count = state.edges[other], state.counts[other, channel]
        if count == 0:
            continue
        if rule is not None:  # noqa: SIM102 (Numba prunes only a bare test for None)
            if not interference.exclusive[channel]:
                return _answer_otherwise(rule, terms, state, desk, channel, tie_breaks, restless)
        origins = state.origins[channel, first : first + count]
        rejections += reject_by_rank(
            interference, channel, ranks, origins, tie_breaks, desk.queue, restless
        )
    return rejections


@part_of_kernels
def _answer_otherwise(
    rule: int,
    terms: Terms,
    state: State,
    desk: Desk,
    channel: int,
    tie_breaks: TieBreaks,
    restless: Flags,
) -> int:
    ranks, rejections = state.ranks[channel], 0
    for buyer in range(len(ranks)):
        price = terms.reserves[channel] + state.raises[channel, buyer] * terms.step
        desk.offers[buyer] = price if ranks[buyer] >= 0 else NO_OFFER
    if not choose_otherwise(
        rule, terms.interference, channel, desk.offers, tie_breaks, desk.accepted
    ):
        return TOO_HARD
    for buyer in range(len(ranks)):
        if ranks[buyer] >= 0 and not desk.accepted[buyer]:
            ranks[buyer], restless[buyer] = REJECTED, True
            rejections += 1
    return rejections
