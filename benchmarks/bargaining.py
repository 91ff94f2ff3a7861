"""What bargaining costs beside matching, and how that grows with the market."""

from statistics import mean

from benchmarks.measuring import best_time, print_header, print_row, timed
from spectrum_market import Scenario, load_scenario, run

SEEDS = range(3)


def at_the_papers_density(buyers: int, seed: int) -> Scenario:
    scenario = load_scenario("paper", buyers=buyers, area=2000 * (buyers / 80) ** 0.5, seed=seed)
    assert len(scenario.market.buyers) == buyers  # built now, so that it is not timed
    return scenario


def main() -> None:
    markets = [at_the_papers_density(80, seed) for seed in range(20)]
    pairs = [
        [best_time(3, run, market, name) for name in ("matching", "bargaining")]
        for market in markets
    ]
    matching, bargaining = map(mean, zip(*pairs, strict=True))
    print(f"At 80 x 6: {1000 * bargaining:.0f} ms, {bargaining / matching:.1f} times matching's.\n")

    runs: dict[int, list[tuple[float, int, float]]] = {1000: [], 10_000: []}
    for seed in SEEDS:
        # The machine's speed drifts, so the short runs stand on both sides of the long one.
        for buyers in (*[1000] * 4, 10_000, *[1000] * 4):
            seconds, result = timed(run, at_the_papers_density(buyers, seed), "bargaining")
            runs[buyers].append((seconds, result.rounds, result.audit.total_regret / buyers))
    small, large = ([mean(column) for column in zip(*rows, strict=True)] for rows in runs.values())
    print_header("buyers", "seconds", "rounds", "regret for each buyer")
    print_row("1,000", f"{small[0]:.2f}", f"{small[1]:,.0f}", f"{small[2]:.3f}")
    forms = "{:.2f} (×{:.1f})", "{:,.0f} (×{:.2f})", "{:.3f} (×{:.2f})"
    print_row(
        "10,000", *(form.format(b, b / a) for form, a, b in zip(forms, small, large, strict=True))
    )
