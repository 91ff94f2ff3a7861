"""Running one market from Python."""

from typing import Any

from spectrum_market.mechanisms.registry import DEFAULT_MECHANISM
from spectrum_market.mechanisms.result import Result
from spectrum_market.mechanisms.running import run_mechanism
from spectrum_market.scenarios.loading import ScenarioSource, load_scenario


def run(
    scenario: ScenarioSource = "paper", mechanism: str = DEFAULT_MECHANISM, **settings: Any
) -> Result:
    """Run a market to its end on the compiled path.

    `scenario`, `sites` and the settings are those of `load_scenario`.
    """
    loaded = load_scenario(scenario, **settings)
    return run_mechanism(mechanism, loaded.market, loaded.settings)
