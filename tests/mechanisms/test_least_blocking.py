import numpy as np
import pytest

from spectrum_market import load_scenario, run
from spectrum_market.market.valuations import values_of_holdings
from spectrum_market.mechanisms.central import least_blocking
from spectrum_market.mechanisms.machinery.progress import no_progress
from spectrum_market.mechanisms.machinery.search import annealing
from spectrum_market.mechanisms.machinery.search.welfare_search import WelfareSearch
from tests import brute_force
from tests.markets import random_market


@pytest.mark.parametrize("table_cells", [0, 10**6], ids=["scanning", "tabled"])
def test_the_search_finds_the_optimum_of_small_markets(table_cells, monkeypatch):
    monkeypatch.setattr(annealing, "_MOST_TABLE_CELLS", table_cells)
    for seed in range(100):
        document = random_market(seed, most_buyers=5, most_channels=3)
        market = load_scenario(document).market
        search = WelfareSearch(market, seed, no_progress)
        state = search.best_within(100_000)
        welfare = values_of_holdings(market.valuations, search.annealer.holds(state)).sum()
        assert state.welfare == pytest.approx(welfare) == brute_force.optimum(document)


def test_the_search_handles_more_channels_than_one_word_holds():
    rng = np.random.default_rng(0)
    market = {
        "channels": [{"id": str(i), "exclusive": True} for i in range(200)],
        "buyers": [
            {
                "id": str(j),
                "bids": [
                    {
                        "channels": rng.choice(200, 14, replace=False).tolist(),
                        "value": 1 + rng.random(),
                    }
                ],
            }
            for j in range(14)
        ],
    }
    searched, best = run(market, "least-blocking"), run(market, "optimal")
    assert searched.audit.individually_rational
    assert searched.metrics["social_welfare"] >= 0.98 * best.metrics["social_welfare"]


def test_a_seed_repeats_the_search():
    first, again, other = (
        run(load_scenario("paper").market, "least-blocking", moves=300_000, seed=seed).to_dict()
        for seed in (1, 1, 2)
    )
    assert first == again
    assert first["allocation"] != other["allocation"]
    assert first["solver"] == {"moves": 300_000}


def test_following_witnesses_lowers_the_regret(monkeypatch):
    def regrets(moves):
        return [
            run("paper", "least-blocking", seed=s, moves=moves).audit.total_regret for s in range(3)
        ]

    monkeypatch.setattr(least_blocking, "_SHARE_FOR_WELFARE", 1)
    welfare_only = regrets(1_000_000)
    monkeypatch.setattr(least_blocking, "_SHARE_FOR_WELFARE", 0.125)
    steered = regrets(8_000_000)
    assert all(after <= before + 1e-6 for after, before in zip(steered, welfare_only, strict=True))
    assert sum(steered) < sum(welfare_only)
