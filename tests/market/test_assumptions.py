import random
from collections import Counter
from itertools import product

import numpy as np
import pytest

from spectrum_market import check_assumptions, load_scenario
from tests import brute_force
from tests.markets import random_market, subsets


def findings(source, **settings):
    return check_assumptions(load_scenario(source, **settings).market)


def one_buyer(channels, bids, reserve=0):
    return {
        "channels": [{"id": channel, "reserve": reserve} for channel in channels],
        "buyers": [{"id": "A", "bids": [{"channels": list(b), "value": v} for b, v in bids]}],
    }


def test_positive_gain_agrees_with_equation_3():
    seen = Counter()
    for seed in range(400):
        document = random_market(seed, most_buyers=2, most_channels=3)
        reserves = {channel["id"]: channel["reserve"] for channel in document["channels"]}
        holds = all(
            brute_force.value(buyer, {*held, i}) - brute_force.value(buyer, held) >= reserves[i]
            for buyer in document["buyers"]
            for held in subsets(reserves)
            for i in reserves.keys() - set(held)
        )
        assert findings(document).positive_gain.status == ("holds" if holds else "broken")
        seen[holds, any(reserves.values())] += 1
    assert seen[True, True] > 5
    assert seen[False, True] > 5


def substitutes_at_all_prices(buyer):
    """The paper's definition, on a grid of prices fine enough for whole values up to 4."""
    bundles = subsets("123")
    member = np.array([[i in bundle for i in "123"] for bundle in bundles])
    grid = np.arange(0, 5, 0.25)
    prices = np.array(list(product(grid, repeat=3)))
    utilities = [brute_force.value(buyer, bundle) for bundle in bundles] - prices @ member.T
    demanded = utilities == utilities.max(axis=1, keepdims=True)
    wanted = (demanded @ member).reshape(len(grid), len(grid), len(grid), 3)
    return all(
        (np.diff(wanted[..., kept].astype(int), axis=dearer) >= 0).all()
        for kept, dearer in product(range(3), repeat=2)
        if kept != dearer
    )


def test_gross_substitutes_agrees_with_its_definition():
    seen = Counter()
    for seed in range(300):
        rng = random.Random(seed)
        bids = [(b, min(4, len(b) + rng.randint(0, 1 + (len(b) == 1)))) for b in subsets("123")[1:]]
        document = one_buyer("123", bids)
        holds = substitutes_at_all_prices(document["buyers"][0])
        finding = findings(document).gross_substitutes
        assert finding.status == ("holds" if holds else "broken"), bids
        seen[finding.detail[:5]] += 1
    assert set(seen) == {"", "to bu", "among"}, "both conditions should have been exercised"


def test_the_stranded_market_meets_every_assumption():
    assert {finding.status for finding in vars(findings("stranded")).values()} == {"holds"}


def test_the_papers_own_markets_break_gross_substitutes():
    assert findings("toy").gross_substitutes.detail == (
        "to buyer A, channels 1 and 2 are worth more together than apart"
    )
    assert findings("paper").gross_substitutes.status == "broken"
    assert findings("paper", bundles="additive").gross_substitutes.status == "holds"


def test_many_channels_can_be_refuted_but_not_proved():
    channels = [str(number) for number in range(40)]
    singles = [([channel], 1) for channel in channels]
    complement = findings(one_buyer(channels, [*singles, (["30", "39"], 5)]))
    assert complement.gross_substitutes.status == "broken"
    assert findings(one_buyer(channels, singles)).gross_substitutes.status == "holds"
    hidden = findings(one_buyer(channels, [(channels, 5)])).gross_substitutes
    assert (hidden.status, hidden.detail) == (
        "not checked",
        "buyer A bids on more than 12 channels",
    )


@pytest.mark.parametrize(("buyers", "status"), [(50, "holds"), (2000, "not checked")])
def test_a_check_stops_when_it_grows_too_costly(buyers, status):
    assert findings("paper", buyers=buyers, bonus_max=0).gross_substitutes.status == status
