"""The page that Solara serves. All state is a tab's own: its URL and its components' hooks."""

from typing import Any

import solara

from ..scenarios.files import File
from ..scenarios.uploads import scenario_of_upload
from .state.catalogue import CATALOGUE
from .state.link import Link
from .state.tab import Tab
from .teaching.game_view import GameView
from .teaching.lesson_file import read_lesson
from .teaching.lesson_view import LessonView
from .teaching.what_if_view import WhatIfView
from .views.compare_view import CompareView
from .views.watch_view import WatchView
from .views.widgets import Box, Header

_VIEWS = {
    "": ("Watch", WatchView),
    "compare": ("Compare", CompareView),
    "lessons": ("Lessons", LessonView),
    "play": ("Be a buyer", GameView),
    "what-if": ("What if", WhatIfView),
}


@solara.component
def Page() -> None:
    router = solara.use_router()
    catalogue, set_catalogue = solara.use_state(CATALOGUE)
    games = solara.use_memo(dict, [catalogue])
    link = Link.parse(router.search, CATALOGUE.start)
    view = link.option("view") if link.option("view") in _VIEWS else ""

    def go(target: Link) -> None:
        router.push(target.url)

    def upload(file: File) -> None:
        extended, name = catalogue.with_scenario(scenario_of_upload(file))
        set_catalogue(extended)
        go(link.with_setting("scenario", name))

    def upload_lesson(file: File) -> None:
        extended, name = catalogue.with_lesson(read_lesson(file))
        set_catalogue(extended)
        go(link.with_option("lesson", name))

    with Box("sm-root"):
        solara.Title("Spectrum market")
        Header(
            views={key: label for key, (label, _) in _VIEWS.items()},
            view=view,
            event_show=lambda key: go(link.with_option("view", key).with_option("lesson", "")),
        )
        _VIEWS[view][1](Tab(link, catalogue, go, upload, upload_lesson, games))


@solara.component
def Layout(children: list[Any]) -> None:
    """Takes the place of Solara's app bar and margins."""
    Box("", children)
