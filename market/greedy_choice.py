"""The greedy seller rules: take the best `payment / (degree + 1)`, drop her neighbours, repeat.

They work on one channel's graph (`starts`, `neighbours`). Tie-breaks order equal scores.
"""

import numpy as np

from .arrays import Flags, Floats, Indices, Integers, Whole
from .compiled import inner_kernel, part_of_kernels
from .ties import TieBreaks, rank_of, tie_break_for

# In place of a rank, which is never negative.
OUT, REJECTED = -1, -2
# Indices are unsigned throughout, which spares a test for negative ones.
_ONE = np.uint64(1)


@inner_kernel
def rank_for(starts: Integers, exclusive: bool, buyer: int, offer: float) -> int:
    """The paper's rule counts her neighbours in the channel's whole graph."""
    return rank_of(offer / (1 if exclusive else starts[buyer + 1] - starts[buyer] + 1))


@inner_kernel
def outranks(ranks: Integers, tie_breaks: TieBreaks, one: Whole, other: Whole) -> bool:
    if ranks[one] != ranks[other]:
        return bool(ranks[one] > ranks[other])
    return ranks[one] != OUT and tie_break_for(tie_breaks, one) > tie_break_for(tie_breaks, other)


@inner_kernel
def _best_neighbour(
    starts: Integers, neighbours: Indices, ranks: Integers, tie_breaks: TieBreaks, buyer: int
) -> int:
    """The best of a buyer and her neighbours. The first loop has no branch to mispredict."""
    first, end = np.uint64(starts[buyer]), np.uint64(starts[buyer + 1])
    peak, best, tied = buyer, ranks[buyer], False
    for slot in range(first, end):
        rival = neighbours[slot]
        rank = ranks[rival]
        tied = (rank == best) | (tied & (rank < best))
        peak = rival if rank > best else peak
        best = max(best, rank)
    if tied:
        for slot in range(first, end):
            if outranks(ranks, tie_breaks, neighbours[slot], peak):
                peak = neighbours[slot]
    return peak


@inner_kernel
def reject_outranked(
    starts: Integers,
    neighbours: Indices,
    ranks: Integers,
    origins: Indices,
    tie_breaks: TieBreaks,
    path: Indices,
) -> int:
    """Turn the rank of each whom the greedy rule rejects to `REJECTED`, and count them.

    A proposer who outranks all her neighbours still in play is accepted whatever happens
    elsewhere. Climbing to such local peaks gives the greedy set without sorting. Climbs start
    only from `origins`, which may leave out any who do not conflict, such as the last winners.
    """
    rejections = 0
    for origin in origins:
        buyer, depth = origin, np.uint64(0)
        while ranks[origin] >= 0:
            peak = _best_neighbour(starts, neighbours, ranks, tie_breaks, buyer)
            if peak != buyer:
                path[depth], buyer = buyer, peak
                depth += _ONE
                continue
            for slot in range(np.uint64(starts[buyer]), np.uint64(starts[buyer + 1])):
                rival = neighbours[slot]
                rank = ranks[rival]
                ranks[rival] = REJECTED if rank >= 0 else rank
                rejections += rank >= 0
            if depth <= _ONE:
                break
            depth -= _ONE  # the one before the peak has just been rejected
            while depth > 0 and ranks[path[depth - _ONE]] < 0:
                depth -= _ONE
            if depth > 0:
                depth -= _ONE
                buyer = path[depth]
    return rejections


@inner_kernel
def reject_all_but_highest(ranks: Integers, tie_breaks: TieBreaks) -> int:
    """Likewise when everyone conflicts, where every rule comes down to the highest payment."""
    winner, rejections = -1, 0
    for buyer in range(len(ranks)):
        if ranks[buyer] >= 0:
            loser = buyer
            if winner < 0 or outranks(ranks, tie_breaks, buyer, winner):
                winner, loser = buyer, winner
            if loser >= 0:
                ranks[loser] = REJECTED
                rejections += 1
    return rejections


@part_of_kernels
def choose_greedy_residual(
    starts: Integers, neighbours: Indices, offers: Floats, tie_breaks: TieBreaks, accepted: Flags
) -> None:
    """Sakai, Togasaki and Yamazaki's GWMIN: degrees count only the proposers still in play.

    An offer is negative for a buyer who does not propose. It sets `accepted` for every buyer.
    """
    buyers = len(offers)
    degrees = np.zeros(buyers, np.int64)
    ranks = np.empty(buyers, np.int64)
    # A knockout bracket: node k holds the winner of nodes 2k and 2k + 1, node 1 the best of all.
    bracket = np.empty(2 * buyers, np.int64)
    for buyer in range(buyers):
        accepted[buyer] = False
        bracket[buyers + buyer] = buyer
        ranks[buyer] = OUT
        if offers[buyer] >= 0.0:
            for slot in range(starts[buyer], starts[buyer + 1]):
                degrees[buyer] += offers[neighbours[slot]] >= 0.0
            ranks[buyer] = rank_of(offers[buyer] / (degrees[buyer] + 1))
    for node in range(buyers - 1, 0, -1):
        _play(bracket, ranks, tie_breaks, node)

    while buyers > 0 and ranks[bracket[1]] != OUT:
        winner = bracket[1]
        accepted[winner] = True
        _rerank(bracket, ranks, tie_breaks, winner, OUT)
        for slot in range(starts[winner], starts[winner + 1]):
            loser = int(neighbours[slot])
            if ranks[loser] == OUT:
                continue
            _rerank(bracket, ranks, tie_breaks, loser, OUT)
            for onward in range(starts[loser], starts[loser + 1]):
                relieved = int(neighbours[onward])
                if ranks[relieved] != OUT:
                    degrees[relieved] -= 1
                    rank = rank_of(offers[relieved] / (degrees[relieved] + 1))
                    _rerank(bracket, ranks, tie_breaks, relieved, rank)


@inner_kernel
def _play(bracket: Integers, ranks: Integers, tie_breaks: TieBreaks, node: int) -> None:
    left, right = bracket[2 * node], bracket[2 * node + 1]
    bracket[node] = left if outranks(ranks, tie_breaks, left, right) else right


@inner_kernel
def _rerank(
    bracket: Integers, ranks: Integers, tie_breaks: TieBreaks, buyer: int, rank: int
) -> None:
    ranks[buyer] = rank
    node = (len(ranks) + buyer) // 2
    while node >= 1:
        _play(bracket, ranks, tie_breaks, node)
        if bracket[node] != buyer and rank != OUT:
            break  # scores only rise, so one who loses here had not won further up
        node //= 2
