"""The last stage of `bargaining`: holdings are final, and challenges move the holders' prices."""

from typing import NamedTuple

import numpy as np

from ....market.arrays import Flags, Indices, Integers, starts_of
from ....market.compiled import inlined, inner_kernel, kernel, long_kernel
from .buyer_rules import challenge, cost_of, gain_from, own_bids
from .loops import State, fill_own
from .seller_rules import graph_of, quote, rivals_in
from .terms import Terms, settling_move


class Holders(NamedTuple):
    """Of the exclusive channels, whose graphs list nobody: `buyers[starts[i]:starts[i + 1]]`."""

    starts: Integers
    buyers: Indices


def exclusive_holders(terms: Terms, held: Flags) -> Holders:
    listed = held & terms.interference.exclusive[:, None]
    return Holders(starts_of(listed.sum(axis=1)), np.nonzero(listed)[1].astype(np.uint32))


@inlined
def in_the_way(terms: Terms, holders: Holders, channel: int, buyer: int) -> Indices:
    """Her rivals on the channel, or at least those among them who hold it."""
    if terms.interference.exclusive[channel]:
        return holders.buyers[holders.starts[channel] : holders.starts[channel + 1]]
    return rivals_in(graph_of(terms.interference, channel), buyer)


@inner_kernel
def _requote(terms: Terms, state: State, holders: Holders, channel: int, buyer: int) -> None:
    if terms.in_play[channel, buyer] and not state.chosen[channel, buyer]:
        rivals = in_the_way(terms, holders, channel, buyer)
        ticks = quote(
            rivals,
            state.chosen[channel],
            state.ticks[channel],
            terms.tick_sizes[channel],
            terms.reserves[channel],
            buyer,
        )
        state.has_news[buyer] |= ticks != state.ticks[channel, buyer]
        state.ticks[channel, buyer] = ticks


@kernel
def quote_all(terms: Terms, state: State, holders: Holders) -> None:
    channels, buyers = state.ticks.shape
    for channel in range(channels):
        for buyer in range(buyers):
            _requote(terms, state, holders, channel, buyer)


@long_kernel
def settle(
    terms: Terms, state: State, holders: Holders, played: int, last_round: int
) -> tuple[int, bool]:
    """Rounds count from the stage's start. Returns the last played, and whether it was quiet."""
    channels, buyers = state.ticks.shape
    ticks, chosen, has_news = state.ticks, state.chosen, state.has_news
    prices, held, wanted = (
        np.empty(channels),
        np.empty(channels, np.bool_),
        np.empty(channels, np.bool_),
    )
    pushes, pushed = np.zeros((channels, buyers), np.int64), np.zeros(buyers, np.bool_)
    worths, free, work = np.full(buyers, np.nan), np.zeros(channels), 0
    while played < last_round and work < terms.work_per_call:
        move, quiet = settling_move(played, terms.patience), True
        played += 1
        for buyer in range(buyers):
            if not has_news[buyer]:
                continue
            bids = own_bids(terms.valuations, buyer)
            work += 2 * len(bids.values) + 10 * channels
            fill_own(terms, state, chosen, buyer, prices, held)
            if np.isnan(worths[buyer]):
                worths[buyer] = gain_from(bids, free, held, np.inf)
            acts, now = False, worths[buyer] - cost_of(prices, held)
            if now < 0.0:
                for channel in range(channels):
                    if held[channel]:
                        pushes[channel, buyer] -= 1
                        acts |= ticks[channel, buyer] > 0
            may_challenge = state.challenges[buyer] < terms.challenges
            if may_challenge and challenge(bids, terms.reserves, prices, held, now, wanted):
                state.challenges[buyer] += 1
                acts = True
                for channel in range(channels):
                    if held[channel] and not wanted[channel]:
                        pushes[channel, buyer] -= 1
                    elif wanted[channel] and not held[channel]:
                        for rival in in_the_way(terms, holders, channel, buyer):
                            pushes[channel, rival] += chosen[channel, rival]
                            pushed[rival] |= chosen[channel, rival]
            has_news[buyer], pushed[buyer] = acts, True
            quiet &= not acts

        for buyer in range(buyers):
            if pushed[buyer]:
                pushed[buyer] = False
                for channel in range(channels):
                    _push(terms, state, holders, channel, buyer, move * pushes[channel, buyer])
                    pushes[channel, buyer] = 0
        if quiet:
            return played, True
    return played, False


@inner_kernel
def _push(
    terms: Terms, state: State, holders: Holders, channel: int, holder: int, move: int
) -> None:
    """Move a holder's price, and with it the quotes to her rivals."""
    before = state.ticks[channel, holder]
    state.ticks[channel, holder] = max(before + move, 0)
    if state.ticks[channel, holder] != before:
        state.has_news[holder] = True
        graph = graph_of(terms.interference, channel)
        for rival in range(len(state.has_news) * graph.exclusive):
            _requote(terms, state, holders, channel, rival)
        for rival in rivals_in(graph, holder):
            _requote(terms, state, holders, channel, int(rival))
