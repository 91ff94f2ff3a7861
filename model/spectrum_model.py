"""Algorithm 1 of the paper as a Mesa model."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import pandas as pd
from mesa.agent import AgentSet

from spectrum_market.agents.buyer import Buyer
from spectrum_market.agents.seller import Seller
from spectrum_market.agents.trader import Trader
from spectrum_market.market.errors import InputError, unknown
from spectrum_market.market.outcome import Outcome
from spectrum_market.market.submarket import carried
from spectrum_market.mechanisms.order_book import OrderBook
from spectrum_market.mechanisms.result import Result
from spectrum_market.model.collector import RoundCollector
from spectrum_market.model.market_model import MarketModel
from spectrum_market.model.roster import Roster
from spectrum_market.model.seeding import seeded_scenario
from spectrum_market.model.space import make_space
from spectrum_market.scenarios.loading import ScenarioSource

Kind = TypeVar("Kind", bound=Trader)
AgentMaker = Callable[[Any, str], Kind]


class SpectrumModel(MarketModel):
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
        **kwargs: Any,  # the settings; Mesa's SolaraViz insists on this name
    ) -> None:
        loaded = seeded_scenario(scenario, kwargs, rng)
        super().__init__(rng=loaded.settings.seed)
        self.settings = loaded.settings
        self.market = market = loaded.market
        self._book = OrderBook(market, self.settings)
        self.outcome = self._book.outcome()
        self.space = make_space(market, self.random)
        self.buyers = AgentSet([], random=self.random)
        self.sellers = AgentSet([], random=self.random)
        self._roster, self._roster_changed, self._is_busy = Roster(market), False, False
        with self._holding_the_market():
            self._populate(market.buyers, buyer_class, Buyer)
            self._populate(market.sellers, seller_class, Seller)
        self.datacollector = RoundCollector(market, record_agents)
        self.running = True

    def step(self) -> None:
        """Play one round. Once the market has stopped, a step changes nothing."""
        if not self.running:
            return
        self._book.begin_round()
        self._have(self.buyers, "propose")
        self._have(self.sellers, "respond")
        self._have(self.buyers, "raise_payments")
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

    def remove_all_agents(self) -> None:
        with self._holding_the_market():
            super().remove_all_agents()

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

    def _have(self, agents: AgentSet, action: str) -> None:
        with self._holding_the_market():
            for agent in list(agents):
                if not agent.has_left:
                    getattr(agent, action)()

    def _check_vacancy(self, kind: str, name: str) -> None:
        self._roster.check_vacancy(kind, name)

    def _admit(self, trader: Trader) -> None:
        trader.position = self._roster.positions[trader.kind][trader.name]
        self._roster.present[trader.kind].add(trader.name)
        (self.buyers if trader.kind == "buyer" else self.sellers).add(trader)
        is_listed = self.market is self._roster.whole_market
        trader._follow(self._book if is_listed else self._book.carried_over(self._roster.market()))
        self._note_change()

    def _dismiss(self, trader: Trader) -> None:
        self._roster.present[trader.kind].remove(trader.name)
        (self.buyers if trader.kind == "buyer" else self.sellers).discard(trader)
        self._note_change()

    def _note_change(self) -> None:
        self._roster_changed = True
        if not self._is_busy:
            self._follow_roster()

    @contextmanager
    def _holding_the_market(self) -> Iterator[None]:
        """Those who leave or join inside the block change the market when it ends."""
        was_busy, self._is_busy = self._is_busy, True
        try:
            yield
        finally:
            self._is_busy = was_busy
        if self._roster_changed and not was_busy:
            self._follow_roster()

    def _follow_roster(self) -> None:
        self._roster_changed = False
        if (market := self._roster.market()) is not self.market:
            if self.converged:  # those who remain may want something else now
                self.running = self.round < self.settings.max_rounds
            holds = carried(self.outcome.holds, self.market, market, False)
            payments = carried(self.outcome.payments, self.market, market, 0.0)
            self.outcome = Outcome(market, holds, payments, False, self.outcome.rounds)
            self.market, self._book = market, self._book.carried_over(market)
        for trader in (*self.buyers, *self.sellers):
            trader._follow(self._book)
