"""Who is in the market now."""

import numpy as np

from spectrum_market.market.errors import InputError, unknown
from spectrum_market.market.market import Market
from spectrum_market.market.submarket import submarket
from spectrum_market.model.space import buyer_positions, seller_positions


class Roster:
    """The scenario's buyers and sellers, where each stands, and which of them have an agent."""

    def __init__(self, market: Market) -> None:
        self.whole_market = market
        self.positions = {
            "buyer": dict(zip(market.buyers, buyer_positions(market), strict=True)),
            "seller": dict(zip(market.sellers, seller_positions(market), strict=True)),
        }
        self.present: dict[str, set[str]] = {"buyer": set(), "seller": set()}

    def check_vacancy(self, kind: str, name: str) -> None:
        if name not in self.positions[kind]:
            raise InputError(unknown(kind, name, self.positions[kind]))
        if name in self.present[kind]:
            raise InputError(f"{kind} {name!r} is already in the market; remove her first")

    def market(self) -> Market:
        """The market of those who are present."""
        whole = self.whole_market
        buyers = np.array([name in self.present["buyer"] for name in whole.buyers], dtype=bool)
        channels = np.array([name in self.present["seller"] for name in whole.owners], dtype=bool)
        return whole if buyers.all() and channels.all() else submarket(whole, buyers, channels)
