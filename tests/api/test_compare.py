import pytest

from spectrum_market import run


def test_the_rows_are_those_of_separate_runs(command):
    printed = command("compare", "toy", "--json").json
    assert [row["mechanism"] for row in printed["rows"]] == [
        "matching",
        "sellers-propose",
        "bargaining",
        "auction",
        "least-blocking",
        "optimal",
        "vcg",
    ]
    assert list(printed["refused"]) == ["smasher"]
    for row in printed["rows"]:
        result = run("toy", row["mechanism"])
        assert (result.metrics | result.stability).items() <= row.items()
        assert row["share_of_optimum"] == pytest.approx(row["social_welfare"] / 60)


def test_an_unproven_optimum_gives_shares_of_its_bound_and_no_vcg(command):
    out = command("compare", "paper", "--set", "time_limit=0.3", "--set", "moves=100000").out
    assert out.count(">=") == 6
    assert "100.0%" not in out
    assert "* optimal: stopped at time_limit, not proven optimal" in out
    assert "No vcg: it needs a proven optimum" in out


def test_only_mechanisms_in_rounds_have_tables(command, tmp_path):
    code, _, err = command("run", "toy", "--mechanism", "vcg", "--tables", tmp_path)
    assert (code, err) == (2, "Error: --tables is for mechanisms in rounds; vcg has none\n")
