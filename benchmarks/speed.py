"""The two drivers, building and auditing, against the plain transcription on the same markets."""

from statistics import median

from benchmarks.measuring import best_time, print_header, print_row
from spectrum_market import Buyer, SpectrumModel, audit, load_scenario
from spectrum_market.market.limits import LIMITS
from spectrum_market.mechanisms.rounds.matching import matching
from tests.markets import document_of
from tests.transcription import algorithm_1

SEEDS = range(7)


class Subclass(Buyer):
    """With any subclass in the market, each agent takes her own turn."""


def seconds_on(seed: int) -> dict[str, float]:
    scenario = load_scenario("paper", seed=seed)
    outcome = matching(scenario.market, scenario.settings)
    return {
        "plain transcription": best_time(1, algorithm_1, document_of(scenario), seed),
        "fused loop": best_time(5, matching, scenario.market, scenario.settings),
        "Mesa model with its DataCollector": best_time(
            2, lambda: SpectrumModel(scenario).run_model()
        ),
        "the same, with a subclass of `Buyer`": best_time(
            2, lambda: SpectrumModel(scenario, buyer_class=Subclass).run_model()
        ),
        "building the market": best_time(5, scenario.build_market, LIMITS),
        "the audit, with every witness": best_time(5, lambda: audit(outcome).witnesses),
    }


def main() -> None:
    samples = [seconds_on(seed) for seed in SEEDS]
    print_header("work on a `paper` market", "median ms", "times faster than the transcription")
    for work in samples[0]:
        ratio = median(sample["plain transcription"] / sample[work] for sample in samples)
        print_row(
            work, f"{1000 * median(sample[work] for sample in samples):,.2f}", f"{ratio:,.0f}"
        )
    overhead = median(sum(list(sample.values())[-2:]) / sample["fused loop"] for sample in samples)
    print(f"\nBuilding and auditing take {overhead:.2f} of the fused loop's time.")
