import json
import subprocess
import sys

import pandas as pd
import pytest

from spectrum_market import run
from spectrum_market.scenarios.loading import bundled_names
from spectrum_market.scenarios.settings import Settings


def words(text):
    return " ".join(text.split())


def test_run_toy_prints_the_papers_utilities(command):
    code, out, _ = command("run", "toy")
    assert code == 0
    assert "A 4 7 1 B 1, 2, 3 14 12 C 2, 3, 4 11 11" in words(out)
    assert "1 1 1 8 2 2 2 6 3 3 2 6 4 4 2 12" in words(out)
    assert "Converged in 10 rounds" in out


def test_run_stranded_names_c(command):
    out = words(command("run", "stranded").out)
    assert "Not stable" in out
    assert "C 6.5 channel 1 for 1, displacing nobody" in out


def test_json_stands_alone_and_has_the_promised_shape(command):
    printed = command("run", "stranded", "--json", "--seed", 3).json
    assert printed == run("stranded", seed=3).to_dict()
    heading = [printed[key] for key in ("format", "mechanism", "seed", "converged")]
    assert heading == [1, "matching", 3, True]
    assert list(printed["allocation"][0]) == ["buyer", "channel", "payment"]
    assert printed["stability"]["individually_rational"] is True
    assert printed["stability"]["max_regret"] == 6.5
    assert printed["stability"]["witnesses"][0] == {
        "buyer": "C",
        "regret": 6.5,
        "bundle": ["1"],
        "entry_prices": {"1": 1},
        "displaces": {"1": []},
    }


def test_settings_and_sites_reach_the_run_and_the_export(command, tmp_path):
    sites, market = tmp_path / "sites.csv", tmp_path / "market.json"
    sites.write_text("x,y\n0,0\n100,0\n900,50\n")
    options = ["--set", "channels=2", "--set", "step = 0.5", "--seed", 5, "--sites", sites]
    expected = run("paper", channels=2, step=0.5, seed=5, sites=sites).to_dict()
    direct = command("run", "paper", "--json", *options)
    assert direct.json == expected
    assert "3 sites; positions from x and y" in direct.err
    assert command("export", "paper", *options, "-o", market).code == 0
    assert command("run", market, "--json").json == expected


def test_export_does_not_overwrite_its_input(command, tmp_path):
    (tmp_path / "mine.toml").write_text("buyers = 2")
    assert command("export", tmp_path / "mine.toml", "-o", tmp_path / "mine.toml").code == 2
    assert command("run", tmp_path / "mine.toml", "--html", tmp_path / "mine.toml").code == 2
    assert (tmp_path / "mine.toml").read_text() == "buyers = 2"


def test_tables_hold_every_round(command, tmp_path):
    printed = command(
        "run", "paper", "--set", "buyers=9", "--json", "--tables", tmp_path / "t"
    ).json
    rounds, agents, offers = (
        pd.read_csv(tmp_path / "t" / f"{name}.csv") for name in ("rounds", "agents", "offers")
    )
    assert rounds["round"].tolist() == list(range(1, printed["rounds"] + 1))
    assert rounds.iloc[-1][list(printed["metrics"])].to_dict() == pytest.approx(printed["metrics"])
    assert (len(agents), len(offers)) == (15 * len(rounds), rounds.proposals.sum())


def test_hitting_max_rounds_exits_3(command):
    code, out, err = command("run", "paper", "--set", "max_rounds=5")
    assert code == 3
    assert "NOT CONVERGED" in out
    assert "Converged" not in out
    assert "max_rounds=5" in err
    as_json = command("run", "paper", "--set", "max_rounds=5", "--json")
    assert (as_json.code, as_json.json["converged"]) == (3, False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run papr", "did you mean 'paper'?"),
        ("run paper --set step=0", "step: should be greater than 0"),
        ("run paper --set step=nan", "step: should be a finite number"),
        ("run paper --set reserve=-1", "reserve: should be greater than or equal to 0"),
        ("run paper --set buyer=5", "did you mean 'buyers'?"),
        ("run paper --set buyers=many", "buyers: should be a whole number, not 'many'"),
        ("run paper --set buyers", "write KEY=VALUE"),
        ("run paper --set step=1 --set step=2", "step is given twice"),
        ("run paper --set seed=1 --seed 2", "different values for seed"),
        ("run paper --mechanism maching", "did you mean 'matching'?"),
        ("run paper --sites gone.csv", "gone.csv: cannot be read"),
        ("export toy -o gone/market.json", "market.json: cannot be written"),
    ],
)
def test_bad_input_exits_2_with_a_message(arguments, message, command):
    code, out, err = command(*arguments.split())
    assert (code, out) == (2, "")
    assert message in err


def test_names_are_not_read_as_markup(command, tmp_path):
    name = "[/bold] :smile:"
    market = {"channels": [{"id": "[red]"}], "buyers": [{"id": name, "values": {"[red]": 1}}]}
    (tmp_path / "market.json").write_text(json.dumps(market))
    assert f"{name} [red] 0 1" in words(command("run", tmp_path / "market.json").out)


def test_the_list_has_every_scenario_and_key(command):
    listed = {line.split()[0] for line in command("scenarios").out.splitlines() if line.strip()}
    assert listed >= {*bundled_names(), *Settings.model_fields}


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"mesa", "numba", "numpy"}), (["run", "toy"], {"mesa", "pandas"})],
)
def test_heavy_libraries_load_only_when_needed(arguments, unwanted, tmp_path):
    for shadow in ("model", "agents", "market"):
        (tmp_path / f"{shadow}.py").write_text(
            "raise SystemExit('a file of the user was imported')"
        )
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "spectrum_market", *arguments],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & unwanted


def test_a_missing_option_is_refused(command):
    code, _, err = command("sweep", "toy", "--runs", 1)
    assert (code, "Missing option '--output'" in err) == (2, True)
