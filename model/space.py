"""Where the agents stand."""

from random import Random
from typing import Any

import numpy as np
from mesa.experimental.continuous_space import ContinuousSpace

from ..market.arrays import Floats
from ..market.market import Market


class _Space(ContinuousSpace):
    def __setstate__(self, state: dict[str, Any]) -> None:
        """In a copy, Mesa's view of the positions would be an array of its own."""
        self.__dict__ = state
        self.agent_positions = self._agent_positions[: self._n_agents]


def make_space(market: Market, random: Random) -> ContinuousSpace:
    left, bottom, right, top = market.bounds
    # Mesa makes more room by a fifth, rounded, which for fewer than three agents is none.
    agents = max(len(market.buyers) + len(market.sellers), 3)
    return _Space([[left, right], [bottom, top]], random=random, n_agents=agents)


def buyer_positions(market: Market) -> Floats:
    """Buyers stand where the market says; those with no position stand on a ring, for display."""
    positions = market.positions.copy()
    unplaced = np.isnan(positions[:, 0])
    turns = np.linspace(0, 2 * np.pi, np.count_nonzero(unplaced), endpoint=False)
    positions[unplaced] = _scaled(
        market, 0.5 + 0.35 * np.column_stack([np.sin(turns), np.cos(turns)])
    )
    return positions


def seller_positions(market: Market) -> Floats:
    """Sellers stand in a row near the top edge. Their positions play no part in the market."""
    count = len(market.sellers)
    return _scaled(
        market, np.column_stack([(np.arange(count) + 0.5) / count, np.full(count, 0.97)])
    )


def _scaled(market: Market, fractions: Floats) -> Floats:
    corner, opposite = np.reshape(market.bounds, (2, 2))
    return corner + fractions * (opposite - corner)
