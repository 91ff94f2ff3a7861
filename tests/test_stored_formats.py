"""Files as an earlier version stored them still open, whole. Never edit the samples."""

import json
import shutil

import pytest

from spectrum_market import load_scenario, run, sweep
from tests.conftest import REPO
from tests.markets import document_of
from tests.server.test_lessons import prepared

SAMPLES = REPO / "tests" / "samples" / "format-1"


def stored(name):
    return json.loads((SAMPLES / name).read_text(encoding="utf-8"))


def assert_keeps(new, old):
    """`new` has all that `old` has; it may have more keys."""
    if isinstance(old, dict):
        for key in old:
            assert_keeps(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_keeps(*pair)
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old)


def test_market_json_and_its_result():
    old = stored("market.json")
    assert_keeps(document_of(SAMPLES / "market.json"), {k: old[k] for k in old.keys() - {"format"}})
    assert_keeps(run(SAMPLES / "market.json").to_dict(), stored("result.json"))


def test_scenario_toml():
    scenario = load_scenario(SAMPLES / "scenario.toml")
    assert (scenario.market.buyers, scenario.market.sellers) == (("North", "South"), ("S1", "S2"))
    assert (scenario.settings.step, scenario.market.reserves.tolist()) == (0.5, [1, 1, 1])
    assert_keeps(run(scenario).to_dict(), stored("scenario-result.json"))


def test_lesson_toml():
    stops = prepared((SAMPLES / "lesson.toml").read_text(encoding="utf-8")).stops
    assert [stop.choices[stop.right] for stop in stops] == [
        "She walks away from both",
        "Nobody",
        "No",
    ]


@pytest.mark.parametrize(("name", "kept"), [("finished.csv", 6), ("unfinished.csv", 2)])
def test_a_sweep_opens_or_resumes(name, kept, tmp_path):
    folder = shutil.copytree(SAMPLES, tmp_path / "samples")
    done = sweep(folder / "market.json", {"step": [1, 2]}, runs=3, output=folder / name)
    assert done.resumed == kept
    fresh = sweep(folder / "market.json", {"step": [1, 2]}, runs=3)
    assert done.rows.total_payment.tolist() == fresh.rows.total_payment.tolist()
    assert done.summary.social_welfare.tolist() == fresh.summary.social_welfare.tolist()
