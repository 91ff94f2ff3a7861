"""The Vue templates, as Solara components. They show what they are given and report events."""

from collections.abc import Callable, Sequence
from typing import Any

import solara

Handler = Callable[[Any], object]


def Box(classes: str, children: Sequence[Any] = ()) -> Any:
    """A plain div, free of Vuetify's spacing and colours."""
    return solara.v.Html(tag="div", class_=classes, children=list(children))


@solara.component_vue("templates/header.vue")
def Header(views: dict[str, str], view: str, event_show: Handler) -> None: ...


@solara.component_vue("templates/player.vue")
def Player(recording: str, movable: bool = False, event_move: Handler | None = None) -> None: ...


@solara.component_vue("templates/settings.vue")
def SettingsForm(
    fields: list[dict[str, Any]],
    notes: list[str],
    edits: int,
    event_change: Handler,
    event_new_seed: Handler,
    event_undo_edits: Handler,
) -> None: ...


@solara.component_vue("templates/status.vue")
def Status(
    activity: str = "",
    share: float | None = None,
    problem: str = "",
    remedy: str = "",
    event_mend: Handler | None = None,
) -> None: ...


@solara.component_vue("templates/downloads.vue")
def DownloadButtons(
    files: dict[str, str], ready: dict[str, str] | None, event_ask: Handler, event_saved: Handler
) -> None: ...


@solara.component_vue("templates/pane.vue")
def Pane(
    side: str,
    mechanisms: dict[str, str],
    mechanism: str,
    recording: str,
    absence: str,
    event_choose: Handler,
) -> None: ...


@solara.component_vue("templates/comparison.vue")
def ComparisonTable(
    header: list[str], rows: list[list[str]], notes: list[str], activity: str
) -> None: ...


@solara.component_vue("templates/upload.vue")
def UploadButton(label: str, hint: str, most_bytes: int, event_upload: Handler) -> None: ...
