"""Running the Mesa model for a tab."""

import threading
import time
from dataclasses import dataclass
from typing import Protocol

from spectrum_market.market.errors import InputError
from spectrum_market.market.outcome import Outcome
from spectrum_market.mechanisms.matching import matching
from spectrum_market.mechanisms.result import Result
from spectrum_market.model.spectrum_model import SpectrumModel
from spectrum_market.scenarios.scenario import Scenario
from spectrum_market.server.limits import MAX_AGENT_ROUNDS, MAX_PAIR_ROUNDS, MAX_ROUNDS
from spectrum_market.server.recording import record_model

# Python runs one thread at a time anyway; taking long turns gives most tabs their result sooner.
_turn = threading.Lock()
_TURN_SECONDS = 0.25


class Progress(Protocol):
    def __call__(self, activity: str, share: float | None = None, /) -> None: ...


@dataclass(frozen=True, eq=False)
class Run:
    """What a tab keeps. The model itself is far larger, so it is replayed when needed."""

    scenario: Scenario
    result: Result
    recording: str


def record_run(scenario: Scenario, report: Progress) -> Run:
    model = played_model(scenario, report)
    return Run(scenario, model.result(), record_model(scenario.name, model))


def played_model(
    scenario: Scenario, report: Progress, record_agents: bool = False
) -> SpectrumModel:
    rounds = rehearse(scenario, report).rounds
    model = SpectrumModel(scenario, record_agents=record_agents)
    while model.running:
        report(f"Playing round {model.round:,} of {rounds:,}", model.round / rounds)
        with _turn:
            until = time.monotonic() + _TURN_SECONDS
            while model.running and time.monotonic() < until:
                model.step()
    return model


def rehearse(scenario: Scenario, report: Progress) -> Outcome:
    """The fused loop tells in a moment whether the run fits, and how long it is."""
    market, rules = scenario.market, scenario.settings
    agents = len(market.buyers) + len(market.sellers)
    pairs = max(1, int(market.valuations.wanted(len(market.channels)).sum()))
    most = min(MAX_ROUNDS, MAX_AGENT_ROUNDS // agents, MAX_PAIR_ROUNDS // pairs)
    outcome = matching(
        market,
        rules.model_copy(update={"max_rounds": min(most, rules.max_rounds)}),
        report,
    )
    if not outcome.converged and most < rules.max_rounds:
        raise InputError(
            f"this market needs more than {most:,} rounds, the dashboard's limit at its size; "
            "use a larger step or fewer buyers"
        )
    return outcome
