"""What a seller does. Each rule is given one channel's graph, prices and requests, and no more."""

from typing import NamedTuple

import numpy as np

from ....market.arrays import Flags, Floats, Indices, Integers
from ....market.compiled import inlined, inner_kernel
from ....market.interference import Interference
from ....market.ties import TIE

NO_WEIGHT = -1.0
# No bid is worth this many ticks, so a higher quote would tell her nothing more.
_HIGHEST_QUOTE = 2**21
_FEW = 100


class Graph(NamedTuple):
    exclusive: bool
    starts: Integers
    neighbours: Indices


class Choice(NamedTuple):
    """What a seller keeps from round to round."""

    weights: Floats
    chosen: Flags
    blockers: Integers  # for each buyer, how many of her rivals are chosen


class Desk(NamedTuple):
    """Working space. After `reconsider`, `flipped` starts with those whose answer may be new."""

    queue: Integers
    queued: Flags
    evicted: Integers
    admitted: Integers
    flipped: Integers
    has_flipped: Flags
    tallies: Integers
    counts: Integers  # the queue's head and tail, the number flipped, and the tallies' base


def new_desk(buyers: int) -> Desk:
    queue, evicted, admitted, flipped, tallies = np.zeros((5, buyers + 1), dtype=np.int64)
    queued, has_flipped = np.zeros((2, buyers), dtype=np.bool_)
    return Desk(
        queue, queued, evicted, admitted, flipped, has_flipped, tallies, np.zeros(4, dtype=np.int64)
    )


@inlined
def graph_of(interference: Interference, channel: int) -> Graph:
    return Graph(
        interference.exclusive[channel], interference.starts[channel], interference.neighbours
    )


@inlined
def rivals_in(graph: Graph, buyer: int) -> Indices:
    return graph.neighbours[graph.starts[buyer] : graph.starts[buyer + 1]]


@inner_kernel
def weight_of(price: float, commitment: float, asks: bool, above_reserve: bool) -> float:
    """Her commitment pulls her toward the buyer's request. At the reserve, an invitation lapses."""
    if asks:
        return price + commitment
    return price - commitment if above_reserve and price >= commitment else NO_WEIGHT


@inner_kernel
def reconsider(
    graph: Graph, choice: Choice, buyers: Integers, weights: Floats, everyone: Integers, desk: Desk
) -> int:
    """Give `buyers` their new `weights`, and improve the choice. Returns how many have flipped.

    Afterwards nobody outweighs the chosen buyers with whom she conflicts. `everyone` is in the
    order that breaks ties, and so are `buyers`.
    """
    desk.counts[0] = desk.counts[1] = desk.counts[2] = 0
    if _FEW < len(buyers) > len(everyone) // _FEW:
        _read_ahead(graph, choice, desk)
    for place in range(len(buyers)):
        buyer, weight = buyers[place], weights[place]
        before, choice.weights[buyer] = choice.weights[buyer], weight
        if choice.chosen[buyer] and weight < before:
            if weight < 0.0:
                _set(graph, choice, buyer, False)
                _note_flip(desk, buyer)
            for rival in rivals_in(graph, buyer):
                _enqueue(desk, choice, int(rival))
        elif weight > before and not graph.exclusive:
            _enqueue(desk, choice, buyer)
    if graph.exclusive and len(buyers):
        _choose_heaviest(choice, everyone, desk)
    while desk.counts[0] != desk.counts[1]:
        buyer = desk.queue[desk.counts[0]]
        desk.counts[0] = _after(desk, desk.counts[0])
        desk.queued[buyer] = False
        if not choice.chosen[buyer] and choice.weights[buyer] >= 0.0:
            _try_admitting(graph, choice, buyer, desk)
    for buyer in desk.flipped[: desk.counts[2]]:
        desk.has_flipped[buyer] = False
    return int(desk.counts[2])


@inner_kernel
def _read_ahead(graph: Graph, choice: Choice, desk: Desk) -> None:
    """Bring the channel into the processor's cache in order, which beats fetching it at random."""
    total = 0
    for slot in range(graph.starts[0], graph.starts[-1], 16):
        total += graph.neighbours[slot]
    for buyer in range(0, len(choice.weights), 8):
        total += (
            graph.starts[buyer]
            + choice.blockers[buyer]
            + (choice.weights[buyer] > 0.0)
            + choice.chosen[buyer]
            + desk.tallies[buyer]
        )
    desk.evicted[0] = total  # or else the compiler would leave all this out


@inner_kernel
def _try_admitting(graph: Graph, choice: Choice, buyer: int, desk: Desk) -> None:
    """Evict her rivals, fill the room that frees, heaviest first, and keep that if it pays."""
    weights, chosen, blockers = choice
    evictions, loss = 0, 0.0
    for rival in rivals_in(graph, buyer):
        desk.evicted[evictions] = rival
        evictions += chosen[rival]
        loss += weights[rival] * chosen[rival]
    evicted = desk.evicted[:evictions]
    if evictions > 0 and _weight_freed(graph, choice, buyer, evicted, desk) <= loss:
        return
    for rival in evicted:
        _set(graph, choice, rival, False)

    admissions, gain, entrant = 0, 0.0, buyer
    while entrant >= 0:
        _set(graph, choice, entrant, True)
        desk.admitted[admissions] = entrant
        admissions += 1
        gain += weights[entrant]
        entrant, heaviest = -1, NO_WEIGHT
        for rival in evicted:
            for other in rivals_in(graph, rival):
                if (blockers[other] == 0) & (weights[other] > heaviest) & ~chosen[other]:
                    entrant, heaviest = int(other), weights[other]

    if evictions == 0 or gain > loss * (1 + TIE):
        for entrant in desk.admitted[:admissions]:
            _note_flip(desk, entrant)
        for rival in evicted:
            _note_flip(desk, rival)
            for other in rivals_in(graph, rival):
                _enqueue(desk, choice, int(other))
    else:
        for entrant in desk.admitted[:admissions]:
            _set(graph, choice, entrant, False)
        for rival in evicted:
            _set(graph, choice, rival, True)


@inner_kernel
def _weight_freed(graph: Graph, choice: Choice, buyer: int, evicted: Integers, desk: Desk) -> float:
    """Of the buyer and all who would then fit beside her. Most tries end at this cheap bound."""
    # Tallies count up from a new base each time, which saves clearing them.
    span = len(desk.tallies) + 1
    base = desk.counts[3] = desk.counts[3] + 2 * span
    for rival in rivals_in(graph, buyer):
        desk.tallies[rival] = base + span
    freed = 0.0
    for rival in evicted:
        for other in rivals_in(graph, rival):
            tally = desk.tallies[other] = max(desk.tallies[other], base) + 1
            freed += max(choice.weights[other], 0.0) * (tally - base == choice.blockers[other])
    return freed


@inner_kernel
def _choose_heaviest(choice: Choice, everyone: Integers, desk: Desk) -> None:
    """When everyone conflicts. The buyer whom she has chosen stays until she is outweighed."""
    holder, winner, heaviest = -1, -1, NO_WEIGHT
    for buyer in everyone:
        if choice.chosen[buyer]:
            holder, choice.chosen[buyer] = buyer, False
        if choice.weights[buyer] > heaviest:
            winner, heaviest = buyer, choice.weights[buyer]
    if holder >= 0 and heaviest <= choice.weights[holder] * (1 + TIE):
        winner = holder
    if winner >= 0:
        choice.chosen[winner] = True
    for buyer in (holder, winner):
        if holder != winner and buyer >= 0:
            _note_flip(desk, buyer)


@inner_kernel
def _set(graph: Graph, choice: Choice, buyer: int, chosen: bool) -> None:
    choice.chosen[buyer] = chosen
    for rival in rivals_in(graph, buyer):
        choice.blockers[rival] += 1 if chosen else -1


@inner_kernel
def _enqueue(desk: Desk, choice: Choice, buyer: int) -> None:
    if not desk.queued[buyer] and not choice.chosen[buyer]:
        desk.queued[buyer], desk.queue[desk.counts[1]] = True, buyer
        desk.counts[1] = _after(desk, desk.counts[1])


@inner_kernel
def _after(desk: Desk, place: int) -> int:
    return place + 1 if place + 1 < len(desk.queue) else 0


@inner_kernel
def _note_flip(desk: Desk, buyer: int) -> None:
    if not desk.has_flipped[buyer]:
        desk.has_flipped[buyer], desk.flipped[desk.counts[2]] = True, buyer
        desk.counts[2] += 1


@inner_kernel
def quote(
    rivals: Indices, held: Flags, ticks: Integers, tick_sizes: Floats, reserve: float, buyer: int
) -> int:
    """Her entry price, rounded down to her own ticks. `rivals` includes all that she displaces."""
    premium, displaced = 0.0, 0
    for rival in rivals:
        if held[rival]:
            premium += ticks[rival] * tick_sizes[rival]
            displaced += 1
    premium += max(displaced - 1, 0) * reserve
    return int(min(premium / tick_sizes[buyer], _HIGHEST_QUOTE))
