"""A process in rounds, by default the paper's Algorithm 1, as a Mesa model."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import pandas as pd

from ..agents.buyer import Buyer
from ..agents.seller import Seller
from ..agents.trader import Trader
from ..display.recording import record_rounds
from ..market.errors import InputError, unknown
from ..mechanisms.registry import DEFAULT_MECHANISM, built_in
from ..mechanisms.result import Result
from ..scenarios.loading import ScenarioSource
from .collector import RoundCollector
from .open_market import OpenMarket
from .seeding import seeded_scenario

Kind = TypeVar("Kind", bound=Trader)
AgentMaker = Callable[[Any, str], Kind]


class SpectrumModel(OpenMarket):
    """Buyers and sellers on a continuous space. One step is one round.

    `scenario`, `sites` and the settings are those of `load_scenario`. `buyer_class` and
    `seller_class` take a subclass for everyone, or a dict of subclasses by id.

    The seed is the `seed` setting, else Mesa's `rng`, else the scenario's own, else a fresh one,
    as is usual in Mesa. Without `record_agents`, `mesa.batch_run` gives one row a round.
    """

    def __init__(
        self,
        scenario: ScenarioSource = "paper",
        *,
        mechanism: str = DEFAULT_MECHANISM,
        buyer_class: AgentMaker[Buyer] | Mapping[str, AgentMaker[Buyer]] = Buyer,
        seller_class: AgentMaker[Seller] | Mapping[str, AgentMaker[Seller]] = Seller,
        record_agents: bool = True,
        rng: Any = None,
        **kwargs: Any,  # the settings; Mesa's SolaraViz insists on this name
    ) -> None:
        loaded = seeded_scenario(scenario, kwargs, rng)
        super().__init__(built_in(mechanism).open_book(loaded.market, loaded.settings))
        self.mechanism, self.settings, market = mechanism, loaded.settings, loaded.market
        with self._holding_the_market():
            self._populate(market.buyers, buyer_class, Buyer)
            self._populate(market.sellers, seller_class, Seller)
        self.datacollector = RoundCollector(self._book, record_agents)
        self.running = True

    def step(self) -> None:
        """Play one round. Once the market has stopped, a step changes nothing."""
        if not self.running:
            return
        self._book.begin_round()
        # In Algorithm 1: buyers propose, sellers respond, buyers raise their payments.
        for side, action in self._book.stage.turns:
            self._have(side, action)
        self._book.end_round()
        self.outcome = self._book.outcome()
        self.datacollector.collect(self)
        self.running = not self.converged and self.round < self.settings.max_rounds

    @property
    def round(self) -> int:
        """The number of the round being played, or last played; the first is 1."""
        return self._book.round

    @property
    def converged(self) -> bool:
        return self.outcome.converged

    def result(self) -> Result:
        """The matching as it stands, with its audit."""
        return Result(self.mechanism, self.settings.seed, self.outcome)

    def rounds_frame(self) -> pd.DataFrame:
        """A row a round: the four metrics, and the proposals, rejections and walk-aways."""
        return self.datacollector.rounds_frame()

    def agents_frame(self) -> pd.DataFrame:
        """A row for each round and agent: `round`, `kind`, `name`, `utility`."""
        return self.datacollector.agents_frame()

    def offers_frame(self) -> pd.DataFrame:
        """A row for each proposal: `round`, `buyer`, `channel`, `payment`, `accepted`."""
        return self.datacollector.offers_frame()

    def frame_makers(self) -> dict[str, Callable[[], pd.DataFrame]]:
        """The three methods above, by the name of the table that each makes."""
        return {
            "rounds": self.rounds_frame,
            "agents": self.agents_frame,
            "offers": self.offers_frame,
        }

    def _recording(self, title: str, **extras: Any) -> str:
        """The run so far, for the player."""
        record, audit = self.datacollector.record(), self.result().audit
        return record_rounds(title, self.mechanism, audit, self.settings, record, **extras)

    def _populate(
        self,
        names: Sequence[str],
        chosen: AgentMaker[Kind] | Mapping[str, AgentMaker[Kind]],
        default: type[Kind],
    ) -> None:
        makers = chosen if isinstance(chosen, Mapping) else dict.fromkeys(names, chosen)
        for stranger in sorted(makers.keys() - set(names), key=str):
            raise InputError(f"{default.kind}_class: {unknown(default.kind, stranger, names)}")
        for name in names:
            makers.get(name, default)(self, name)

    def _have(self, side: str, action: str) -> None:
        with self._holding_the_market():
            for agent in list(getattr(self, side)):
                if not agent.has_left:
                    getattr(agent, action)()
