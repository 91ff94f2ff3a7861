"""Two mechanisms side by side on one market, above the table of all of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import solara

from ...experiments.comparison import Entry, compare_mechanisms
from ...experiments.comparison_table import HEADER, table_cells, table_notes
from ...mechanisms.registry import MECHANISMS
from ...scenarios.scenario import Scenario
from ..state.link import Link
from ..state.tab import Tab
from ..work.background import Report, use_job
from ..work.simulation import still_run
from ..work.warm_up import await_warm_up
from .settings_panel import SettingsPanel
from .widgets import Box, ComparisonTable, Pane, Status

_DEFAULT_PANES = {"left": "matching", "right": "least-blocking"}


@dataclass(frozen=True, eq=False)
class Comparison:
    scenario: Scenario
    entries: tuple[Entry, ...]


@solara.component
def CompareView(tab: Tab) -> None:
    catalogue, link, go = tab.catalogue, tab.link, tab.go

    def work(report: Report) -> Comparison:
        await_warm_up(report)
        comparison = Comparison(catalogue.open(link), ())
        report.publish(comparison)
        for entry in compare_mechanisms(
            comparison.scenario.market, comparison.scenario.settings, report
        ):
            comparison = replace(comparison, entries=(*comparison.entries, entry))
            report.publish(comparison)
        return comparison

    job = use_job(work, [link.market_only, catalogue])
    comparison = None if job.problem else job.value
    entries = comparison.entries if comparison else ()
    waiting = list(MECHANISMS)[len(entries) :] if job.activity else ()
    with Box("sm-body"):
        with Box("sm-sidebar"):
            SettingsPanel(tab)
        with Box("sm-main"):
            Status(problem=job.problem and f"Not run: {job.problem}")
            with Box("sm-panes"):
                for side in _DEFAULT_PANES:
                    MechanismPane(side, comparison, link, go)
            ComparisonTable(
                header=list(HEADER),
                rows=table_cells(entries),
                notes=table_notes(entries),
                activity=f"{job.activity} (still to come: {', '.join(waiting)})" if waiting else "",
            )


@solara.component
def MechanismPane(
    side: str, comparison: Comparison | None, link: Link, go: Callable[[Link], None]
) -> None:
    name = link.option(side)
    name = name if name in MECHANISMS else _DEFAULT_PANES[side]
    entries = comparison.entries if comparison else ()
    entry = next((entry for entry in entries if entry.mechanism == name), None)

    def record() -> str:
        if comparison is None or entry is None or entry.result is None:
            return ""
        return still_run(comparison.scenario, entry.result).recording

    Pane(
        side=f"on the {side}",
        mechanisms={name: one.summary for name, one in MECHANISMS.items()},
        mechanism=name,
        recording=solara.use_memo(record, [entry]),
        absence=f"No {name}: {entry.refusal}." if entry else "Working…" if comparison else "",
        event_choose=lambda chosen: go(link.with_option(side, chosen)),
    )
