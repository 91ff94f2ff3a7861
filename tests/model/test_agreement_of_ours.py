"""In our own processes, the transcription, the Mesa model and the fused loop tell one story."""

import pytest

from spectrum_market import SpectrumModel, run
from spectrum_market.market.rules import SELLER_RULES
from spectrum_market.mechanisms.registry import in_rounds
from tests.markets import document_of, large_bundles, random_market
from tests.transcription_of_ours import bargaining, sellers_propose


def check_agreement(document, mechanism, **rules):
    history = {"bargaining": bargaining, "sellers-propose": sellers_propose}[mechanism](
        document, **rules
    )
    model = SpectrumModel(document, mechanism=mechanism, record_agents=False, **rules)
    model.run_model()
    expected = [
        [
            t,
            *pair,
            played.prices[pair],
            *(pair in one for one in (played.held, played.asked, played.chosen)),
        ]
        for t, played in enumerate(history, 1)
        for pair in played.asked | played.chosen
    ]
    assert sorted(model.offers_frame().to_numpy().tolist()) == sorted(expected)
    assert (model.round, model.converged) == (len(history), True)
    assert run(document, mechanism, **rules).to_dict() == model.result().to_dict()
    return history


def test_bargaining_on_small_markets_with_many_ties():
    for seed in range(120):
        patience = (0.3, 0.1, 0.01)[seed % 3]
        check_agreement(random_market(seed), "bargaining", seed=seed, patience=patience)


def test_bargaining_that_runs_to_the_last_call(early_last_call):
    for seed in range(3):
        history = check_agreement(large_bundles(seed), "bargaining", seed=seed, patience=0.01)
        assert history[9].stage == "Last call"


@pytest.mark.parametrize("bundles", ["joined", "capped", "additive"])
def test_bargaining_on_generated_markets(bundles):
    for seed in range(3):
        document = document_of(
            "paper",
            seed=seed,
            buyers=16,
            channels=4,
            area=900,
            bundles=bundles,
            reserve=seed * 10.1,
        )
        check_agreement(document, "bargaining", seed=seed, patience=0.3)


def test_bargaining_on_the_papers_full_market():
    assert len(check_agreement(document_of("paper"), "bargaining", seed=0, patience=0.2)) > 100


@pytest.mark.parametrize("rule", SELLER_RULES)
def test_sellers_propose(rule):
    for seed in range(60):
        step = (1, 0.5, 3)[seed % 3]
        check_agreement(
            random_market(seed), "sellers-propose", seed=seed, step=step, seller_rule=rule
        )
    document = document_of("paper", buyers=12, channels=4, area=900)
    check_agreement(document, "sellers-propose", seed=1, step=9, seller_rule=rule)


@pytest.mark.parametrize("mechanism", in_rounds())
def test_the_drivers_agree_wherever_max_rounds_stops_them(mechanism, early_last_call):
    for seed in range(9):
        document = random_market(seed) if seed else large_bundles(0)
        rules = {"seed": seed, "patience": 0.01, "step": 2}
        model = SpectrumModel(document, mechanism=mechanism, **rules)
        while model.running:
            model.buyers.shuffle(inplace=True)
            model.sellers.shuffle(inplace=True)
            model.step()
            fused = run(document, mechanism, max_rounds=model.round, **rules)
            assert (fused.outcome.allocation, fused.converged, fused.rounds) == (
                model.outcome.allocation,
                model.converged,
                model.round,
            )


@pytest.mark.parametrize("scenario", ["paper", "paper-capped"])
def test_the_drivers_agree_at_full_size_and_patience(scenario):
    model = SpectrumModel(scenario, mechanism="bargaining", seed=3, record_agents=False)
    model.run_model()
    assert model.result().to_dict() == run(scenario, "bargaining", seed=3).to_dict()
