import numpy as np
import pytest
from matching.games import HospitalResident

from spectrum_market import load_scenario, run
from spectrum_market.mechanisms.registry import MECHANISMS
from tests import brute_force
from tests.markets import document_of, random_market
from tests.transcription import conflict_graph, greedy_buyers


def pairs(result):
    return {(row["buyer"], row["channel"]) for row in result.outcome.allocation}


@pytest.mark.filterwarnings("ignore")
def test_deferred_acceptance_agrees_with_the_matching_package():
    for seed in range(40):
        keys = {
            "seed": seed,
            "buyers": 3 + seed % 9,
            "channels": 2 + seed % 7,
            "bundles": "single",
            "reserve": seed % 3 * 15,
        }
        market = load_scenario(**keys).market
        gains = {
            (j, i): market.value(j, [i]) - keys["reserve"]
            for j in market.buyers
            for i in market.channels
        }
        acceptable = sorted(
            (pair for pair in gains if gains[pair] > 0), key=gains.get, reverse=True
        )
        wishes = {j: [i for k, i in acceptable if k == j] for j, _ in acceptable}
        rankings = {i: [j for j, k in acceptable if k == i] for _, i in acceptable}
        game = HospitalResident.create_from_dictionaries(
            wishes, rankings, dict.fromkeys(rankings, 1)
        )
        expected = {
            (j.name, i.name) for i, held in game.solve(optimal="resident").items() for j in held
        }
        assert pairs(run(mechanism="deferred-acceptance", **keys)) == expected


def plain_two_stage(document):
    """The manual's three steps, for one channel a buyer and no ties."""
    values = {
        b["id"]: {c["id"]: brute_force.value(b, [c["id"]]) for c in document["channels"]}
        for b in document["buyers"]
    }
    graphs = {c["id"]: conflict_graph(c, list(values)) for c in document["channels"]}

    def favourite(j, among):
        return max(among, key=values[j].get, default=None)

    def kept(i, buyers):
        return greedy_buyers(
            graphs[i], {j: values[j][i] for j in buyers}, dict.fromkeys(buyers, 0), False
        )

    def fits(j, i):
        return all(held.get(k) != i for k in graphs[i][j])

    untried = {j: set(graphs) for j in values}
    while True:
        asked = {j: favourite(j, untried[j]) for j in values if untried[j]}
        held = {j: i for i in graphs for j in kept(i, [j for j in asked if asked[j] == i])}
        if held == asked:
            break
        for j in asked.keys() - held.keys():
            untried[j].remove(asked[j])
    untried = {j: set(graphs) for j in values}

    def better(j, among):
        return favourite(j, [i for i in among if values[j][i] > values[j].get(held.get(j), 0)])

    while applying := {j: i for j in values if (i := better(j, untried[j]))}:
        held |= {
            j: i
            for i in graphs
            for j in kept(i, [j for j in applying if applying[j] == i and fits(j, i)])
        }
        for j, i in applying.items():
            untried[j].remove(i)
    while invited := {j: i for j in values if (i := better(j, [i for i in graphs if fits(j, i)]))}:
        for j in sorted(invited, key=lambda j: -values[j][invited[j]]):
            held |= {j: invited[j]} if fits(j, invited[j]) else {}
    return set(held.items())


def test_two_stage_agrees_with_a_plain_version():
    for seed in range(15):
        document = document_of(
            "paper", seed=seed, buyers=40, channels=3, area=900, bundles="single"
        )
        assert (
            pairs(run(document, "two-stage"))
            == pairs(run(document, "two-stage-bundles"))
            == plain_two_stage(document)
        )


def test_two_stage_bundles_is_nash_stable():
    for document in [
        *map(random_market, range(150)),
        document_of("paper", buyers=15, channels=4, area=700),
    ]:
        allocation = run(document, "two-stage-bundles").outcome.allocation
        assert (
            max(
                brute_force.nash_regret(document, buyer, allocation) for buyer in document["buyers"]
            )
            < 1e-9
        )


@pytest.mark.parametrize(
    ("mechanism", "reuse", "bundles"),
    [
        ("deferred-acceptance", False, False),
        ("two-stage", True, False),
        ("two-stage-bundles", True, True),
    ],
)
def test_each_has_what_table_i_says(mechanism, reuse, bundles):
    holds = run("paper", mechanism).outcome.holds
    assert (holds.sum(axis=1).max() > 1, holds.sum(axis=0).max() > 1) == (reuse, bundles)


@pytest.mark.parametrize("name", [name for name in MECHANISMS if name != "smasher"])
def test_a_mechanism_sets_payments_only_if_it_says_so(name):
    outcome = run("paper", name, buyers=6, channels=3, area=300, reserve=2).outcome
    assert np.array_equal(outcome.payments, 2 * outcome.holds) != MECHANISMS[name].sets_payments


def test_single_buyers_use_one_channel_at_the_same_values():
    single, additive = (
        load_scenario(buyers=5, bundles=kind).market for kind in ("single", "additive")
    )
    for buyer in single.buyers:
        assert single.bids(buyer) == additive.bids(buyer)
        assert single.value(buyer, single.channels) == max(
            bid.value for bid in additive.bids(buyer)
        )
