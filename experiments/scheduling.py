"""Dealing a plan's runs out in batches: here at first, and to other processes where that pays."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import closing
from itertools import islice

import loky

from ..market.errors import InputError
from .parcels import pack, run_parcel
from .plan import Plan
from .pools import DaskPool, LocalPool, Pool
from .trials import Batch, crashed, run_trials

# Long enough to dwarf the cost of handing a batch over, and the most that a crash can lose.
_BATCH_SECONDS = 0.25
# Workers take about 3 seconds to start.
_WORTH_WORKERS_SECONDS = 8.0


class Scheduler:
    def __init__(
        self, plan: Plan, pending: Iterator[int], count: int, save: Callable[[Batch], None]
    ) -> None:
        self._plan, self._pending, self._left, self._save = plan, pending, count, save
        self._batch_size, self._timed_runs, self._timed_seconds = 1, -1, 0.0
        self._parcel = b""

    def run(self, workers: int | None, scheduler: str | None) -> None:
        """`workers=None` uses every core if the first runs show that there is enough to do."""
        if scheduler is not None or workers != 1:
            try:  # now, before any run has changed what her code holds
                self._parcel = pack(self._plan)
            except InputError:
                if scheduler is not None or workers is not None:
                    raise
                workers = 1
        if scheduler is not None:
            with closing(DaskPool(scheduler)) as cluster:
                self._run_on(cluster)
            return
        cores = workers or loky.cpu_count()
        while self._left and (cores == 1 or (workers is None and not self._worth_workers())):
            self._finish(run_trials(self._plan, self._next_batch()))
        with closing(LocalPool(min(cores, self._left))) as pool:
            self._run_on(pool)

    def _worth_workers(self) -> bool:
        if self._timed_seconds < _BATCH_SECONDS:
            return False
        return self._left * self._timed_seconds / self._timed_runs > _WORTH_WORKERS_SECONDS

    def _next_batch(self) -> list[int]:
        return list(islice(self._pending, self._batch_size))

    def _finish(self, batch: Batch) -> None:
        self._save(batch)
        count = len(batch.records)
        self._left -= count
        self._timed_runs += count
        if self._timed_runs > 0:  # the very first run also loads the compiled code
            self._timed_seconds += batch.seconds
        fitting = int(count * _BATCH_SECONDS / max(batch.seconds, 1e-6))
        self._batch_size = max(1, min(fitting, 2 * self._batch_size))

    def _run_on(self, pool: Pool) -> None:
        under_way: dict[Future[Batch], list[int]] = {}
        while self._left:
            while len(under_way) < pool.width() and (indices := self._next_batch()):
                under_way[pool.submit(run_parcel, self._parcel, indices)] = indices
            done, _ = wait(under_way, timeout=1, return_when=FIRST_COMPLETED)
            done |= {future for future in under_way if future.cancelled()}
            suspects = [
                index
                for future in done
                for index in self._settle(pool, future, under_way.pop(future))
            ]
            if suspects:
                for future in list(under_way):
                    suspects += self._settle(pool, future, under_way.pop(future))
                self._retry_alone(pool, suspects)

    def _settle(self, pool: Pool, future: Future[Batch], indices: list[int]) -> list[int]:
        """Save a batch, or return its runs if its worker died."""
        try:
            batch = future.result()
        except (Exception, CancelledError) as error:
            pool.recover(error)
            return indices
        self._finish(batch)
        return []

    def _retry_alone(self, pool: Pool, suspects: list[int]) -> None:
        """Only a run that kills its worker twice more, with nothing beside it, is to blame."""
        for index in sorted(suspects):
            attempts = (pool.submit(run_parcel, self._parcel, [index]) for _ in range(2))
            if all(self._settle(pool, attempt, [index]) for attempt in attempts):
                self._finish(crashed(self._plan, index))
