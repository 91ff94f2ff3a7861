"""From whole bundles with one price each to an outcome with a payment on each channel."""

from collections.abc import Iterable

import numpy as np

from ...market.arrays import Floats
from ...market.market import Market
from ...market.outcome import Outcome
from ...market.valuations import Bundle


def bid_reserves(market: Market) -> Floats:
    """For each bid, the sum of the reserves of its channels."""
    return market.valuations.bundle_sums(market.reserves)[market.valuations.bid_bundles]


def outcome_of_sales(market: Market, sales: Iterable[tuple[int, Bundle, float]]) -> Outcome:
    """Split each (buyer, bundle, price) as the reserves plus equal shares of the rest."""
    holds = np.zeros((len(market.channels), len(market.buyers)), dtype=np.bool_)
    payments = np.zeros(holds.shape)
    for buyer, bundle, price in sales:
        reserves = market.reserves[list(bundle)]
        holds[list(bundle), buyer] = True
        payments[list(bundle), buyer] = reserves + max(price - reserves.sum(), 0.0) / len(bundle)
    return within_values(Outcome(market, holds, payments))


def within_values(outcome: Outcome) -> Outcome:
    """Cut payments above the reserves where rounding, or a solver's tolerance, overcharges."""
    losers = np.flatnonzero(outcome.utilities < 0)
    if len(losers) == 0:
        return outcome
    payments = outcome.payments.copy()
    floors = outcome.holds[:, losers] * outcome.market.reserves[:, None]
    premiums = payments[:, losers] - floors
    rounding = np.spacing(payments[:, losers].sum(axis=0)) * outcome.holds[:, losers].sum(axis=0)
    excess = 2 * rounding - outcome.utilities[losers]
    payments[:, losers] = floors + premiums * (
        1 - excess / np.maximum(premiums.sum(axis=0), excess)
    )
    return Outcome(outcome.market, outcome.holds, payments)
