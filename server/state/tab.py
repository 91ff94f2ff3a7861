"""What every view is given."""

from collections.abc import Callable
from dataclasses import dataclass

from ...scenarios.files import File
from ..teaching.game import Moves
from .catalogue import Catalogue
from .link import Link


@dataclass(frozen=True, eq=False)
class Tab:
    link: Link
    catalogue: Catalogue
    go: Callable[[Link], None]
    upload: Callable[[File], None]
    upload_lesson: Callable[[File], None]
    games: dict[
        tuple[Link, int], Moves
    ]  # by market and seat, so that they outlast a change of view
