"""The main view: settings beside the player."""

from dataclasses import dataclass

import solara

from ...market.errors import InputError, unknown
from ...mechanisms.registry import DEFAULT_MECHANISM, MECHANISMS
from ..state.link import Link
from ..state.tab import Tab
from ..work.background import Job, Report, problem_of, use_job
from ..work.simulation import Run, record_run
from ..work.warm_up import await_warm_up
from .downloads import Downloads
from .settings_panel import SettingsPanel
from .widgets import Box, Player, Status

# What the verdict offers when an outcome is not stable.
_REMEDY = "bargaining"


@dataclass(frozen=True, eq=False)
class Shown:
    link: Link
    run: Run
    refusal: str = ""  # why this is not the market that was asked for


@solara.component
def WatchView(tab: Tab) -> None:
    catalogue, link, go = tab.catalogue, tab.link, tab.go
    mechanism = catalogue.mechanism(link.option("mechanism"))

    def work(report: Report) -> Shown:
        await_warm_up(report)
        try:
            if (name := link.option("mechanism")) not in ("", mechanism.name):
                raise InputError(unknown("mechanism", name, catalogue.mechanisms))
            return Shown(link, record_run(catalogue.open(link), mechanism, report))
        except Exception as error:
            if job.value is not None:
                raise
            usual = Link().with_option("mechanism", DEFAULT_MECHANISM)
            run = record_run(catalogue.open(usual), MECHANISMS[DEFAULT_MECHANISM], report)
            return Shown(usual, run, problem_of(error))

    job: Job[Shown] = use_job(work, [link, catalogue])
    shown = job.value
    problem = job.problem or ("" if job.activity or shown is None else shown.refusal)
    with Box("sm-body"):
        with Box("sm-sidebar"):
            SettingsPanel(tab, mechanism.name)
            Downloads(shown.run if shown else None)
        with Box("sm-main"):
            Status(
                activity=job.activity,
                share=job.share,
                problem=problem and f"Not run: {problem}\nThe market below is a different one.",
                remedy="Show its settings" if shown else "",
                event_mend=lambda _: shown and go(shown.link),
            )
            Player(
                recording=shown.run.recording if shown else "",
                movable=True,
                event_move=lambda move: shown and go(shown.link.with_edit("move", *move)),
                remedy=_REMEDY,
                event_mend=lambda _: shown and go(shown.link.with_option("mechanism", _REMEDY)),
            )
