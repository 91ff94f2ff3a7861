import gc
import weakref

import mesa
import numpy as np
import pytest

from spectrum_market import SpectrumModel, load_scenario, run
from tests.markets import document_of


def finished(scenario, **settings):
    model = SpectrumModel(scenario, **{"seed": 0} | settings)
    model.run_model()
    assert model.result().to_dict() == run(scenario, **{"seed": 0} | settings).to_dict()
    return model


def test_agents_stand_on_the_papers_square():
    model = SpectrumModel("paper", seed=0)
    assert isinstance(model, mesa.Model)
    assert model.space.dimensions.tolist() == [[0, 2000], [0, 2000]]
    assert (len(model.buyers), len(model.sellers), len(model.space.agents)) == (80, 6, 86)
    assert np.array_equal([buyer.position for buyer in model.buyers], model.market.positions)


def test_buyers_with_no_position_still_get_places_of_their_own():
    assert len({tuple(agent.position) for agent in SpectrumModel("toy").agents}) == 7


def test_the_toy_examples_first_round_is_the_papers():
    model = SpectrumModel("toy")
    model.step()
    a = model.buyers[0]
    assert {buyer.proposal for buyer in model.buyers} == {("1", "2", "3", "4")}
    assert a.holdings == ("1", "4")
    assert a.payments == {"1": 3, "2": 4, "3": 3, "4": 5}
    assert a.utility == a.value(["1", "4"]) - 8 == 7


def test_a_stopped_model_stays_as_it_is():
    model = finished("toy")
    before = model.rounds_frame()
    model.step()
    assert model.rounds_frame().equals(before)
    assert model.round == len(before)


def test_hitting_max_rounds_stops_the_model_unconverged():
    model = finished("paper", max_rounds=5)
    assert (model.running, model.converged, model.round) == (False, False, 5)


def test_before_the_first_round_nothing_has_converged_and_the_frames_are_empty():
    model = SpectrumModel("toy")
    assert not model.result().converged
    frames = model.rounds_frame(), model.agents_frame(), model.offers_frame()
    assert [frame.shape for frame in frames] == [(0, 9), (0, 4), (0, 5)]


@pytest.mark.parametrize("rule", ["greedy", "greedy-residual", "exact"])
class TestEdgeMarkets:
    def test_no_buyers(self, rule):
        result = finished("paper", buyers=0, seller_rule=rule).result()
        assert (result.converged, result.rounds, result.audit.stable) == (True, 1, True)
        assert set(result.metrics.values()) == {0}

    def test_one_buyer_takes_everything_at_the_reserve(self, rule):
        result = finished("paper", buyers=1, reserve=0.01, seller_rule=rule).result()
        assert [row["payment"] for row in result.outcome.allocation] == [0.01] * 6
        assert (result.rounds, result.audit.stable) == (1, True)

    def test_a_channel_nobody_wants_stays_unsold(self, rule):
        document = document_of("stranded")
        document["channels"].append({"id": "spare", "conflicts": []})
        outcome = finished(document, seller_rule=rule).outcome
        assert outcome.seller_utilities["spare"] == 0
        assert outcome.metrics["social_welfare"] == 19.5
        assert outcome.metrics["channel_utilization"] == 0.5

    def test_buyers_at_one_point_cannot_share(self, rule, tmp_path):
        (tmp_path / "mast.csv").write_text("lat,lon\n" + "48.85,2.35\n" * 9)
        model = finished("paper", sites=tmp_path / "mast.csv", seller_rule=rule, step=5)
        assert (len(model.buyers), model.converged) == (9, True)
        assert model.outcome.holds.sum(axis=1).max() == 1


def test_where_the_seed_comes_from():
    def seed(*arguments, **settings):
        return SpectrumModel(*arguments, **settings).settings.seed

    assert seed("paper", seed=np.int64(3), rng=4) == 3
    assert seed("paper", rng=np.int64(4)) == 4
    assert seed("paper", rng=np.random.default_rng(5)) == seed(rng=np.random.default_rng(5))
    assert seed("toy") == 591
    assert seed(load_scenario("paper")) == 0
    assert len({seed("stranded") for _ in range(3)}) > 1


def test_a_finished_model_can_be_freed():
    model = finished("toy")
    assert len({agent.unique_id for agent in model.agents}) == 7
    remembered = weakref.ref(model)
    del model
    gc.collect()
    assert remembered() is None
