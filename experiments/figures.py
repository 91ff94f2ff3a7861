"""A summary as four panels, one for each of the paper's metrics."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..display.style import save_figure
from ..scenarios.files import replaced_atomically

# In the order of the paper's Figures 3 and 4.
PANELS = {
    "social_welfare": "Social welfare",
    "total_payment": "Total payment",
    "mean_buyer_utility": "Mean buyer utility",
    "channel_utilization": "Buyers per channel",
}
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "os^Dv<>"
_DASHES = ("-", "--", ":", "-.")
_MOST_LINES = 12


def draw_summary(
    summary: pd.DataFrame, keys: Sequence[str], paths: Sequence[Path], x_label: str = ""
) -> None:
    """The first key runs along x. Each mechanism, at each value of the other keys, is a line."""
    x, *others = [*keys, "mechanism"]
    lines = list(summary.groupby(others, sort=False)) if others else [((), summary)]
    values = list(dict.fromkeys(summary[x]))
    kinds = summary["mechanism"].nunique()
    numeric = not isinstance(values[0], str)
    figure = Figure(figsize=(7, 5.4), layout="constrained")
    panels = figure.subplots(2, 2).flat
    for axes, letter, (metric, title) in zip(panels, "abcd", PANELS.items(), strict=True):
        for number, (key, line) in enumerate(lines[:_MOST_LINES]):
            line = line.sort_values(x) if numeric else line
            look = number % kinds if kinds > 1 and key else number
            dashes = _DASHES[number // kinds % len(_DASHES)] if numeric else ""
            axes.errorbar(
                line[x]
                if numeric
                else np.arange(len(line)) + 0.3 * (number - (len(lines) - 1) / 2) / len(lines),
                line[metric],
                line[f"{metric}_ci95"],
                fmt=_MARKERS[look % len(_MARKERS)] + dashes,
                color=_COLOURS[look % len(_COLOURS)],
                markerfacecolor="white" if number // kinds % 2 else None,
                markersize=4.5,
                linewidth=1.2,
                capsize=2,
                label=", ".join(
                    [*key[-1:], *(f"{k} = {v}" for k, v in zip(others[:-1], key[:-1], strict=True))]
                ),
            )
        axes.set_title(f"({letter}) {title}", loc="left", fontsize="medium")
        axes.set_xlabel(x_label or x)
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
        if not numeric:
            axes.set_xticks(range(len(values)), values, rotation=20 * (len(values) > 3))
            axes.set_xlim(-0.5, len(values) - 0.5)
        elif min(values) > 0 and max(values) / min(values) >= 50:
            axes.set_xscale("log")
        if numeric and len(values) <= 8:
            axes.set_xticks(values, [f"{value:g}" for value in values])

    runs = summary["runs"].iloc[0]
    note = f"Means of {runs:,} runs, with 95% confidence intervals" if runs > 1 else "Single runs"
    if left_out := (summary["failed"] + summary["not_converged"]).sum():
        note += f"; {left_out:,} failed or unconverged runs left out"
    if len(lines) > _MOST_LINES:
        note += f"; first {_MOST_LINES} of {len(lines)} lines"
    figure.supxlabel(note, fontsize="small", color="#555555")
    if others:
        # Left to itself, matplotlib would drop a name that starts with an underscore.
        handles: list[Any] = figure.axes[0].containers
        labels = [f" {handle.get_label()}" for handle in handles]
        figure.legend(
            handles, labels, loc="outside upper center", ncols=2, frameon=False, fontsize="small"
        )
    for path in paths:
        with replaced_atomically(path) as draft:
            save_figure(figure, draft, path.suffix[1:])
