"""Playing one large market on several cores."""

import multiprocessing
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ....market.seller_choice import OtherRule
from ..fused import CONVERGED, RUNNING
from .loops import State, Terms, new_desk, play_rounds

_BUYERS_PER_CORE = 4000
_MOST_CORES = 4


def cores_for(buyers: int) -> int:
    """Only one in a worker of a sweep, Dask or `mesa.batch_run`: other workers use the rest."""
    if buyers < 2 * _BUYERS_PER_CORE or multiprocessing.parent_process() or _is_dask_worker():
        return 1
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(available or 1, _MOST_CORES, buyers // _BUYERS_PER_CORE)


def _is_dask_worker() -> bool:
    try:
        return bool(sys.modules["distributed"].get_worker())
    except (KeyError, ValueError):
        return False


class Crew:
    """The buyers of each part propose at once; then the channels are answered at once."""

    def __init__(
        self, rule: OtherRule, terms: Terms, state: State, pool: ThreadPoolExecutor
    ) -> None:
        self._rule, self._terms, self._state, self._pool = rule, terms, state, pool
        self._desks = [new_desk(terms) for _ in state.counts]
        conflicts, parts = np.ptp(terms.interference.starts, axis=1), len(self._desks)
        there_and_back = np.resize([*range(parts), *reversed(range(parts))], len(conflicts))
        self._channels = [np.argsort(conflicts)[there_and_back == part] for part in range(parts)]

    def play(self, first: int, last: int) -> tuple[int, int]:
        for round_number in range(first, last + 1):
            self._half_round(round_number, answering=False)
            endings = self._half_round(round_number, answering=True)
            if RUNNING not in endings or max(endings) > CONVERGED:
                return round_number, max(endings)
        return last, RUNNING

    def _half_round(self, number: int, answering: bool) -> list[int]:
        def play(part: int) -> int:
            half = (~part, self._channels[part]) if answering else (part, self._channels[part][:0])
            return play_rounds(
                self._rule, self._terms, self._state, self._desks[part], *half, number, number
            )[1]

        others = [self._pool.submit(play, part) for part in range(1, len(self._desks))]
        return [play(0), *(other.result() for other in others)]
