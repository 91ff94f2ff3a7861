"""Means and 95% confidence intervals for each point and mechanism, in one pass over the rows."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from ..market.arrays import Floats
from ..market.outcome import METRICS
from ..market.wording import estimate
from ..mechanisms.result import CLASS_FIGURES
from ..model.trial_model import class_columns
from .plan import Plan

MEASURES = (*METRICS, "rounds", "stable", "blocking_buyers", "max_regret")
SUMMARY_CAPTION = "Means, with the half-width of their 95% confidence intervals"
_SHOWN = {
    "social_welfare": "Welfare",
    "mean_buyer_utility": "Buyer utility",
    "total_payment": "Payments",
    "channel_utilization": "Buyers/channel",
    "blocking_buyers": "Blocking",
}


def measures_of(plan: Plan) -> list[str]:
    return [*MEASURES, *class_columns(plan.strategies)]


def margin_of_error(variance: ArrayLike, count: ArrayLike) -> Floats:
    """Half the width of Student's 95% interval for a mean; NaN for fewer than two runs."""
    counts = np.where(np.greater(count, 1), count, np.nan)
    return stdtrit(counts - 1, 0.975) * np.sqrt(np.divide(variance, counts))


def summarise(plan: Plan, rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """Runs that failed or did not converge are counted, and left out of the means."""
    good, failed = np.zeros((2, plan.groups), dtype=np.int64)
    measures = measures_of(plan)
    counts, means, squares = np.zeros((3, plan.groups, len(measures)))
    errors: list[str | None] = [None] * plan.groups
    for index, row in enumerate(rows):
        group = index % plan.groups
        failed[group] += "error" in row
        errors[group] = errors[group] or row.get("error")
        if row["converged"]:  # Welford's update
            good[group] += 1
            sample = np.array([row.get(name) for name in measures], dtype=np.float64)
            present = ~np.isnan(sample)  # a class may have no members
            counts[group] += present
            sample = np.where(present, sample, means[group])
            surprise = sample - means[group]
            means[group] += surprise / np.maximum(counts[group], 1)
            squares[group] += surprise * (sample - means[group])

    summary = pd.DataFrame(map(plan.trial, range(plan.groups))).drop(columns="seed")
    summary = summary.assign(runs=plan.runs, failed=failed, not_converged=plan.runs - good - failed)
    for place, name in enumerate(measures):
        count = counts[:, place]
        summary[name] = np.where(count > 0, means[:, place], np.nan)
        summary[f"{name}_ci95"] = margin_of_error(
            squares[:, place] / np.maximum(count - 1, 1), count
        )
    return summary.assign(first_error=errors)


def summary_table(summary: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """A header and rows in words: each mean with its margin of error."""
    keys = list(summary.columns[: summary.columns.get_loc("runs")])
    shown = dict(_SHOWN)
    for name in summary:
        figure, _, label = name.partition("_")
        if figure in CLASS_FIGURES and f"{name}_ci95" in summary:
            shown[name] = f"{label}: {figure}"
    return [*keys, "Runs", *shown.values()], [
        [
            *(str(row[key]) for key in keys),
            f"{row['runs'] - row['failed'] - row['not_converged']:,}",
            *(estimate(row[name], row[f"{name}_ci95"]) for name in shown),
        ]
        for row in summary.to_dict("records")
    ]
