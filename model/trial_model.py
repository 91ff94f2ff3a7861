"""A whole market as one step of a Mesa model, for `mesa.batch_run`."""

from typing import Any

from mesa import DataCollector

from ..mechanisms.registry import DEFAULT_MECHANISM, built_in
from ..mechanisms.result import ROW_TYPES
from ..mechanisms.running import run_mechanism
from ..scenarios.loading import ScenarioSource
from .market_model import MarketModel
from .seeding import seeded_scenario


class TrialModel(MarketModel):
    """Its only step runs any mechanism to its end, on the compiled path, and collects one row.

    The arguments are those of `run`, and the seed is chosen as in `SpectrumModel`.
    """

    def __init__(
        self,
        scenario: ScenarioSource = "paper",
        mechanism: str = DEFAULT_MECHANISM,
        *,
        rng: Any = None,
        **kwargs: Any,  # the settings; Mesa's SolaraViz insists on this name
    ) -> None:
        self._loaded = seeded_scenario(scenario, kwargs, rng)
        super().__init__(rng=self._loaded.settings.seed)
        self.mechanism = built_in(mechanism).name
        self.running: bool = True
        self.row: dict[str, Any] = {}
        self.datacollector = DataCollector({name: [self._figure, [name]] for name in ROW_TYPES})

    def step(self) -> None:
        if self.running:
            self._play()
            self.datacollector.collect(self)
            self.running = False

    def _figure(self, name: str) -> Any:
        return self.row.get(name)

    def _play(self) -> None:
        self.result = run_mechanism(self.mechanism, self._loaded.market, self._loaded.settings)
        self.row.update(self.result.to_row())
