"""What every view is given."""

from collections.abc import Callable
from dataclasses import dataclass

from spectrum_market.scenarios.files import File
from spectrum_market.server.catalogue import Catalogue
from spectrum_market.server.link import Link
from spectrum_market.server.teaching.game import Moves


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
