import json
import random
from functools import cache

import numpy as np
import pytest

from spectrum_market import make_market, run
from spectrum_market.mechanisms.central import stable
from tests import brute_force
from tests.mechanisms.test_optimum import full_program


def contested(seed):
    """Few enough to enumerate, with the complements and conflicts that make stability hard."""
    rng, names, channels = random.Random(seed), "WXYZ"[: 3 + seed % 2], "abc"[: 3 - seed % 2]

    def channel(name):
        pairs = [
            [one, other] for one in names for other in names if one < other and rng.random() < 0.8
        ]
        conflicts = {"exclusive": True} if rng.random() < 0.3 else {"conflicts": pairs}
        return {"id": name, "reserve": rng.choice([0, 0.5, 1.3]), **conflicts}

    def buyer(name):
        if rng.random() < 0.15:
            return {"id": name, "values": {i: rng.randint(1, 6) for i in channels}}
        if rng.random() < 0.4:
            return {
                "id": name,
                "bids": [{"channels": [i], "value": rng.randint(7, 9)} for i in channels],
            }
        return {
            "id": name,
            "bids": [{"channels": rng.sample(channels, 2), "value": rng.randint(10, 14)}],
        }

    return {"channels": list(map(channel, channels)), "buyers": list(map(buyer, names))}


@cache
def enumerated(seed):
    """The best stable welfare or None, and the least total regret if it is None."""
    document, priced = contested(seed), []

    def welfare(rows):
        return sum(brute_force.utility(b, rows) for b in document["buyers"]) + sum(
            r["payment"] for r in rows
        )

    def is_all_useful(rows):
        fewer = ([other for other in rows if other is not row] for row in rows)
        return all(welfare(rest) < welfare(rows) - 1e-9 for rest in fewer)

    for rows in sorted(brute_force.allocations(document), key=welfare, reverse=True):
        if all(
            brute_force.utility(buyer, rows) >= 0 for buyer in document["buyers"]
        ) and is_all_useful(rows):
            priced.append(full_program(document, rows)[0])
            if priced[-1] < 1e-7:
                return welfare(rows), 0
    return None, min(priced)


def costly_stability():
    """A market, and the share of its optimum that stability costs."""
    for seed in range(200):
        best, optimum = enumerated(seed)[0], brute_force.optimum(contested(seed))
        if best is not None and best < optimum - 1e-6:
            return contested(seed), 1 - best / optimum
    raise AssertionError


@pytest.mark.parametrize("warm", [True, False])
def test_it_agrees_with_brute_force(warm, monkeypatch):
    if not warm:
        monkeypatch.setattr(
            stable,
            "search_for_stability",
            lambda market, *_: (np.zeros((len(market.channels), len(market.buyers)), bool), 0),
        )
    kinds = []
    for seed in [*range(60), 75, 92, 114, 160, 285]:  # in the later ones stability costs welfare
        (best, least_regret), result = enumerated(seed), run(contested(seed), "stable", moves=3000)
        exists = best is not None
        json.dumps(result.to_dict())
        assert (result.converged, result.audit.individually_rational) == (True, True)
        assert (
            result.solver["stable_exists"],
            result.solver["proven_optimal"],
            result.audit.stable,
        ) == (exists,) * 3
        if exists:
            assert result.metrics["social_welfare"] == pytest.approx(best)
        else:
            assert result.solver["proven_least_regret"]
            assert result.audit.total_regret == pytest.approx(least_regret, abs=1e-6)
        kinds.append(
            "none"
            if not exists
            else "costly"
            if best < brute_force.optimum(contested(seed)) - 1e-6
            else "free"
        )
    assert min(map(kinds.count, ("none", "costly", "free"))) >= 2


def test_it_proves_the_counterexample_impossible(command):
    code, out, _ = command("run", "no-stable-outcome", "--mechanism", "stable")
    assert (
        code,
        "Proven that no stable outcome exists; this one has the least total regret" in out,
    ) == (0, True)
    assert run("no-stable-outcome", "stable").audit.total_regret == pytest.approx(0.5)


def test_out_of_time_it_claims_nothing_that_it_has_not_shown(command):
    done = command(
        "run",
        "paper",
        "--mechanism",
        "stable",
        "--set",
        "buyers=300",
        "--set",
        "time_limit=0.2",
        "--json",
    )
    assert (done.code, done.json["solver"]) == (3, {"stable_exists": None, "proven_optimal": False})
    assert "undecided whether a stable outcome exists (stopped at time_limit)" in done.err
    assert done.json["stability"]["individually_rational"]


def test_a_stable_outcome_that_is_not_proven_best_has_its_gap(monkeypatch):
    def out_of_time(*_):
        raise stable.OutOfTimeError

    monkeypatch.setattr(stable, "WelfareProgram", out_of_time)
    result = run("stranded", "stable")
    assert result.solver == {
        "stable_exists": True,
        "proven_optimal": False,
        "welfare_bound": 43.5,
        "gap": 1 - 27 / 43.5,
    }
    assert (result.converged, "within 38% of the best" in result.shortfall) == (False, True)


@pytest.mark.parametrize(
    ("scale", "other", "exists"), [(1e-9, 0, False), (1e9, 0, False), (1, 1e12, None)]
)
def test_a_proof_holds_in_any_unit_but_not_beyond_the_solvers_precision(scale, other, exists):
    bids = {"X": {("1", "2"): 3 * scale}, "Y": {"1": 2 * scale, "2": 2 * scale}, "Z": {"3": other}}
    assert (
        run(make_market(bids=bids, conflicts="exclusive"), "stable").solver["stable_exists"]
        is exists
    )
