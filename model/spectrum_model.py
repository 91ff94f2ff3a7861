"""Algorithm 1 of the paper as a Mesa model."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import pandas as pd
from mesa import Model
from mesa.agent import AgentSet

from spectrum_market.agents.buyer import Buyer
from spectrum_market.agents.seller import Seller
from spectrum_market.agents.trader import Trader
from spectrum_market.market.arrays import Floats
from spectrum_market.market.errors import InputError, unknown
from spectrum_market.mechanisms.order_book import OrderBook
from spectrum_market.mechanisms.result import Result
from spectrum_market.model.collector import RoundCollector
from spectrum_market.model.seeding import seeded_scenario
from spectrum_market.model.space import buyer_positions, make_space, seller_positions
from spectrum_market.scenarios.loading import ScenarioSource

Kind = TypeVar("Kind", bound=Trader)
AgentMaker = Callable[[Any, str], Kind]


class SpectrumModel(Model):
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
        buyer_class: AgentMaker[Buyer] | Mapping[str, AgentMaker[Buyer]] = Buyer,
        seller_class: AgentMaker[Seller] | Mapping[str, AgentMaker[Seller]] = Seller,
        record_agents: bool = True,
        rng: Any = None,
        **settings: Any,
    ) -> None:
        loaded = seeded_scenario(scenario, settings, rng)
        super().__init__(rng=loaded.settings.seed)
        self.settings = loaded.settings
        self.market = market = loaded.market
        self._book = OrderBook(market, self.settings)
        self.outcome = self._book.outcome()
        self.space = make_space(market, self.random)
        self.buyers = self._populate(market.buyers, buyer_positions(market), buyer_class, Buyer)
        self.sellers = self._populate(
            market.sellers, seller_positions(market), seller_class, Seller
        )
        self.datacollector = RoundCollector(self._book, record_agents)
        self.running = True

    def step(self) -> None:
        """Play one round. Once the market has stopped, a step changes nothing."""
        if not self.running:
            return
        self._book.begin_round()
        self.buyers.do("propose")
        self.sellers.do("respond")
        self.buyers.do("raise_payments")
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
        return Result("matching", self.settings.seed, self.outcome)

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

    def _populate(
        self,
        names: Sequence[str],
        positions: Floats,
        chosen: AgentMaker[Kind] | Mapping[str, AgentMaker[Kind]],
        default: type[Kind],
    ) -> AgentSet:
        makers = chosen if isinstance(chosen, Mapping) else dict.fromkeys(names, chosen)
        for stranger in sorted(makers.keys() - set(names), key=str):
            raise InputError(f"{default.kind}_class: {unknown(default.kind, stranger, names)}")
        agents = [makers.get(name, default)(self, name) for name in names]
        for agent, position in zip(agents, positions, strict=True):
            agent.position = position
        return AgentSet(agents, random=self.random)
