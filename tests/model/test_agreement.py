"""The transcription, the Mesa model and the fused loop tell one story."""

import json
import os
import subprocess
import sys
import zlib

import pytest

from spectrum_market import Buyer, Seller, SpectrumModel, run
from spectrum_market.market.rules import SELLER_RULES
from tests import brute_force
from tests.markets import document_of, random_market
from tests.transcription import algorithm_1


class ActsAlone(Buyer):
    """With any subclass in the market, each agent takes her own turn."""


def check_agreement(document, **rules):
    history = algorithm_1(document, **rules)
    model = SpectrumModel(document, **rules)
    model.run_model()
    recorded = [(t, j, i, p, ok) for t, j, i, p, ok in model.offers_frame().to_numpy().tolist()]
    expected = [
        (t, j, i, payment, (j, i) in played.accepted)
        for t, played in enumerate(history, 1)
        for (j, i), payment in played.offers.items()
    ]
    assert sorted(recorded) == sorted(expected)
    assert (model.round, model.converged) == (len(history), True)
    assert run(document, **rules).to_dict() == model.result().to_dict()
    one_by_one = SpectrumModel(document, buyer_class=ActsAlone, **rules)
    one_by_one.run_model()
    assert one_by_one.offers_frame().equals(model.offers_frame())
    return history, model


@pytest.mark.parametrize("rule", SELLER_RULES)
def test_round_by_round_on_small_markets_with_many_ties(rule):
    for seed in range(200):
        step = (1, 0.5, 0.1, 3, 1)[seed % 5]
        check_agreement(random_market(seed), seed=seed, step=step, seller_rule=rule)


@pytest.mark.parametrize("rule", SELLER_RULES)
@pytest.mark.parametrize("bundles", ["joined", "capped", "additive"])
def test_round_by_round_on_generated_markets(rule, bundles):
    for seed in range(6):
        document = document_of("paper", seed=seed, buyers=14, channels=4, area=900, bundles=bundles)
        check_agreement(document, seed=seed, step=4, seller_rule=rule)


def test_round_by_round_on_the_papers_full_market():
    history, _ = check_agreement(document_of("paper"), seed=0)
    assert len(history) > 200


def test_the_collector_records_what_the_transcription_shows():
    walk_aways = 0
    for seed in range(60):
        document = random_market(seed)
        history, model = check_agreement(document, seed=seed)
        rounds, agents = model.rounds_frame().to_dict("records"), model.agents_frame()
        owners = {channel["id"]: channel["seller"] for channel in document["channels"]}
        held = set()
        for t, (played, row) in enumerate(zip(history, rounds, strict=True), 1):
            trades = [
                {"buyer": j, "channel": i, "payment": played.offers[j, i]}
                for j, i in played.accepted
            ]
            buyers = {b["id"]: brute_force.utility(b, trades) for b in document["buyers"]}
            sellers = {
                owner: sum(
                    trade["payment"] for trade in trades if owners[trade["channel"]] == owner
                )
                for owner in owners.values()
            }
            assert row == pytest.approx(
                {
                    "round": t,
                    "converged": t == len(history),
                    "social_welfare": sum(buyers.values()) + sum(sellers.values()),
                    "mean_buyer_utility": sum(buyers.values()) / len(buyers),
                    "total_payment": sum(sellers.values()),
                    "channel_utilization": len(trades) / len(owners),
                    "proposals": len(played.offers),
                    "rejections": len(played.offers) - len(trades),
                    "walk_aways": len(held - set(played.offers)),
                }
            )
            now = agents[agents["round"] == t]
            assert dict(zip(now.name, now.utility, strict=True)) == pytest.approx(buyers | sellers)
            held, walk_aways = played.accepted, walk_aways + row["walk_aways"]
    assert walk_aways > 0


def test_the_order_in_which_agents_act_does_not_matter():
    for seed in range(0, 60, 2):
        model = SpectrumModel(random_market(seed), seed=seed, buyer_class=ActsAlone)
        while model.running:
            model.buyers.shuffle(inplace=True)
            model.sellers.shuffle(inplace=True)
            model.step()
        assert model.result().to_dict() == run(random_market(seed), seed=seed).to_dict()


@pytest.mark.parametrize(
    ("kind", "move"),
    [
        *((Buyer, move) for move in ("choose_bundle", "choose_raise", "propose", "raise_payments")),
        *((Seller, move) for move in ("choose_buyers", "respond")),
    ],
)
@pytest.mark.parametrize("where", ["class", "agent"])
def test_a_move_replaced_by_assignment_is_called(kind, move, where, monkeypatch):
    model, calls = SpectrumModel("toy"), []
    model.step()
    for owner in [kind] if where == "class" else model.agents_by_type[kind]:
        usual = getattr(owner, move)
        monkeypatch.setattr(owner, move, lambda *a, usual=usual: calls.append(a) or usual(*a))
    model.run_model()
    assert calls
    assert model.result().to_dict() == run("toy").to_dict()


def test_another_process_gives_the_same_outcome():
    script = (
        "import json, spectrum_market as sm\n"
        "model = sm.SpectrumModel('paper', seed=7); model.run_model()\n"
        "print(json.dumps(model.result().to_dict()))"
    )
    environment = os.environ | {"PYTHONHASHSEED": "12345"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment)
    assert json.loads(printed) == run("paper", seed=7).to_dict()


@pytest.mark.parametrize(
    ("scenario", "recorded"), [("paper", (382, 571045178)), ("paper-capped", (941, 2055059538))]
)
def test_a_seed_gives_the_same_outcome_with_every_version_of_mesa_and_numpy(scenario, recorded):
    """These figures were recorded from this package; CI checks them on each Python it finds."""
    model = SpectrumModel(scenario, seed=1)
    model.run_model()
    assert (model.round, zlib.crc32(json.dumps(model.outcome.allocation).encode())) == recorded
