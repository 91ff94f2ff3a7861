"""What buyers and sellers have in common."""

from typing import Any

from mesa.experimental.continuous_space import ContinuousSpaceAgent

from spectrum_market.market.market import Market
from spectrum_market.mechanisms.order_book import OrderBook


class Trader(ContinuousSpaceAgent):
    """An agent with a name in the market, who trades through the model's order book."""

    kind: str

    def __init__(self, model: Any, name: str) -> None:
        super().__init__(model.space, model)
        self.name = name
        self.market: Market = model.market
        self._book: OrderBook = model._book

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"
