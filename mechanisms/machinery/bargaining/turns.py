"""One turn of `bargaining` for all the agents of a side, as the Mesa model's book asks for it."""

import numpy as np

from ....market.arrays import Flags, Integers
from ....market.compiled import kernel
from .buyer_rules import challenge, gain_from, overspends, own_bids
from .loops import State, fill_own, weight_now
from .seller_rules import Choice, Desk, graph_of, reconsider, rivals_in
from .settling import Holders, in_the_way
from .terms import Terms


@kernel
def reconsidered(terms: Terms, state: State, desk: Desk, channel: int) -> Flags:
    """Whom the seller would choose. It changes nothing, since a user's seller may differ."""
    buyers, graph = len(terms.order), graph_of(terms.interference, channel)
    choice = Choice(
        state.weights[channel].copy(), state.chosen[channel].copy(), np.zeros(buyers, np.int64)
    )
    changed, weights, count = np.empty(buyers, np.int64), np.empty(buyers), 0
    for buyer in terms.order:
        changed[count], weights[count] = buyer, weight_now(terms, state, channel, buyer)
        count += weights[count] != choice.weights[buyer]
        if choice.chosen[buyer]:
            for rival in rivals_in(graph, buyer):
                choice.blockers[rival] += 1
    reconsider(graph, choice, changed[:count], weights[:count], terms.order, desk)
    return choice.chosen


@kernel
def remember_weights(terms: Terms, state: State) -> None:
    channels, buyers = state.ticks.shape
    for channel in range(channels):
        for buyer in range(buyers):
            state.weights[channel, buyer] = weight_now(terms, state, channel, buyer)


@kernel
def overspenders(terms: Terms, state: State, bundles: Flags) -> Flags:
    channels, buyers = bundles.shape
    over, prices, own = np.zeros(buyers, np.bool_), np.empty(channels), np.empty(channels, np.bool_)
    for buyer in range(buyers):
        fill_own(terms, state, bundles, buyer, prices, own)
        over[buyer] = overspends(own_bids(terms.valuations, buyer), prices, own)
    return over


@kernel
def challenges(terms: Terms, state: State) -> Flags:
    """At `[buyer, channel]`, whether she asks once the holdings are final."""
    channels, buyers = state.ticks.shape
    asked = np.zeros((buyers, channels), np.bool_)
    prices, held = np.empty(channels), np.empty(channels, np.bool_)
    for buyer in range(buyers):
        fill_own(terms, state, state.chosen, buyer, prices, held)
        bids = own_bids(terms.valuations, buyer)
        now = gain_from(bids, prices, held, np.inf)
        challenge(bids, terms.reserves, prices, held, now, asked[buyer])
    return asked


@kernel
def challengers(terms: Terms, state: State, holders: Holders) -> Integers:
    """For each holding, how many buyers ask to displace it."""
    channels, buyers = state.ticks.shape
    counts = np.zeros((channels, buyers), np.int64)
    for channel in range(channels):
        for buyer in range(buyers):
            if state.asked[channel, buyer] and not state.chosen[channel, buyer]:
                for rival in in_the_way(terms, holders, channel, buyer):
                    counts[channel, rival] += state.chosen[channel, rival]
    return counts
