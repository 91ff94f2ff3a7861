"""A whole run as one compact JSON text, which `assets/player/history.js` reads.

Each round is one byte for each slot, a (buyer, channel) pair that was ever proposed. Payments
are not sent: the player counts rejections, each of which adds one step.
"""

import base64
import json
import zlib
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spectrum_market.market.market import Market
from spectrum_market.market.outcome import METRICS
from spectrum_market.market.rules import Rules
from spectrum_market.mechanisms.result import Result
from spectrum_market.model.spectrum_model import SpectrumModel
from spectrum_market.server.layout import drawing_positions

RECORDING_FORMAT = 1

_REJECTED, _ACCEPTED = 1, 2
_SERIES = (*METRICS, "proposals", "rejections")


def record_model(title: str, model: SpectrumModel, **extras: Any) -> str:
    """The run so far, from the model's DataCollector."""
    market, collector = model.market, model.datacollector
    channels, offers = len(market.channels), collector.offer_columns()
    pairs = offers["buyer"] * channels + offers["channel"]
    proposed = np.bincount(pairs, minlength=len(market.buyers) * channels) > 0
    rounds = max(model.round, 1)  # a game that has not begun shows as one silent round
    states = np.zeros((rounds, np.count_nonzero(proposed)), dtype=np.uint8)
    slots = (np.cumsum(proposed) - 1)[pairs]
    states[offers["round"] - 1, slots] = np.where(offers["accepted"], _ACCEPTED, _REJECTED)
    slot_buyers, slot_channels = np.divmod(np.flatnonzero(proposed), channels)
    arrays = {
        **_slot_arrays(slot_buyers, slot_channels, market.reserves[slot_channels], states),
        **{name: _packed(collector.model_vars[name] or [0], "float64") for name in _SERIES},
    }
    facts = {"title": title, "playable": True, "rounds": rounds, **extras}
    return _text(model.result(), model.settings, facts, arrays)


def record_outcome(title: str, result: Result, rules: Rules) -> str:
    """Any mechanism's outcome, as a single round in which every offer is accepted."""
    buyers, channels = np.nonzero(result.outcome.holds.T)
    payments, states = result.outcome.payments[channels, buyers], np.full(len(buyers), _ACCEPTED)
    facts = {"title": title, "playable": False, "rounds": 1}
    series = {name: _packed([result.metrics.get(name, 0)], "float64") for name in _SERIES}
    return _text(result, rules, facts, _slot_arrays(buyers, channels, payments, states) | series)


def _slot_arrays(
    buyers: ArrayLike, channels: ArrayLike, first_offers: ArrayLike, states: ArrayLike
) -> dict[str, Any]:
    return {
        "slotBuyers": _packed(buyers, "uint16"),
        "slotChannels": _packed(channels, "uint16"),
        "slotBases": _packed(first_offers, "float64"),
        "states": _packed(states, "uint8"),
    }


def _text(result: Result, rules: Rules, facts: dict[str, Any], arrays: dict[str, Any]) -> str:
    market = result.outcome.market
    positions, bounds = drawing_positions(market)
    ranges = [None if np.isnan(reach) else reach for reach in market.ranges.tolist()]
    recording = {
        "format": RECORDING_FORMAT,
        **facts,
        "title": PurePath(facts["title"]).name,  # a saved page should not tell where files lie
        "mechanism": result.mechanism,
        "converged": result.converged,
        "stability": result.stability_in_full(),
        "step": rules.step,
        "sellerRule": rules.seller_rule,
        "buyers": market.buyers,
        "channels": market.channels,
        "owners": market.owners,
        "reserves": market.reserves.tolist(),
        "exclusive": market.interference.exclusive.tolist(),
        "ranges": ranges,
        "bounds": bounds,
        "geographic": market.is_placed,
        "movable": market.is_placed and any(reach is not None for reach in ranges),
        "arrays": {"positions": _packed(positions, "float64"), **_market_arrays(market), **arrays},
    }
    text = json.dumps(recording)
    return f'{{"checksum": {zlib.crc32(text.encode())}, {text[1:]}'


def _market_arrays(market: Market) -> dict[str, Any]:
    valuations, interference = market.valuations, market.interference
    return {
        "conflictStarts": _packed(interference.starts, "uint32"),
        "neighbours": _packed(interference.neighbours, "uint16"),
        "additive": _packed(valuations.additive, "uint8"),
        "bidStarts": _packed(valuations.bid_starts, "uint32"),
        "bidBundles": _packed(valuations.bid_bundles, "uint32"),
        "bidValues": _packed(valuations.bid_values, "float64"),
        "bundleStarts": _packed(valuations.bundle_starts, "uint32"),
        "bundleChannels": _packed(valuations.bundle_channels, "uint16"),
    }


def _packed(numbers: ArrayLike, kind: str) -> dict[str, str]:
    data = np.asarray(numbers).astype(np.dtype(kind).newbyteorder("<")).tobytes()
    return {"type": kind, "data": base64.b64encode(zlib.compress(data, 3)).decode()}
