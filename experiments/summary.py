"""Means and 95% confidence intervals for each point and mechanism, in one pass over the rows."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from ..market.arrays import Floats
from ..market.outcome import METRICS
from .plan import Plan

MEASURES = (*METRICS, "rounds", "stable", "blocking_buyers", "max_regret")
ESTIMATES = tuple(name + part for name in MEASURES for part in ("", "_ci95"))


def margin_of_error(variance: ArrayLike, count: ArrayLike) -> Floats:
    """Half the width of Student's 95% interval for a mean; NaN for fewer than two runs."""
    counts = np.where(np.greater(count, 1), count, np.nan)
    return stdtrit(counts - 1, 0.975) * np.sqrt(np.divide(variance, counts))


def summarise(plan: Plan, rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """Runs that failed or did not converge are counted, and left out of the means."""
    good, failed = np.zeros((2, plan.groups), dtype=np.int64)
    means, squares = np.zeros((2, plan.groups, len(MEASURES)))
    errors: list[str | None] = [None] * plan.groups
    for index, row in enumerate(rows):
        group = index % plan.groups
        failed[group] += "error" in row
        errors[group] = errors[group] or row.get("error")
        if row["converged"]:  # Welford's update
            good[group] += 1
            sample = np.array([row[name] for name in MEASURES], dtype=np.float64)
            surprise = sample - means[group]
            means[group] += surprise / good[group]
            squares[group] += surprise * (sample - means[group])

    summary = pd.DataFrame(map(plan.trial, range(plan.groups))).drop(columns="seed")
    summary = summary.assign(runs=plan.runs, failed=failed, not_converged=plan.runs - good - failed)
    for place, name in enumerate(MEASURES):
        summary[name] = np.where(good > 0, means[:, place], np.nan)
        summary[f"{name}_ci95"] = margin_of_error(squares[:, place] / np.maximum(good - 1, 1), good)
    return summary.assign(first_error=errors)
