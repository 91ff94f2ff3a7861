"""The main view: settings beside the player."""

from dataclasses import dataclass

import solara

from spectrum_market.market.errors import InputError
from spectrum_market.server.background import Job, Report, use_job
from spectrum_market.server.downloads import Downloads
from spectrum_market.server.link import Link
from spectrum_market.server.settings_panel import SettingsPanel
from spectrum_market.server.simulation import Run, record_run
from spectrum_market.server.tab import Tab
from spectrum_market.server.warm_up import await_warm_up
from spectrum_market.server.widgets import Box, Player, Status


@dataclass(frozen=True, eq=False)
class Shown:
    link: Link
    run: Run
    refusal: str = ""  # why this is not the market that was asked for


@solara.component
def WatchView(tab: Tab) -> None:
    catalogue, link, go = tab.catalogue, tab.link, tab.go

    def work(report: Report) -> Shown:
        await_warm_up(report)
        try:
            return Shown(link, record_run(catalogue.open(link), report))
        except InputError as error:
            if job.value is not None:
                raise
            return Shown(Link(), record_run(catalogue.open(Link()), report), str(error))

    job: Job[Shown] = use_job(work, [link, catalogue])
    shown = job.value
    problem = job.problem or ("" if job.activity or shown is None else shown.refusal)
    with Box("sm-body"):
        with Box("sm-sidebar"):
            SettingsPanel(tab)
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
            )
