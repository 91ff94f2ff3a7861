"""What a user's mechanism can ask of a market."""

import random

import pytest

from spectrum_market import load_scenario
from tests import brute_force
from tests.markets import random_market


def test_the_view_agrees_with_the_file():
    for seed in range(150):
        document, rng = random_market(seed), random.Random(seed)
        market = load_scenario(document).market
        for buyer in document["buyers"]:
            name = buyer["id"]
            listed = buyer.get("bids") or [
                {"channels": [i], "value": v} for i, v in buyer.get("values", {}).items()
            ]
            assert {(frozenset(bid.channels), bid.value) for bid in market.bids(name)} == {
                (frozenset(bid["channels"]), bid["value"]) for bid in listed
            }
            assert market.is_additive(name) == ("values" in buyer)
            for channel in document["channels"]:
                rivals = {j for j in market.buyers if brute_force.in_conflict(channel, name, j)} - {
                    name
                }
                assert market.rivals(name, channel["id"]) == rivals
                assert market.reserve(channel["id"]) == channel["reserve"]
            prices = {i: rng.randint(0, 5) for i in market.channels if rng.random() < 0.8}
            bundle = market.best_bundle(name, prices)
            gain = brute_force.value(buyer, bundle) - sum(prices[i] for i in bundle)
            assert gain == pytest.approx(brute_force.best_utility(buyer, prices))
            assert bool(bundle) == (gain > 0)
