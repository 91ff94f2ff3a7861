"""The arguments that commands share, and the scenario that they describe."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spectrum_market.market.errors import InputError, quoted

if TYPE_CHECKING:
    from spectrum_market.scenarios.scenario import Scenario

EXIT_BAD_INPUT = 2
EXIT_NOT_CONVERGED = 3
EXIT_INTERRUPTED = 130

ScenarioArgument = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A bundled name, a scenario TOML or a market JSON."),
]
SeedOption = Annotated[
    int | None,
    typer.Option(
        "--seed", metavar="N", help="Draws the market and breaks ties. Default: the file's, or 0."
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a setting; may be repeated. 'spectrum-market scenarios' lists the keys.",
    ),
]
SitesOption = Annotated[
    Path | None,
    typer.Option(
        "--sites", metavar="FILE", help="A CSV of latitude/longitude or x/y: a buyer for each row."
    ),
]
RunsOption = Annotated[int, typer.Option("--runs", metavar="N", help="Markets for each point.")]
WorkersOption = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Processes. Default: all cores, where that pays."),
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
]


def parse_assignments(option: str, assignments: list[str] | None) -> dict[str, str]:
    parsed: dict[str, str] = {}
    for assignment in assignments or []:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"{option} {quoted(assignment)}: write KEY=VALUE, such as buyers=50")
        if parsed.setdefault(key, value) != value:
            raise InputError(f"{option}: {key} is given twice")
    return parsed


def open_scenario(
    source: str, seed: int | None, assignments: list[str] | None, sites: Path | None
) -> "Scenario":
    from spectrum_market.scenarios.scenario import load_scenario, with_overrides

    announce_compiling()
    return with_overrides(load_scenario(source), overrides_of(seed, assignments), sites)


def overrides_of(seed: int | None, assignments: list[str] | None) -> dict[str, str]:
    overrides = parse_assignments("--set", assignments)
    if seed is not None and overrides.setdefault("seed", str(seed)) != str(seed):
        raise InputError("--seed and --set give different seeds")
    return overrides


def announce_compiling() -> None:
    from spectrum_market.market.compiled import on_first_compile

    on_first_compile(lambda: tell("Compiling the market rules; later runs will skip this..."))


@contextmanager
def resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        tell("", "Stopped. The finished runs are saved, and the same command resumes.")
        raise typer.Exit(EXIT_INTERRUPTED) from None


def tell(*messages: str) -> None:
    """Say something beside the result, which has standard output to itself."""
    for message in messages:
        print(message, file=sys.stderr, flush=True)
