"""`spectrum-market reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import (
    RunsOption,
    SchedulerOption,
    SeedOption,
    WorkersOption,
    announce_compiling,
    resumable,
)


def reproduce(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write.")],
    runs: RunsOption = 100,
    seed: SeedOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Rerun the paper's Figures 3 and 4 and Tables I and III, and judge each of its claims."""
    with resumable():
        from spectrum_market.experiments.reproduction import reproduce

        from .terminal import make_console, print_table

        announce_compiling()
        findings = reproduce(output, runs, seed or 0, workers=workers, scheduler=scheduler)
    rows = [
        [claim, *(claims[claim].verdict for claims in findings.values())]
        for claim in next(iter(findings.values()))
    ]
    print_table(make_console(), ["The paper says of its matching", *findings], rows, "lll")
    print(f"The evidence, the tables and the figures are in {output / 'report.md'}.")
