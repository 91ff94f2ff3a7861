"""The exact seller rule: a maximum-weight independent set, by dynamic programming.

Proposers are decided one at a time. All that the past says about the future is which of the
undecided are shut out, so partial choices that shut out the same buyers merge into one state.
Radio interference is local, which keeps the states few; ties cost nothing extra.
"""

import numpy as np

from .arrays import Flags, Floats, Indices, Integers
from .compiled import inner_kernel, part_of_kernels
from .ties import TIE, TieBreaks, draw, tie_break_for

# For one connected group of proposers. Memory stays below about 500 MB.
MAX_STATE_WORDS = 8_000_000

_WORD = 62
_UNSEEN, _WAITING = -1, -2


@part_of_kernels
def choose_exact(
    starts: Integers, neighbours: Indices, offers: Floats, tie_breaks: TieBreaks, accepted: Flags
) -> bool:
    """Accept the non-interfering proposers who pay most in all. False if that is too hard.

    The arguments are those of `choose_greedy_residual`.
    """
    buyers = len(offers)
    places = np.empty(buyers, np.int64)
    for buyer in range(buyers):
        accepted[buyer] = False
        places[buyer] = _UNSEEN
    group = np.empty(buyers, np.int64)
    for buyer in range(buyers):
        if offers[buyer] >= 0.0 and places[buyer] == _UNSEEN:
            size = _order_group(starts, neighbours, offers, buyer, places, group)
            if not _solve_group(
                starts, neighbours, offers, tie_breaks, places, group[:size], accepted
            ):
                return False
    return True


@inner_kernel
def _order_group(
    starts: Integers,
    neighbours: Indices,
    offers: Floats,
    origin: int,
    places: Integers,
    group: Integers,
) -> int:
    """List the proposers connected to `origin`, keeping the border of the undecided short.

    `group[:place]` are ordered and `group[place:size]` are the border. Returns the size.
    """
    group[0], place, size = origin, 0, 1
    while place < size:
        pick, fewest = place, len(offers)
        for candidate in range(size - 1, place - 1, -1):
            unseen = 0
            for slot in range(starts[group[candidate]], starts[group[candidate] + 1]):
                unseen += offers[neighbours[slot]] >= 0.0 and places[neighbours[slot]] == _UNSEEN
            if unseen < fewest:
                pick, fewest = candidate, unseen
            if unseen == 0:
                break
        buyer = group[pick]
        for later in range(pick, place, -1):
            group[later] = group[later - 1]
        group[place], places[buyer] = buyer, place
        for slot in range(starts[buyer], starts[buyer + 1]):
            rival = neighbours[slot]
            if offers[rival] >= 0.0 and places[rival] == _UNSEEN:
                places[rival], group[size] = _WAITING, rival
                size += 1
        place += 1
    return size


@inner_kernel
def _luck(offer: float, tie_breaks: TieBreaks, buyer: int) -> int:
    """Among equal payments the set with the highest sum of these wins.

    They centre on 0, so that size gives a set no edge; but a free rider who fits is accepted.
    """
    luck = tie_break_for(tie_breaks, buyer) >> 23
    return luck - (1 << 39) if offer > 0.0 else luck + 1


@part_of_kernels
def _solve_group(
    starts: Integers,
    neighbours: Indices,
    offers: Floats,
    tie_breaks: TieBreaks,
    places: Integers,
    group: Integers,
    accepted: Flags,
) -> bool:
    words = len(group) // _WORD + 1
    # One layer of states: who is shut out (a bit a place), and the best way to get there.
    shut, paid, lucks = np.zeros((1, words), np.int64), np.zeros(1), np.zeros(1, np.int64)
    count, total = 1, 0
    trail = []  # for each place and state: 2 * (the state before) + (1 if she was accepted)
    for place in range(len(group)):
        total += count
        if total * words > MAX_STATE_WORDS:
            return False
        buyer = group[place]
        own_word, own_bit = place // _WORD, 1 << (place % _WORD)
        own_luck = _luck(offers[buyer], tie_breaks, buyer)
        rivals = np.zeros(words, np.int64)
        for slot in range(starts[buyer], starts[buyer + 1]):
            later = places[neighbours[slot]]
            if later > place:
                rivals[later // _WORD] |= 1 << (later % _WORD)

        next_shut = np.empty((2 * count, words), np.int64)
        next_paid, next_lucks = np.empty(2 * count), np.empty(2 * count, np.int64)
        origins, table = np.empty(2 * count, np.int64), np.zeros(4 * count + 1, np.int64)
        next_count = 0
        for state in range(count):
            for taken in range(1 if shut[state, own_word] & own_bit else 2):
                for word in range(words):
                    next_shut[next_count, word] = shut[state, word] | (taken * rivals[word])
                next_shut[next_count, own_word] &= ~own_bit
                payment = paid[state] + taken * offers[buyer]
                luck = lucks[state] + taken * own_luck
                twin = _find_or_add(table, next_shut, next_count)
                if twin == next_count:
                    next_count += 1
                elif abs(payment - next_paid[twin]) <= TIE * payment:
                    if luck < next_lucks[twin]:
                        continue
                elif payment < next_paid[twin]:
                    continue
                next_paid[twin], next_lucks[twin], origins[twin] = payment, luck, 2 * state + taken
        shut, paid, lucks, count = next_shut, next_paid, next_lucks, next_count
        trail.append(origins)

    state = 0
    for place in range(len(group) - 1, -1, -1):
        accepted[group[place]] = trail[place][state] & 1
        state = trail[place][state] >> 1
    return True


@inner_kernel
def _find_or_add(table: Integers, rows: Integers, row: int) -> int:
    """The earlier row equal to `row`, or else `row` itself. The hash table holds row + 1."""
    key = 0
    for word in range(rows.shape[1]):
        key = draw(key, rows[row, word])
    slot = key % len(table)
    while table[slot] > 0:
        other, word = table[slot] - 1, 0
        while word < rows.shape[1] and rows[other, word] == rows[row, word]:
            word += 1
        if word == rows.shape[1]:
            return other
        slot = slot + 1 if slot + 1 < len(table) else 0
    table[slot] = row + 1
    return row
