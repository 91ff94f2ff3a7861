"""A market put together piece by piece, as the importers meet the pieces."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ...market.errors import InputError, unknown
from ...market.limits import LIMITS, MAX_MONEY
from ...market.market import Market
from ..market_json import market_from_document


@dataclass
class Draft:
    """`buyers` and `channels` hold entries of market JSON, by id."""

    buyers: dict[str, dict[str, Any]] = field(default_factory=dict)
    channels: dict[str, dict[str, Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _values: dict[tuple[str, frozenset[str]], float] = field(default_factory=dict)

    def add_buyer(self, name: str) -> dict[str, Any]:
        if name not in self.buyers:
            LIMITS.check_size(len(self.buyers) + 1, len(self.channels))
            self.buyers[name] = {"id": name, "bids": []}
        return self.buyers[name]

    def add_channel(self, name: str) -> dict[str, Any]:
        if name not in self.channels:
            LIMITS.check_size(len(self.buyers), len(self.channels) + 1)
            self.channels[name] = {"id": name}
        return self.channels[name]

    def add_bid(self, buyer: str, bundle: Iterable[str], value: float) -> None:
        channels = list(bundle)
        for channel in channels:
            self.add_channel(channel)
        key = buyer, frozenset(channels)
        if self._values.get(key, check_money(value)) != value:
            raise InputError(f"buyer {buyer!r} already values this bundle at {self._values[key]:g}")
        if key not in self._values:
            self._values[key] = value
            self.add_buyer(buyer)["bids"].append({"channels": channels, "value": value})

    def add_conflict(self, channel: str, one: str, other: str) -> None:
        pair = [self.buyer(one)["id"], self.buyer(other)["id"]]
        if pair[0] == pair[1]:
            raise InputError(f"buyer {one!r} conflicts with herself")
        self.channel(channel).setdefault("conflicts", []).append(pair)

    def buyer(self, name: str) -> dict[str, Any]:
        return _entry("buyer", name, self.buyers)

    def channel(self, name: str) -> dict[str, Any]:
        return _entry("channel", name, self.channels)

    def market(self) -> Market:
        """Channels are put in their natural order, so that the order of rows does not matter."""
        channels = [self.channels[name] for name in sorted(self.channels, key=_natural_order)]
        return market_from_document({"channels": channels, "buyers": list(self.buyers.values())})[0]


def check_money(amount: float) -> float:
    if not 0 <= amount <= MAX_MONEY:
        raise InputError(f"should be from 0 to {MAX_MONEY:g}, not {amount:g}")
    return amount


def _entry(kind: str, name: str, entries: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """A table headed "Buyer A" gives the id "A"; other tables may use either."""
    for spelling in (name, re.sub(rf"(?i)^{kind}\s+", "", name)):
        if spelling in entries:
            return entries[spelling]
    raise InputError(unknown(kind, name, entries))


def _natural_order(name: str) -> list[Any]:
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"([0-9]+)", name))]
