"""Playing one large market on several cores."""

import multiprocessing
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

import numpy as np

from ....market.arrays import Integers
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
    """Each core has a share of the buyers propose, and then answers a share of the channels."""

    def __init__(
        self, rule: OtherRule, terms: Terms, state: State, pool: ThreadPoolExecutor, cores: int
    ) -> None:
        self._pool = pool
        self._players = [
            partial(play_rounds, rule, terms, state, new_desk(terms)) for _ in range(cores)
        ]
        edges = [len(terms.order) * core // cores for core in range(cores + 1)]
        by_conflicts = np.argsort(np.ptp(terms.interference.starts, axis=1))
        there_and_back = np.resize([*range(cores), *reversed(range(cores))], len(by_conflicts))
        self._proposing = [(buyers, by_conflicts[:0]) for buyers in pairwise(edges)]
        self._answering = [((0, 0), by_conflicts[there_and_back == core]) for core in range(cores)]

    def play(self, first: int, last: int) -> tuple[int, int]:
        for round_number in range(first, last + 1):
            self._half_round(self._proposing, round_number)
            endings = self._half_round(self._answering, round_number)
            if RUNNING not in endings or max(endings) > CONVERGED:
                return round_number, max(endings)
        return last, RUNNING

    def _half_round(self, shares: list[tuple[tuple[int, int], Integers]], number: int) -> list[int]:
        own, *others = (
            partial(player, *share, number, number)
            for player, share in zip(self._players, shares, strict=True)
        )
        started = [self._pool.submit(other) for other in others]
        return [own()[1], *(other.result()[1] for other in started)]
