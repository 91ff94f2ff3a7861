"""The market that is left when some buyers or channels are gone."""

from dataclasses import replace
from itertools import compress

import numpy as np

from .arrays import Flags, starts_of
from .interference import Interference, interference_from_pairs
from .market import Market
from .valuations import Valuations


def submarket(market: Market, buyers: Flags, channels: Flags) -> Market:
    """Only the flagged buyers and channels, and the bids that need no other channel."""
    return replace(
        market,
        buyers=tuple(compress(market.buyers, buyers)),
        channels=tuple(compress(market.channels, channels)),
        owners=tuple(compress(market.owners, channels)),
        reserves=market.reserves[channels],
        valuations=_valuations(market.valuations, buyers, channels),
        interference=_interference(market.interference, buyers, channels),
        positions=market.positions[buyers],
        ranges=market.ranges[channels],
    )


def carry(table: np.ndarray, old: Market, target: np.ndarray, new: Market) -> None:
    """Copy what two markets share from the `[channel, buyer]` table of one to that of the other."""
    channels, buyers = (
        sorted(set(getattr(old, side)) & set(getattr(new, side))) for side in ("channels", "buyers")
    )
    here, there = (
        np.ix_(one.channel_indices(channels), one.buyer_indices(buyers)) for one in (old, new)
    )
    target[there] = table[here]


def _valuations(whole: Valuations, buyers: Flags, channels: Flags) -> Valuations:
    sizes = np.diff(whole.bundle_starts)
    bundles = whole.bundle_sums((~channels).astype(np.float64)) == 0
    bids = buyers[whole.bid_buyers()] & bundles[whole.bid_bundles]
    bidders, values = _places(buyers)[whole.bid_buyers()[bids]], whole.bid_values[bids]
    additive = whole.additive[buyers]
    highest, sums = np.zeros(len(additive)), np.bincount(bidders, values, len(additive))
    np.maximum.at(highest, bidders, values)
    return Valuations(
        additive,
        np.where(additive, sums, highest),
        starts_of(np.bincount(bidders, minlength=len(additive))),
        _places(bundles)[whole.bid_bundles[bids]].astype(np.uint32),
        values,
        starts_of(sizes[bundles]),
        _places(channels)[whole.bundle_channels[np.repeat(bundles, sizes)]].astype(np.uint32),
    )


def _interference(whole: Interference, buyers: Flags, channels: Flags) -> Interference:
    def pairs(channel: int) -> np.ndarray | None:
        listed = whole.pairs(channel)
        return None if whole.exclusive[channel] else _places(buyers)[listed[buyers[listed].all(1)]]

    return interference_from_pairs(
        int(buyers.sum()), list(map(pairs, np.flatnonzero(channels).tolist()))
    )


def _places(kept: Flags) -> np.ndarray:
    return np.cumsum(kept) - 1
