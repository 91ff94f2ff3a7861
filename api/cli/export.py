"""`spectrum-market export`."""

from pathlib import Path
from typing import Annotated

import typer

from spectrum_market.cli.options import (
    ScenarioArgument,
    SeedOption,
    SetOption,
    SitesOption,
    open_scenario,
    tell,
)
from spectrum_market.market.errors import InputError


def export(
    source: ScenarioArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write.")],
    seed: SeedOption = None,
    assignments: SetOption = None,
    sites: SitesOption = None,
) -> None:
    """Write a scenario's market as JSON, from which 'run' repeats its outcome."""
    from spectrum_market.market.wording import counted

    scenario = open_scenario(source, seed, assignments, sites)
    for given in (Path(source), sites):
        if given is not None and given.exists() and output.exists() and output.samefile(given):
            raise InputError(f"{output}: is also the input; choose another file for -o")
    scenario.export(output)
    buyers = counted(len(scenario.market.buyers), "buyer")
    channels = counted(len(scenario.market.channels), "channel")
    tell(*scenario.notes, f"Wrote {output}: {buyers}, {channels}")
