"""The one place where files are read and written."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TextIO

from ..market.errors import InputError
from ..market.limits import check_limit
from .formats.decoding import Text, decode

MAX_FILE_BYTES = 256 * 2**20


@dataclass(frozen=True)
class File:
    """A file's bytes, from disk or from an upload, and how the user said to read them."""

    name: str
    data: bytes
    encoding: str | None = None
    sheet: str | None = None

    def text(self) -> Text:
        return self._text

    @cached_property
    def _text(self) -> Text:
        return decode(self.data, self.encoding)


def read_file(path: Path, encoding: str | None = None, sheet: str | None = None) -> File:
    """Errors leave it to the caller to name the file."""
    try:
        if path.is_dir():
            raise InputError("is a folder, not a file")
        check_limit(path.stat().st_size, MAX_FILE_BYTES, "bytes", "use a smaller file")
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)  # a pipe does not tell its size
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    check_limit(len(data), MAX_FILE_BYTES, "bytes", "use a smaller file")
    return File(str(path), data, encoding, sheet)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder: {error.strerror}") from None


@contextmanager
def replaced_atomically(path: Path) -> Iterator[Path]:
    """A path to write, which then takes the place of `path`. A failure leaves the old file."""
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            yield path
            return
        target = path.resolve()
        draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
        try:
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    # On Windows, that is the error for a file that a spreadsheet has open.
    hint = " (if another program has it open, close that)" * isinstance(error, PermissionError)
    return InputError(f"{path}: cannot be written: {error.strerror or error}{hint}")


@contextmanager
def written_atomically(path: Path, encoding: str = "utf-8") -> Iterator[TextIO]:
    with replaced_atomically(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        yield file
