"""The greedy seller rules: take the best `payment / (degree + 1)`, drop her neighbours, repeat.

Both kernels get one channel's graph (`starts`, `neighbours`) and `offers[buyer]`, which is
negative for a buyer who does not propose. They set `accepted[buyer]` for every buyer.
Equal scores are ordered by their tie-breaks.
"""

import numpy as np

from .arrays import Flags, Floats, Indices, Integers
from .compiled import inner_kernel, kernel
from .ties import TieBreaks, rank_of, tie_break_for

_OUT, _WON = -1, -2


@inner_kernel
def _outranks(ranks: Integers, tie_breaks: TieBreaks, one: int, other: int) -> bool:
    if ranks[one] != ranks[other]:
        return bool(ranks[one] > ranks[other])
    return ranks[one] != _OUT and tie_break_for(tie_breaks, one) > tie_break_for(tie_breaks, other)


@inner_kernel
def _best_neighbour(
    starts: Integers, neighbours: Indices, ranks: Integers, tie_breaks: TieBreaks, buyer: int
) -> int:
    """The best of a buyer and her neighbours. The first loop has no branch to mispredict."""
    around = neighbours[starts[buyer] : starts[buyer + 1]]
    peak, best, tied = buyer, ranks[buyer], False
    for rival in around:
        rank = ranks[rival]
        tied |= rank == best
        peak += (rival - peak) & -(rank > best)
        best = max(best, rank)
    if tied:
        for rival in around:
            if _outranks(ranks, tie_breaks, int(rival), peak):
                peak = int(rival)
    return peak


@inner_kernel
def choose_greedy(
    starts: Integers,
    neighbours: Indices,
    offers: Floats,
    tie_breaks: TieBreaks,
    accepted: Flags,
    scratch: tuple[Integers, Integers],
) -> None:
    """The paper's rule, with each buyer's degree in the channel's whole graph.

    A proposer who outranks all her neighbours still in play is accepted whatever happens
    elsewhere. Climbing to such local peaks gives the greedy set without sorting.

    On entry, `accepted` may flag any buyers who do not conflict, such as the last round's winners.
    Every conflict involves someone else, so climbs need to start only from the others.
    """
    ranks, path = scratch
    for buyer in range(len(offers)):
        score = offers[buyer] / (starts[buyer + 1] - starts[buyer] + 1)
        ranks[buyer] = max(rank_of(score), _OUT)  # a negative score has a negative rank

    for origin in range(len(offers)):
        if (ranks[origin] < 0) | accepted[origin]:
            continue
        path[0], depth = origin, 0
        while depth >= 0:
            buyer = path[depth]
            if ranks[buyer] < 0:
                depth -= 1
                continue
            peak = _best_neighbour(starts, neighbours, ranks, tie_breaks, buyer)
            if peak != buyer:
                depth += 1
                path[depth] = peak
                continue
            ranks[buyer] = _WON
            for rival in neighbours[starts[buyer] : starts[buyer + 1]]:
                ranks[rival] = _OUT
            depth -= 1
    for buyer in range(len(offers)):
        accepted[buyer] = ranks[buyer] != _OUT


@kernel
def choose_greedy_residual(
    starts: Integers, neighbours: Indices, offers: Floats, tie_breaks: TieBreaks, accepted: Flags
) -> None:
    """Sakai, Togasaki and Yamazaki's GWMIN: degrees count only the proposers still in play."""
    buyers = len(offers)
    degrees = np.zeros(buyers, np.int64)
    ranks = np.empty(buyers, np.int64)
    # A knockout bracket: node k holds the winner of nodes 2k and 2k + 1, node 1 the best of all.
    bracket = np.empty(2 * buyers, np.int64)
    for buyer in range(buyers):
        accepted[buyer] = False
        bracket[buyers + buyer] = buyer
        ranks[buyer] = _OUT
        if offers[buyer] >= 0.0:
            for slot in range(starts[buyer], starts[buyer + 1]):
                degrees[buyer] += offers[neighbours[slot]] >= 0.0
            ranks[buyer] = rank_of(offers[buyer] / (degrees[buyer] + 1))
    for node in range(buyers - 1, 0, -1):
        _play(bracket, ranks, tie_breaks, node)

    while buyers > 0 and ranks[bracket[1]] != _OUT:
        winner = bracket[1]
        accepted[winner] = True
        _rerank(bracket, ranks, tie_breaks, winner, _OUT)
        for slot in range(starts[winner], starts[winner + 1]):
            loser = int(neighbours[slot])
            if ranks[loser] == _OUT:
                continue
            _rerank(bracket, ranks, tie_breaks, loser, _OUT)
            for onward in range(starts[loser], starts[loser + 1]):
                relieved = int(neighbours[onward])
                if ranks[relieved] != _OUT:
                    degrees[relieved] -= 1
                    rank = rank_of(offers[relieved] / (degrees[relieved] + 1))
                    _rerank(bracket, ranks, tie_breaks, relieved, rank)


@inner_kernel
def _play(bracket: Integers, ranks: Integers, tie_breaks: TieBreaks, node: int) -> None:
    left, right = bracket[2 * node], bracket[2 * node + 1]
    bracket[node] = left if _outranks(ranks, tie_breaks, left, right) else right


@inner_kernel
def _rerank(
    bracket: Integers, ranks: Integers, tie_breaks: TieBreaks, buyer: int, rank: int
) -> None:
    ranks[buyer] = rank
    node = (len(ranks) + buyer) // 2
    while node >= 1:
        _play(bracket, ranks, tie_breaks, node)
        if bracket[node] != buyer and rank != _OUT:
            break  # scores only rise, so one who loses here had not won further up
        node //= 2
