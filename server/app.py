"""The page that Solara serves. All state is a tab's own: its URL and its components' hooks."""

from typing import Any

import solara

from spectrum_market.server.catalogue import CATALOGUE
from spectrum_market.server.link import Link
from spectrum_market.server.watch_view import WatchView
from spectrum_market.server.widgets import Box, Header


@solara.component
def Page() -> None:
    router = solara.use_router()
    link = Link.parse(router.search, CATALOGUE.start)
    with Box("sm-root"):
        solara.Title("Spectrum market")
        Header()
        WatchView(CATALOGUE, link, lambda target: router.push(target.url))


@solara.component
def Layout(children: list[Any]) -> None:
    """Takes the place of Solara's app bar and margins."""
    Box("", children)
