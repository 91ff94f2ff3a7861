"""The one place where files are read and written."""

import codecs
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TextIO

from spectrum_market.market.errors import InputError
from spectrum_market.market.limits import check_limit

MAX_FILE_BYTES = 256 * 2**20

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Text(NamedTuple):
    content: str  # with every line ending turned into \n
    notes: tuple[str, ...]  # what had to be assumed


def read_text(path: Path) -> Text:
    """Read a text file. Errors leave it to the caller to name the file."""
    try:
        if path.is_dir():
            raise InputError("is a folder, not a file")
        check_limit(path.stat().st_size, MAX_FILE_BYTES, "bytes", "use a smaller file")
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)  # a pipe does not tell its size
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    check_limit(len(data), MAX_FILE_BYTES, "bytes", "use a smaller file")
    return decode(data)


def decode(data: bytes) -> Text:
    declared = _declared_encoding(data)
    notes: tuple[str, ...] = ()
    try:
        content = data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if declared:
            raise InputError(f"line {line}: is not valid {error.encoding} text") from None
        content = data.decode("cp1252", errors="replace")
        notes = (
            f"line {line} is not UTF-8, so the file was read as Windows-1252; "
            "if names look wrong, save it as UTF-8",
        )
    if "\0" in content:
        raise InputError("is not a text file")
    content = content.lstrip("\ufeff").rstrip("\x1a")  # a doubled mark; DOS's end of file
    return Text(content.replace("\r\n", "\n").replace("\r", "\n"), notes)


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[0::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) // 2 and head.count(0) < 1.2 * len(zeros):
            return encoding
    return None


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
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


@contextmanager
def written_atomically(path: Path, encoding: str = "utf-8") -> Iterator[TextIO]:
    with replaced_atomically(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        yield file
