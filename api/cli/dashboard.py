"""`spectrum-market dashboard`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from spectrum_market.cli.options import (
    ScenarioArgument,
    SeedOption,
    SetOption,
    SitesOption,
    open_scenario,
    overrides_of,
)


def dashboard(
    source: ScenarioArgument = "paper",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free port.")] = 8765,
    host: Annotated[
        str, typer.Option(help="0.0.0.0 lets in anyone who can reach this machine.")
    ] = "127.0.0.1",
    open_browser: Annotated[bool, typer.Option("--open/--no-open", help="Open a browser.")] = True,
    seed: SeedOption = None,
    assignments: SetOption = None,
    sites: SitesOption = None,
) -> None:
    """Watch a market converge in the browser. It needs no internet."""
    from spectrum_market.server.launch import configure_solara, listen, serve

    with listen(host, port) as listener:
        scenario = open_scenario(source, seed, assignments, sites)
        configure_solara()
        from spectrum_market.server.catalogue import CATALOGUE
        from spectrum_market.server.link import Link

        if source in CATALOGUE.scenarios and sites is None:
            CATALOGUE.start = Link(source, tuple(overrides_of(seed, assignments).items()))
        else:
            name = (sites or Path(source)).name
            CATALOGUE.scenarios[name], CATALOGUE.start = scenario, Link(name)
        CATALOGUE.open(CATALOGUE.start)  # refuse an oversized market here, where it was asked for
        with suppress(KeyboardInterrupt):
            serve(listener, open_browser, _announce)


def _announce(url: str) -> None:
    print(f"The dashboard is at {url} (Ctrl-C stops it)", flush=True)
