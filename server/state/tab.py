"""What every view is given."""

from collections.abc import Callable
from dataclasses import dataclass

from ...scenarios.files import File
from .catalogue import Catalogue
from .link import Link


@dataclass(frozen=True)
class Upload:
    file: File
    crs: str = ""
    additive: bool = False


@dataclass(frozen=True, eq=False)
class Tab:
    link: Link
    catalogue: Catalogue
    go: Callable[[Link], None]
    upload: Callable[[Upload], None]
    upload_lesson: Callable[[Upload], None]
