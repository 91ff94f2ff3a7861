"""SMASHER-AP (Zheng, Wu and Chen, IEEE TMC 2015), for buyers with one value for all bundles."""

import numpy as np

from ...market.arrays import Floats, Integers
from ...market.errors import InputError
from ...market.market import Market
from ...market.outcome import Outcome
from ...market.rules import Rules
from ...market.ties import ranks_of
from ..machinery.bundle_prices import bid_reserves, outcome_of_sales
from ..machinery.greedy_auction import Queue, bid_sizes, bid_tie_breaks, serve
from ..machinery.progress import Progress, no_progress


def smasher(market: Market, rules: Rules, progress: Progress = no_progress) -> Outcome:
    """Serve buyers by `value / sqrt(largest size)`, each with her smallest free bundle.

    The published auction has no reserves. Here a buyer must afford the reserves of her dearest
    bundle and pays at least those, which keeps bidding her true value her best strategy.
    """
    check(market)
    valuations = market.valuations
    bids = np.flatnonzero(valuations.bid_values > 0)
    buyers = valuations.bid_buyers()[bids]

    sizes = bid_sizes(market)[bids]
    roots = np.sqrt(_largest(market, buyers, sizes))
    floors = _largest(market, buyers, bid_reserves(market)[bids])
    scores = valuations.top_values / np.maximum(roots, 1.0)
    bundles = valuations.bid_bundles[bids].astype(np.int64)
    by_channels = sorted(range(len(valuations.bundle_starts) - 1), key=valuations.bundle)
    tie_breaks = bid_tie_breaks(valuations, rules.seed, False)[bids]
    order = np.lexsort(
        (np.argsort(by_channels)[bundles], sizes, -tie_breaks, -ranks_of(scores)[buyers])
    )
    order = order[(valuations.top_values >= floors)[buyers[order]]]

    queue = Queue(buyers[order], buyers[order], bundles[order])
    sales = []
    for place, critical in serve(market, queue, any_bundle=True, progress=progress):
        buyer = queue.buyers[place]
        price = scores[queue.buyers[critical]] * roots[buyer] if critical >= 0 else 0.0
        price = min(max(price, floors[buyer]), valuations.top_values[buyer])
        sales.append((buyer, valuations.bundle(queue.bundles[place]), price))
    return outcome_of_sales(market, sales)


def _largest(market: Market, buyers: Integers, amounts: Floats) -> Floats:
    largest = np.zeros(len(market.buyers))
    np.maximum.at(largest, buyers, amounts)
    return largest


def check(market: Market) -> None:
    buyers, values = market.valuations.bid_buyers(), market.valuations.bid_values
    for buyer in buyers[(values > 0) & (values != market.valuations.top_values[buyers])][:1]:
        raise InputError(
            f"smasher needs one value for all of a buyer's bundles, and {market.buyers[buyer]!r} "
            "has several; use the mechanism 'auction', its adaptation to such markets"
        )
