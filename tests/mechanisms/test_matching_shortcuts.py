"""What makes the fused loop quick must not show in any outcome."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import loky
import numpy as np
import pytest

from spectrum_market import InputError, SpectrumModel, load_scenario, run
from spectrum_market.market.rules import SELLER_RULES
from spectrum_market.mechanisms.machinery.matching import bitsets, cores
from spectrum_market.mechanisms.machinery.matching.rough_demand import (
    LANES,
    rough_demand,
    rough_values,
)
from spectrum_market.mechanisms.rounds import matching
from tests.markets import random_market, subsets


def by_agents(scenario):
    """The Mesa model decides everything afresh in every round."""
    model = SpectrumModel(scenario, record_agents=False)
    model.run_model()
    return model.result().to_dict()


@pytest.mark.parametrize("channels", [1, 3, 6, 7, 9])
@pytest.mark.parametrize("money", [1e-9, 1.0, 1e9])
def test_a_rough_lead_is_never_more_than_the_true_one(channels, money):
    rng, names = np.random.default_rng(channels), [f"c{k}" for k in range(channels)]
    bundles = [list(bundle) for bundle in subsets(range(channels))[1:]]
    values = money * rng.integers(0, 50, len(bundles)) * [len(bundle) for bundle in bundles]
    values[-1] += money
    bids = [
        {"channels": [names[k] for k in bundle], "value": value}
        for bundle, value in zip(bundles, values.tolist(), strict=True)
    ]
    document = {
        "channels": [{"id": name, "exclusive": True} for name in names],
        "buyers": [{"id": "A", "bids": bids}],
    }
    rough, trusted = rough_values(load_scenario(document).market, np.zeros(1, np.uint32)), 0
    for trial in range(200):
        prices = money * (
            rng.uniform(0, 60, channels) if trial % 2 else rng.integers(0, 9, channels)
        )
        prices[0] *= 1e12 if trial % 7 == 0 else 1
        gains = {0: 0.0} | {
            sum(1 << k for k in bundle): value - prices[bundle].sum()
            for bundle, value in zip(bundles, values, strict=True)
            if value > 0
        }
        mask, lead = rough_demand(rough, 0, prices, *np.zeros((2, LANES), np.int32))
        if lead > 0:
            trusted += 1
            assert gains.pop(mask) - max(gains.values()) >= lead
    assert trusted > 100


@pytest.mark.parametrize("buyers", [1, 63, 64, 65, 127, 128, 129, 400])
def test_on_either_side_of_what_fits_in_two_words(buyers):
    scenario = load_scenario(buyers=buyers, channels=3, area=150 * buyers**0.5, step=4, seed=buyers)
    assert run(scenario).to_dict() == by_agents(scenario)


@pytest.mark.parametrize("channels", [7, 10, 13])
def test_with_more_channels_than_one_block_of_keys(channels):
    scenario = load_scenario(buyers=12, channels=channels, area=700, step=4)
    assert run(scenario).to_dict() == by_agents(scenario)


def test_without_bitsets(monkeypatch):
    markets = ["paper", *(random_market(seed, most_buyers=15) for seed in range(100))]
    usual = [run(market).to_dict() for market in markets]
    monkeypatch.setattr(bitsets, "MOST_BUYERS", 0)
    assert [run(market).to_dict() for market in markets] == usual


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("rule", SELLER_RULES)
def test_on_several_cores(count, rule, monkeypatch):
    scenarios = [load_scenario(random_market(seed, 15), seller_rule=rule) for seed in range(30)]
    scenarios.append(load_scenario(buyers=1500, area=30_000, step=5, seller_rule=rule))
    scenarios.append(load_scenario(max_rounds=9, seller_rule=rule))
    alone = [run(scenario).to_dict() for scenario in scenarios]
    monkeypatch.setattr(matching, "cores_for", lambda _: count)
    assert [run(scenario).to_dict() for scenario in scenarios] == alone


def test_a_channel_that_is_too_hard_is_named_on_several_cores_too(monkeypatch):
    monkeypatch.setattr(matching, "cores_for", lambda _: 2)
    with pytest.raises(InputError, match="too many entangled proposers"):
        run(buyers=1500, channels=2, seller_rule="exact")


def test_only_a_large_market_outside_a_worker_takes_more_cores():
    assert cores.cores_for(80) == 1
    if hasattr(os, "sched_getaffinity"):
        assert cores.cores_for(10**6) == min(len(os.sched_getaffinity(0)), 4)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(cores.cores_for, 10**6).result() == 1
    with loky.ProcessPoolExecutor(1) as pool:  # as in our sweeps
        assert pool.submit(cores.cores_for, 10**6).result() == 1
