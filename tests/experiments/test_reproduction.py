from itertools import product

import numpy as np
import pandas as pd
import pytest

from spectrum_market import run, sweep
from spectrum_market.experiments import published
from spectrum_market.experiments.claims import Evidence, judge
from tests.conftest import REPO


def test_capped_is_within_a_tenth_of_table_iii():
    rows = sweep(
        "paper-capped", {"buyers": published.BUYERS, "step": published.STEPS}, runs=100
    ).rows
    distances = published.distance_from_table_iii(rows).abs()
    assert distances.count().sum() == 36
    assert distances.mean(axis=None) < 0.10
    manual = (REPO / "docs" / "reproduction.md").read_text(encoding="utf-8")
    assert f"`capped` {distances.mean(axis=None):.1%}" in manual


def test_a_quick_reproduction_writes_everything(command, tmp_path):
    code, out, _ = command("reproduce", "-o", tmp_path, "--runs", 2)
    assert code == 0
    assert "It is stable (Proposition 3) fails fails" in " ".join(out.split())
    for figure, key, values in (
        ("figure3", "buyers", range(50, 101, 10)),
        ("figure4", "channels", range(4, 10)),
    ):
        assert (tmp_path / f"{figure}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / f"{figure}.pdf").read_bytes().startswith(b"%PDF")
        rows = pd.read_csv(tmp_path / f"{figure}.csv")
        assert rows[key].value_counts().to_dict() == dict.fromkeys(values, 8)
    table = pd.read_csv(tmp_path / "table3.csv").query("buyers == 90 and step == 0.1")
    joined, capped = table.groupby("bundles", sort=False).social_welfare.mean()
    assert f"| 90 | 0.1 | 10,130 / {joined:,.0f} / {capped:,.0f} |" in (
        tmp_path / "report.md"
    ).read_text(encoding="utf-8")
    runs = [run("paper", "two-stage", seed=seed) for seed in range(2)]
    reuse, welfare = (
        np.mean([r.metrics[name] for r in runs])
        for name in ("channel_utilization", "social_welfare")
    )
    blocking = np.mean([r.audit.blocking_buyers for r in runs])
    row = f"| `two-stage` | ✓ {reuse:.1f} | ✗ 1.0 | ✗ 0 | {welfare:,.0f} |"
    row += f" ✓ 0 of 2 ({blocking:.1f}) |"
    assert row in (tmp_path / "report.md").read_text(encoding="utf-8")


def made_up_evidence(as_claimed, noise):
    """Runs in which every claim is true, or every claim false."""
    rng = np.random.default_rng(0)

    def row(scale, **keys):
        metrics = dict.fromkeys(published.table_iii().columns, scale)
        flags = dict.fromkeys(
            ("converged", "stable", "individually_rational"), as_claimed or keys["seed"] > 0
        )
        noisy = {name: 100 * value + rng.normal(0, noise) for name, value in metrics.items()}
        return keys | noisy | flags | {"unsold_channels": int(not as_claimed), "blocking_buyers": 0}

    figures = pd.DataFrame(
        row(1, buyers=n, channels=6, seed=seed, mechanism=mechanism)
        for n, seed, mechanism in product((50, 60), range(9), ("matching", "auction"))
    )
    changes = {"social_welfare": (-5, -30), "total_payment": (-5, 5), "mean_buyer_utility": (5, -5)}
    for metric, change in changes.items():
        figures.loc[figures.mechanism == "matching", metric] += change[not as_claimed]
    table = pd.DataFrame(
        row(1 if as_claimed else 1 - step / 30, buyers=50, step=step, seed=seed)
        for step, seed in product(published.STEPS, range(9))
    )
    bias_rows = pd.DataFrame([{"seed": 0, "mechanism": "optimal", "stable": True}])
    bias_agents = pd.DataFrame(
        {
            "seed": 0,
            "kind": "buyer",
            "name": "A",
            "mechanism": ["optimal", "matching"],
            "utility": [50, 45 if as_claimed else 43],
        }
    )
    return Evidence(figures, table, bias_rows, bias_agents)


@pytest.mark.parametrize(("as_claimed", "verdict"), [(True, "holds"), (False, "fails")])
def test_every_verdict_follows_the_evidence(as_claimed, verdict):
    findings = judge(made_up_evidence(as_claimed, noise=0.5))
    assert [finding.verdict for finding in findings.values()] == [verdict] * 9


def test_noisy_means_give_no_verdict():
    findings = judge(made_up_evidence(True, noise=25))
    assert [finding.verdict for finding in findings.values()][5:] == ["unclear"] * 4
