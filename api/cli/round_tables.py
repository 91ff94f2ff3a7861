"""The per-round tables of `run --tables`, recorded by replaying the run in the Mesa model."""

from pathlib import Path

from spectrum_market.market.limits import check_limit
from spectrum_market.mechanisms.result import Result
from spectrum_market.scenarios.csv_output import csv_text
from spectrum_market.scenarios.files import make_folder, written_atomically
from spectrum_market.scenarios.scenario import Scenario

MAX_AGENT_ROUNDS = 5_000_000


def write_round_tables(scenario: Scenario, result: Result, folder: Path) -> list[Path]:
    agents = len(scenario.market.buyers) + len(scenario.market.sellers)
    advice = "for --tables, use fewer buyers or a larger step"
    check_limit(agents * result.rounds, MAX_AGENT_ROUNDS, "rows of agents.csv", advice)
    make_folder(folder)

    from spectrum_market.model.spectrum_model import SpectrumModel

    model = SpectrumModel(scenario, mechanism=result.mechanism)
    model.run_model()
    frames = {folder / f"{name}.csv": frame for name, frame in model.frame_makers().items()}
    for path, frame in frames.items():
        with written_atomically(path) as file:
            file.write(csv_text(frame()))
    return list(frames)
