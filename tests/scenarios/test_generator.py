import numpy as np
import pytest

from spectrum_market import InputError, load_scenario
from tests.markets import document_of, subsets


def bids_of(buyer):
    return {tuple(bid["channels"]): bid["value"] for bid in buyer["bids"]}


def best_split(channels, bundles):
    return max(
        (
            value + best_split(channels - set(bundle), bundles)
            for bundle, value in bundles.items()
            if set(bundle) <= channels
        ),
        default=0,
    )


def test_joined_is_the_best_split_into_the_capped_bundles():
    joined = load_scenario("paper", buyers=3, channels=5).market
    for buyer in document_of("paper-capped", buyers=3, channels=5)["buyers"]:
        for channels in subsets(joined.channels):
            expected = best_split(set(channels), bids_of(buyer))
            assert joined.value(buyer["id"], channels) == pytest.approx(expected)


def assert_uniform(samples, low, high):
    quartiles = np.quantile(samples, [0, 0.25, 0.5, 0.75, 1])
    assert quartiles == pytest.approx(np.linspace(low, high, 5), abs=0.05 * (high - low))
    assert low <= quartiles[0] <= quartiles[-1] <= high


def test_draws_follow_section_v_of_the_paper():
    buyers = document_of("paper-capped", buyers=500)["buyers"]
    tables = list(map(bids_of, buyers))
    assert sorted(map(len, tables[0])) == [1] * 6 + [2] * 15 + [3] * 20
    assert_uniform([table[i,] for table in tables for i in "123456"], 0, 100)
    bonuses = [v - sum(t[i,] for i in b) for t in tables for b, v in t.items() if len(b) > 1]
    assert_uniform(bonuses, 0, 100)
    assert_uniform([buyer[axis] for buyer in buyers for axis in "xy"], 0, 2000)
    ranges = load_scenario(buyers=0, channels=1000, bundles="additive").market.ranges
    assert_uniform(ranges, 250, 450)


def test_more_buyers_and_other_rules_leave_the_first_buyers_as_they_were():
    few, many = document_of("paper", buyers=5), document_of("paper", buyers=9, step=10, reserve=3)
    assert many["buyers"][:5] == few["buyers"]
    assert document_of("paper", buyers=5, seed=1)["buyers"] != few["buyers"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"channels": 40}, "40 channels with joined bundles is past the limit of 14; use fewer"),
        ({"channels": 256, "bundles": "capped"}, "256 channels with capped bundles"),
        ({"buyers": 10**9}, "buyers: should be less than or equal to 1000000"),
        ({"buyers": 10**6, "channels": 7}, "127,000,000 bids is past the limit"),
        ({"buyers": 10**5, "channels": 1000, "bundles": "additive"}, "buyer-channel pairs"),
        ({"value_max": 1e15}, "values could add up past"),
    ],
)
def test_oversized_markets_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        _ = load_scenario("paper", **settings).market
