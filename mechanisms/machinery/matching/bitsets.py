"""The greedy seller rule for small markets, where a set of buyers fits in two machine words."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ....market.arrays import Indices, Integers
from ....market.compiled import inner_kernel
from ....market.greedy_choice import REJECTED, outranks
from ....market.interference import Interference
from ....market.ties import TieBreaks

Word = np.uint64
Words = NDArray[Word]

MOST_BUYERS = 128
_NONE, _ONE, _WORD = np.uint64(0), np.uint64(1), np.uint64(64)


def rival_sets(interference: Interference) -> Words:
    """At `[channel, buyer]` her rivals, as a low and a high word. Empty for a larger market."""
    degrees = np.diff(interference.starts)
    if degrees.shape[1] > MOST_BUYERS:
        return np.empty((0, 0, 2), np.uint64)
    rivals = np.zeros((*degrees.shape, MOST_BUYERS), np.bool_)
    for channel, starts in enumerate(interference.starts):
        buyers = np.arange(degrees.shape[1]).repeat(degrees[channel])
        rivals[channel, buyers, interference.neighbours[starts[0] : starts[-1]]] = True
    return np.packbits(rivals, axis=2, bitorder="little").view("<u8").astype(np.uint64)


@inner_kernel
def reject_outranked_few(
    rivals: Words, ranks: Integers, origins: Indices, tie_breaks: TieBreaks
) -> int:
    """As `reject_outranked`, but it looks only at rivals who are still in play."""
    buyers = np.uint64(len(ranks))
    low = high = new_low = new_high = _NONE
    for buyer in range(min(buyers, _WORD)):
        low |= np.uint64(ranks[buyer] >= 0) << buyer
    for buyer in range(_WORD, buyers):
        high |= np.uint64(ranks[buyer] >= 0) << buyer - _WORD
    for origin in origins:
        bit_low, bit_high = _only(np.uint64(origin))
        new_low, new_high = new_low | bit_low, new_high | bit_high

    out_low, out_high = low, high
    while new_low | new_high:
        last, peak = buyers, _first(new_low, new_high)
        while peak != last:
            last = peak
            peak = _best(last, rivals[last, 0] & low, rivals[last, 1] & high, ranks, tie_breaks)
        low, high = low & ~rivals[peak, 0], high & ~rivals[peak, 1]
        bit_low, bit_high = _only(peak)
        new_low, new_high = new_low & low & ~bit_low, new_high & high & ~bit_high

    out_low, out_high, rejections = out_low & ~low, out_high & ~high, 0
    for buyer in range(buyers):
        is_out = (out_low if buyer < _WORD else out_high) >> buyer % _WORD & _ONE
        ranks[buyer] = REJECTED if is_out else ranks[buyer]
        rejections += bool(is_out)
    return rejections


@inner_kernel
def _best(buyer: Word, low: Word, high: Word, ranks: Integers, tie_breaks: TieBreaks) -> Word:
    peak, best = buyer, ranks[buyer]
    while low | high:
        rival = _first(low, high)
        low, high = low & low - _ONE, high & high - np.uint64(low == 0)
        rank = ranks[rival]
        if rank == best and outranks(ranks, tie_breaks, rival, peak):
            peak = rival
        peak, best = rival if rank > best else peak, max(best, rank)
    return peak


@inner_kernel
def _first(low: Word, high: Word) -> Word:
    return trailing_zeros(low) if low else trailing_zeros(high) + _WORD


@inner_kernel
def _only(buyer: Word) -> tuple[Word, Word]:
    bit = _ONE << buyer % _WORD
    return (bit, _NONE) if buyer < _WORD else (_NONE, bit)
