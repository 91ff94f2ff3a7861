"""The DataCollector that records each round, and its records as pandas frames."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
from mesa import DataCollector

from spectrum_market.market.arrays import Integers
from spectrum_market.market.market import Market
from spectrum_market.market.outcome import METRICS
from spectrum_market.mechanisms.order_book import OrderBook

ROUND_TYPES: dict[str, type] = {
    "round": int,
    **dict.fromkeys(METRICS, float),
    **dict.fromkeys(("proposals", "rejections", "walk_aways"), int),
    "converged": bool,
}
_AGENT_COLUMNS = ("kind", "name", "utility")
_OFFER_COLUMNS = {
    "round": np.int32,
    "buyer": np.int32,
    "channel": np.int32,
    "payment": np.float64,
    "accepted": np.bool_,
}


class RoundCollector(DataCollector):
    """Mesa's collector, set up for the market. Collect once after each round."""

    def __init__(self, market: Market, record_agents: bool) -> None:
        self._whole_market = self._market = market
        self._places = np.arange(len(market.buyers)), np.arange(len(market.channels))
        self._held_before = np.zeros(len(market.buyers) * len(market.channels), dtype=np.bool_)
        self._figures: dict[str, float] = {}
        super().__init__(
            # With the seed in each row, any run of a batch can be repeated.
            model_reporters={name: [self._figure, [name]] for name in ("seed", *ROUND_TYPES)},
            agent_reporters={name: attrgetter(name) for name in _AGENT_COLUMNS if record_agents},
            tables={"offers": list(_OFFER_COLUMNS)},
        )

    def collect(self, model: Any) -> None:
        book: OrderBook = model._book
        proposed = book.offers >= 0.0
        buyers, channels = np.nonzero(proposed.T)
        buyer_places, channel_places = self._places_in_whole(book.market)
        pairs = buyer_places[:, None] * len(self._whole_market.channels) + channel_places
        walk_aways = np.count_nonzero(self._held_before[pairs] & ~proposed.T)
        self._held_before[:] = False
        self._held_before[pairs] = book.accepted.T
        self._figures = {
            "seed": book.rules.seed,
            "round": book.round,
            "converged": model.outcome.converged,
            **model.outcome.metrics,
            "proposals": len(buyers),
            "rejections": int(np.count_nonzero(proposed & ~book.accepted)),
            "walk_aways": int(walk_aways),
        }
        super().collect(model)
        if self.agent_reporters and not hasattr(self, "_collection_steps"):
            # Older versions of batch_run pair the k-th collection, counted from 0, with the agent
            # records of step k, counted from 1, which would be a round out of date.
            self._agent_records[book.round - 1] = self._agent_records.pop(model.steps)
        # One row of arrays a round is far cheaper than a row for each offer.
        offers = {
            "round": np.full(len(buyers), book.round, dtype=np.int32),
            "buyer": buyer_places[buyers].astype(np.int32),
            "channel": channel_places[channels].astype(np.int32),
            "payment": book.offers[channels, buyers],
            "accepted": book.accepted[channels, buyers],
        }
        self.add_table_row("offers", offers)

    def _places_in_whole(self, market: Market) -> tuple[Integers, Integers]:
        """Where the buyers and channels that remain stand in the market that the run began with."""
        if market is not self._market:
            whole, self._market = self._whole_market, market
            self._places = (
                np.array(whole.buyer_indices(market.buyers), dtype=np.int64),
                np.array(whole.channel_indices(market.channels), dtype=np.int64),
            )
        return self._places

    def _record_agents(self, model: Any) -> Iterator[tuple[Any, ...]]:
        """Mesa's hook. Only traders are recorded, and by round: a step may have played none."""
        reporters = self.agent_reporters.values()
        for trader in (*model.buyers, *model.sellers):
            yield model.round, trader.unique_id, *(report(trader) for report in reporters)

    def _figure(self, name: str) -> float:
        return self._figures[name]

    def rounds_frame(self) -> pd.DataFrame:
        return self.get_model_vars_dataframe().drop(columns="seed")

    def agents_frame(self) -> pd.DataFrame:
        if not any(self._agent_records.values()):  # Mesa invents a row of NaN for an empty record
            return pd.DataFrame(columns=["round", *_AGENT_COLUMNS])
        frame = self.get_agent_vars_dataframe().reset_index()
        frame.insert(0, "round", frame["Step"].astype(np.int64))
        return frame.drop(columns=["Step", "AgentID"])

    def offer_columns(self) -> dict[str, np.ndarray]:
        """Every offer so far, with buyers and channels as their places in the whole market."""
        return {
            name: np.concatenate([np.empty(0, dtype), *self.tables["offers"][name]])
            for name, dtype in _OFFER_COLUMNS.items()
        }

    def offers_frame(self) -> pd.DataFrame:
        market = self._whole_market
        columns = self.offer_columns()
        for name, ids in (("buyer", market.buyers), ("channel", market.channels)):
            columns[name] = np.array(ids, dtype=object)[columns[name]]
        return pd.DataFrame(columns)
