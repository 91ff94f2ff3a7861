"""What counts as a tie, and the random numbers that break one.

A tie-break is a hash of (seed, round, agent, option), not the next number of a running stream.
An outcome therefore does not depend on the order in which agents act, or on who is skipped.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Indices, Integers, Whole
from .compiled import inner_kernel

# Amounts this close, relative to their size, differ only by rounding: 3 * 0.1 ties with 0.3.
TIE = 1e-13

_BUYER, _SELLER = 0, 1


@inner_kernel
def draw(tie_break: int, option: Whole) -> int:
    """A 63-bit number for `option`, derived from `tie_break` by SplitMix64's mixing function."""
    bits = np.uint64(tie_break) + np.uint64(option + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1)))


@inner_kernel
def buyer_tie_break(seed: int, round_number: int, buyer: Whole) -> int:
    return draw(draw(draw(seed, _BUYER), round_number), buyer)


@inner_kernel
def seller_tie_break(seed: int, round_number: int, channel: int) -> int:
    return draw(draw(draw(seed, _SELLER), round_number), channel)


def buyer_tie_breaks(seed: int, round_number: int, buyers: int) -> Integers:
    tie_breaks = np.empty(buyers, np.int64)
    _fill_tie_breaks(seed, round_number, tie_breaks)
    return tie_breaks


@inner_kernel
def _fill_tie_breaks(seed: int, round_number: int, tie_breaks: Integers) -> None:
    for buyer in range(len(tie_breaks)):
        tie_breaks[buyer] = buyer_tie_break(seed, round_number, buyer)


class TieBreaks(NamedTuple):
    """One seller's tie-breaks in one round, for buyers who may have been renumbered."""

    tie_break: int
    buyers: Indices  # each one's place in the market


@inner_kernel
def tie_break_for(tie_breaks: TieBreaks, buyer: Whole) -> int:
    return draw(tie_breaks.tie_break, int(tie_breaks.buyers[buyer]))


@inner_kernel
def rank_of(score: float) -> int:
    """An integer that orders scores >= 0 and ignores their last 12 bits, which hold rounding."""
    return int((np.float64(score).view(np.int64) + 2048) >> 12)


def ranks_of(scores: Floats) -> Integers:
    """`rank_of` for a whole array."""
    return (scores.view(np.int64) + 2048) >> 12
