"""The files that a tab can download."""

import solara

from spectrum_market.scenarios.csv_output import csv_text
from spectrum_market.scenarios.market_json import market_json
from spectrum_market.server.background import Report, use_job
from spectrum_market.server.simulation import Run, played_model
from spectrum_market.server.standalone import standalone_page
from spectrum_market.server.widgets import Box, DownloadButtons, Status

_FILES = {
    "run.html": "This run as one page that plays with no server and no network",
    "market.json": "This market and its rules, for spectrum-market run",
    "rounds.csv": "The metrics and counts of every round",
    "agents.csv": "Every buyer's and seller's utility in every round",
    "offers.csv": "Every offer and its answer",
}


@solara.component
def Downloads(run: Run | None) -> None:
    wanted, set_wanted = solara.use_state("")

    def prepare(report: Report) -> dict[str, str] | None:
        return {"name": wanted, "text": _content(wanted, run, report)} if run else None

    job = use_job(prepare if wanted in _FILES else None, [wanted, run])
    with Box("sm-contents"):
        DownloadButtons(
            files=_FILES,
            ready=job.value,
            event_ask=set_wanted,
            event_saved=lambda _: set_wanted(""),
        )
        Status(activity=job.activity, share=job.share, problem=job.problem)


def _content(name: str, run: Run, report: Report) -> str:
    if name == "run.html":
        return standalone_page(run.scenario.name, run.result.seed, run.recording)
    if name == "market.json":
        return "".join(market_json(run.scenario.market, run.scenario.settings))
    model = played_model(run.scenario, report, record_agents=name == "agents.csv")
    return csv_text(model.frame_makers()[name.removesuffix(".csv")]())
