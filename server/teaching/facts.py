"""What a lesson can ask of a run. Each public method is a function in lesson files."""

from typing import Any

import numpy as np
import pandas as pd

from spectrum_market.market.errors import InputError, quoted, unknown
from spectrum_market.mechanisms.result import Result
from spectrum_market.scenarios.settings import Settings


class Facts:
    def __init__(self, result: Result, settings: Settings, offers: pd.DataFrame | None) -> None:
        self._result, self._settings, self._offers = result, settings, offers
        self._outcome, self._market = result.outcome, result.outcome.market
        self._highest_value = float(self._market.valuations.top_values.max(initial=0.0))

    def figure(self, name: str) -> Any:
        """A column of a sweep's row, a setting, `mean_payment`, or `sellers_share` in percent."""
        row = self._result.to_row()
        payments = row["total_payment"]
        figures = {
            **self._settings.model_dump(),
            **row,
            "buyers": len(self._market.buyers),
            "channels": len(self._market.channels),
            "mean_payment": payments / max(int(self._outcome.holds.sum()), 1),
            "sellers_share": round(100 * payments / (row["social_welfare"] or 1)),
        }
        if name not in figures:
            raise InputError(unknown("figure", name, figures))
        return figures[name]

    def value(self, buyer: str, *channels: str) -> float:
        return self._market.value(buyer, channels)

    def reserve(self, channel: str) -> float:
        return float(self._market.reserves[self._market.channel_index(channel)])

    def holds(self, buyer: str) -> list[str]:
        return self._outcome.held_by(self._market.buyer_index(buyer))

    def holders(self, channel: str) -> list[str]:
        held = self._outcome.holds[self._market.channel_index(channel)]
        return [self._market.buyers[buyer] for buyer in np.flatnonzero(held)]

    def pays(self, buyer: str) -> float:
        return float(self._outcome.payments[:, self._market.buyer_index(buyer)].sum())

    def utility(self, buyer: str) -> float:
        return float(self._outcome.utilities[self._market.buyer_index(buyer)])

    def regret(self, buyer: str) -> float:
        self._market.buyer_index(buyer)
        return self._result.audit.regrets[buyer]

    def proposal(self, buyer: str, round_number: int) -> list[str]:
        offers = self._offers_of(buyer)
        return list(offers[offers["round"] == round_number]["channel"])

    def accepted(self, buyer: str, round_number: int) -> list[str]:
        offers = self._offers_of(buyer)
        return list(offers[(offers["round"] == round_number) & offers["accepted"]]["channel"])

    def offer(self, buyer: str, channel: str, round_number: int) -> float:
        """What she offers, or would have to, in that round."""
        offers = self._offers_of(buyer)
        earlier = offers[(offers["round"] < round_number) & (offers["channel"] == channel)]
        return self.reserve(channel) + int((~earlier["accepted"]).sum()) * self._settings.step

    def leaves(self, buyer: str) -> int:
        """The round after her last offer."""
        offers = self._offers_of(buyer)
        return int(offers["round"].max()) + 1 if len(offers) else 1

    def _offers_of(self, buyer: str) -> pd.DataFrame:
        self._market.buyer_index(buyer)
        if self._offers is None:
            raise InputError(f"the mechanism {quoted(self._result.mechanism)} has no rounds")
        return self._offers[self._offers["buyer"] == buyer]


FUNCTIONS = tuple(name for name in vars(Facts) if not name.startswith("_"))
