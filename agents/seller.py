"""The seller: on each of her channels she accepts proposers who do not interfere."""

from collections.abc import Iterable

import numpy as np

from spectrum_market.agents.trader import Trader
from spectrum_market.market.errors import InputError, located
from spectrum_market.mechanisms.order_book import OrderBook


class Seller(Trader):
    """The paper's seller. Override `choose_buyers`.

    She decides each of her channels on its own, as the paper's footnote 1 has it.
    """

    kind = "seller"

    def _follow(self, book: OrderBook) -> None:
        super()._follow(book)
        self._owned = [
            index for index, owner in enumerate(self.market.owners) if owner == self.name
        ]
        self.channels = tuple(self.market.channels[index] for index in self._owned)

    def choose_buyers(self, channel: str) -> Iterable[str]:
        """The proposers to accept on `channel`, by the scenario's `seller_rule`."""
        chosen = self._book.best_proposers(self.market.channel_index(channel))
        return [self.market.buyers[buyer] for buyer in chosen]

    def respond(self) -> None:
        """Algorithm 1, lines 21 to 23."""
        for channel, index in zip(self.channels, self._owned, strict=True):
            names = self.choose_buyers(channel)
            if self.has_left:
                return
            with located(f"seller {self.name!r}: choose_buyers"):
                chosen = self.market.buyer_indices(names)
                for buyer in chosen:
                    if self._book.offers.item(index, buyer) < 0.0:
                        name = self.market.buyers[buyer]
                        raise InputError(f"buyer {name!r} did not propose to channel {channel!r}")
            self._book.answer(index, chosen)

    def offers(self, channel: str) -> dict[str, float]:
        """This round's proposers to `channel`, with their payments."""
        offers = self._book.offers[self.market.channel_index(channel)]
        proposers = np.flatnonzero(offers >= 0.0).tolist()
        return {self.market.buyers[buyer]: float(offers[buyer]) for buyer in proposers}

    @property
    def utility(self) -> float:
        """The payments of the buyers she accepted in the last full round."""
        if self.has_left:
            return 0.0
        return sum(float(self.model.outcome.revenues[index]) for index in self._owned)
