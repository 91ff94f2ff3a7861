"""Long work off the page's thread, with progress, stopped when it is no longer wanted."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

import solara

from spectrum_market.market.errors import InputError

Value = TypeVar("Value")

_SECONDS_BETWEEN_REPORTS = 0.25


class Report(Protocol):
    """Say what is going on. It raises if the work has been abandoned, so call it often."""

    def __call__(self, activity: str, share: float | None = None) -> None: ...


class _Abandoned(BaseException):
    pass


@dataclass(frozen=True, eq=False)
class Job(Generic[Value]):
    value: Value | None = None  # the last result; it outlives later work that fails
    activity: str = ""  # empty when idle
    share: float | None = None
    problem: str = ""


def use_job(work: Callable[[Report], Value] | None, dependencies: list[Any]) -> Job[Value]:
    """Run `work` in a thread whenever `dependencies` change. None clears the result."""
    job: Job[Value]
    job, set_job = solara.use_state(Job())

    def start() -> Callable[[], None] | None:
        if work is None:
            set_job(Job())
            return None
        abandoned, last_report = threading.Event(), time.monotonic()

        def update(**changes: Any) -> None:
            if not abandoned.is_set():
                set_job(lambda old: old if abandoned.is_set() else replace(old, **changes))

        def report(activity: str, share: float | None = None) -> None:
            nonlocal last_report
            if abandoned.is_set():
                raise _Abandoned
            if time.monotonic() - last_report > _SECONDS_BETWEEN_REPORTS:
                last_report = time.monotonic()
                update(activity=activity, share=share)

        def finish() -> None:
            try:
                update(value=work(report), activity="")
            except _Abandoned:
                pass
            except InputError as error:
                update(problem=str(error), activity="")
            except Exception:
                logging.getLogger(__name__).exception("The dashboard's work failed")
                update(problem="Something went wrong; the terminal has the details", activity="")

        update(activity="Working…", share=None, problem="")
        threading.Thread(target=finish, daemon=True).start()
        return abandoned.set

    solara.use_effect(start, dependencies)
    return job
