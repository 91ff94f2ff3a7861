"""Every mechanism on one market, measured against the optimum."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..market.errors import InputError
from ..market.interference import interference_from_pairs
from ..market.market import Market
from ..market.rules import Rules
from ..market.valuations import valuations_from_bids
from ..mechanisms.machinery.progress import Progress, no_progress
from ..mechanisms.registry import MECHANISMS
from ..mechanisms.result import Result
from ..mechanisms.running import run_mechanism


@dataclass(frozen=True, eq=False)
class Entry:
    mechanism: str
    result: Result | None
    seconds: float = 0.0
    refusal: str = ""  # why there is no result


def compare_mechanisms(
    market: Market,
    rules: Rules,
    progress: Progress = no_progress,
    names: Sequence[str] = tuple(MECHANISMS),
) -> Iterator[Entry]:
    optimum = None
    for name in names:
        if name == "vcg" and optimum is not None and (refusal := _hopeless(optimum, rules)):
            yield Entry(name, None, refusal=refusal)
            continue
        try:
            _load(name, progress)
            started = time.perf_counter()
            result = run_mechanism(name, market, rules, progress)
            entry = Entry(name, result, time.perf_counter() - started)
        except InputError as error:
            entry = Entry(name, None, refusal=str(error))
        if name == "optimal":
            optimum = entry
        yield entry


def _load(name: str, progress: Progress) -> None:
    """Run the mechanism on one buyer, so that its time will not include imports and compiling."""
    progress(f"Loading {name}")
    lone_buyer = Market(
        buyers=("A",),
        channels=("1",),
        owners=("1",),
        reserves=np.zeros(1),
        valuations=valuations_from_bids([[((0,), 1.0)]], [False]),
        interference=interference_from_pairs(1, [None]),
        positions=np.zeros((1, 2)),
        ranges=np.full(1, np.nan),
        bounds=(0.0, 0.0, 1.0, 1.0),
    )
    run_mechanism(name, lone_buyer, Rules())


def _hopeless(optimum: Entry, rules: Rules) -> str:
    if optimum.result is None:
        return optimum.refusal
    if not optimum.result.solver["proven_optimal"]:
        in_time = "within_precision" in optimum.result.solver
        return "it needs a proven optimum" + ("" if in_time else "; raise time_limit")
    winners = np.count_nonzero(optimum.result.outcome.holds.any(axis=0))
    # The first second or two of `optimal` go on its warm start, which is not repeated.
    needed = winners * (optimum.seconds - 2.0)
    if needed > 2 * rules.time_limit:
        return (
            f"it needs one more optimum for each of {winners} winners, roughly "
            f"{needed:,.0f} seconds; raise time_limit"
        )
    return ""


def comparison_rows(entries: Sequence[Entry]) -> list[dict[str, Any]]:
    """A row for each entry with a result. The share is of the optimum's bound, if there is one."""
    results = [(entry.result, entry.seconds) for entry in entries if entry.result is not None]
    solver = next((result.solver for result, _ in results if "welfare_bound" in result.solver), {})
    bound = solver.get("welfare_bound")

    def share(welfare: float) -> float | None:
        return None if bound is None else welfare / bound if bound else 1.0

    return [
        {
            **result.to_row(),
            "share_of_optimum": share(result.metrics["social_welfare"]),
            "optimum_proven": bool(solver.get("proven_optimal", False)),
            "seconds": seconds,
        }
        for result, seconds in results
    ]
