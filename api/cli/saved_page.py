"""The page of `run --html`."""

from pathlib import Path

from spectrum_market.mechanisms.registry import built_in
from spectrum_market.mechanisms.result import Result
from spectrum_market.scenarios.files import written_atomically
from spectrum_market.scenarios.scenario import Scenario
from spectrum_market.server.state.limits import DASHBOARD_LIMITS
from spectrum_market.server.work.simulation import record_run, still_run


def save_page(scenario: Scenario, result: Result, path: Path) -> None:
    scenario.market.check_within(DASHBOARD_LIMITS)
    mechanism = built_in(result.mechanism)
    run = (
        record_run(scenario, mechanism, lambda *_: None)
        if mechanism.has_rounds
        else still_run(scenario, result)
    )
    with written_atomically(path) as file:
        file.write(run.page)
