"""A comparison in words, the same for the terminal and the dashboard."""

from collections.abc import Sequence
from typing import Any

from ..market.wording import amount
from .comparison import Entry, comparison_rows

HEADER = (
    "Mechanism",
    "Welfare",
    "Buyer utility",
    "Payments",
    "Buyers per channel",
    "Share of optimum",
    "Blocking buyers",
    "Largest regret",
    "Seconds",
)


def table_cells(entries: Sequence[Entry]) -> list[list[str]]:
    results = [entry.result for entry in entries if entry.result is not None]
    return [
        [
            row["mechanism"] + ("" if row["converged"] else "*"),
            *result.worded_metrics().values(),
            _share(row),
            amount(row["blocking_buyers"]),
            amount(row["max_regret"]),
            f"{row['seconds']:.2f}" if row["seconds"] >= 0.01 else "<0.01",
        ]
        for result, row in zip(results, comparison_rows(entries), strict=True)
    ]


def _share(row: dict[str, Any]) -> str:
    share = row["share_of_optimum"]
    if share is None:
        return "-"
    # Only the optimum itself may read 100%.
    text = f"{share if share > 1 - 1e-9 else min(share, 0.999):.1%}"
    return text if row["optimum_proven"] else f">={text}"


def table_notes(entries: Sequence[Entry]) -> list[str]:
    notes = []
    for entry in entries:
        if entry.result is None:
            notes.append(f"No {entry.mechanism}: {entry.refusal}.")
        elif not entry.result.converged:
            notes.append(f"* {entry.mechanism}: {entry.result.shortfall}.")
        elif entry.mechanism == "auction":
            notes.append("auction is our adaptation of SMASHER to a value on each bundle.")
    return notes
