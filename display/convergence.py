"""A run's course, drawn with matplotlib."""

from typing import Any

import numpy as np

from ..market.rounds import RoundRecord
from .regret import regret_by_round
from .style import COLOURS, GREY, new_axes


def draw_convergence(series: Any, record: RoundRecord | None, title: str) -> Any:
    """`series` has a row a round. Without a `record` there is no panel for the regret."""
    panels = new_axes((6.6, 5.6), rows=2 if record is None else 3)
    rounds = series["round"]
    panels[0].plot(rounds, series["social_welfare"], color=COLOURS[0], linewidth=1, label="welfare")
    panels[0].plot(rounds, series["total_payment"], color=GREY, linewidth=1, label="payments")
    panels[0].legend(
        frameon=False,
        fontsize="small",
        ncols=2,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        borderpad=0,
    )
    panels[0].set_title(title, loc="left", fontsize="medium")
    panels[0].set_ylabel("Money")
    if record is None:
        refused = series["rejections"]
    else:
        refused = np.bincount(record.rounds - 1, record.asked != record.chosen, record.length)
        panels[2].plot(*regret_by_round(record), color=COLOURS[2], linewidth=1)
        panels[2].set_ylabel("Total regret")
    panels[1].plot(rounds, refused, color=COLOURS[5], linewidth=1)
    panels[1].set_ylabel("Offers refused")
    panels[-1].set_xlabel("Round")
    for axes in panels:
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return panels
