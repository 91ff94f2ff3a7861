import copy
import math
import random

import pytest

from spectrum_market import InputError, run
from tests import brute_force
from tests.markets import document_of, random_market


def one_value(name, value, *bundles):
    return {"id": name, "bids": [{"channels": list(b), "value": value} for b in bundles]}


def deals(result):
    """Each winner's bundle and price."""
    found = {}
    for row in result.outcome.allocation:
        bundle, price = found.get(row["buyer"], ((), 0))
        found[row["buyer"]] = (*bundle, row["channel"]), price + row["payment"]
    return found


def test_figure_1_of_the_smasher_paper():
    market = {
        "channels": [
            {"id": "1", "conflicts": [["1", "2"], ["1", "3"]]},
            {"id": "2", "conflicts": [["2", "3"], ["2", "4"]]},
        ],
        "buyers": [
            one_value("1", 7, "1"),
            one_value("2", 15, "12"),
            one_value("3", 13, "2", "12", "1"),
            one_value("4", 10, "2"),
        ],
    }
    price = pytest.approx(14.142, abs=1e-3)
    assert deals(run(market, "smasher")) == {"2": (("1", "2"), price), "3": (("1",), 0)}


def with_value(document, number, value):
    changed = copy.deepcopy(document)
    for bid in changed["buyers"][number]["bids"]:
        bid["value"] = value
    return changed


def one_value_market(seed):
    document, rng = random_market(seed), random.Random(seed)
    for number, buyer in enumerate(document["buyers"]):
        bundles = [bid["channels"] for bid in buyer.get("bids", [])]
        value = rng.uniform(0, 12) if seed % 2 else rng.randint(1, 6)
        document["buyers"][number] = one_value(buyer["id"], value, *bundles)
    return document


def test_under_smasher_no_lie_about_her_value_pays_and_her_price_is_critical():
    paying = 0
    for seed in range(80):
        document = one_value_market(seed)
        honest = run(document, "smasher")
        assert honest.audit.individually_rational
        for number, buyer in enumerate(document["buyers"]):
            truthful = brute_force.utility(buyer, honest.outcome.allocation)
            for lie in (0.5, 2, 3, 5, 8, 40):
                outcome = run(with_value(document, number, lie), "smasher").outcome
                assert brute_force.utility(buyer, outcome.allocation) <= truthful + 1e-9
            _, price = deals(honest).get(buyer["id"], ((), 0))
            if price > 1e-3:
                paying += 1
                for change in (1e-6, -1e-6):
                    winners = deals(run(with_value(document, number, price + change), "smasher"))
                    assert (buyer["id"] in winners) == (change > 0)
    assert paying > 50


def test_smasher_points_other_markets_to_auction():
    with pytest.raises(InputError, match=r"'A' has several; use the mechanism 'auction'"):
        run("toy", "smasher")


def plain_auction(document):
    """The adaptation as the manual words it, for markets without ties."""
    channels = {channel["id"]: channel for channel in document["channels"]}
    bids = [
        ((b["id"], i), b["id"], (i,), value)
        for b in document["buyers"]
        for i, value in b.get("values", {}).items()
    ] + [
        (b["id"], b["id"], tuple(bid["channels"]), bid["value"])
        for b in document["buyers"]
        for bid in b.get("bids", [])
    ]
    asks = {(j, i) for _, j, bundle, _ in bids for i in bundle}

    def clash(j, i, k):
        return j != k and brute_force.in_conflict(channels[i], j, k)

    def root(bid):
        return math.sqrt(1 + sum(clash(bid[1], i, k) for k, i in asks if i in bid[2]))

    def reserves(bid):
        return sum(channels[i]["reserve"] for i in bid[2])

    def score(bid):
        return (bid[3] - reserves(bid)) / root(bid)

    def blocks(one, other):
        return any(clash(one[1], i, other[1]) for i in set(one[2]) & set(other[2]))

    def winners(entered):
        won = []
        for bid in sorted(entered, key=score, reverse=True):
            if score(bid) >= 0 and not any(w[0] == bid[0] or blocks(w, bid) for w in won):
                won.append(bid)
        return won

    payments = {}
    for bid in winners(bids):
        rivals = [w for w in winners(b for b in bids if b[0] != bid[0]) if blocks(w, bid)]
        premium = max(map(score, rivals), default=0) * root(bid)
        payments |= {(bid[1], i): channels[i]["reserve"] + premium / len(bid[2]) for i in bid[2]}
    return payments


def test_auction_agrees_with_a_plain_version():
    generated = [
        document_of("paper", buyers=12, channels=3, area=700, reserve=5, seed=s) for s in range(4)
    ]
    for document in [random_market(seed) for seed in range(1, 400, 2)] + generated:
        allocation = run(document, "auction").outcome.allocation
        payments = {(row["buyer"], row["channel"]): row["payment"] for row in allocation}
        assert payments == pytest.approx(plain_auction(document))
