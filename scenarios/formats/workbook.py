"""The sheets of an xlsx workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from numbers import Real
from typing import Any

from ...market.errors import InputError, unknown
from ...market.limits import check_limit
from ..files import MAX_FILE_BYTES, File
from .numbers import Exact

_MOST_ROWS = 2**20  # Excel's own limit
_MOST_CELLS = 30_000_000
# A formula whose result was never stored; it would otherwise read as an empty cell.
_UNCOMPUTED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)

SheetReader = Callable[[], Iterator[tuple[int, list[str]]]]


def is_workbook(file: File) -> bool:
    if file.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook, or has a password; save it as plain .xlsx")
    return file.data.startswith(b"PK\x03\x04")


@contextmanager
def sheets_of(file: File) -> Iterator[dict[str, SheetReader]]:
    """A reader for each visible sheet, or for the one chosen."""
    from openpyxl import load_workbook

    with _as_input_error(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
        _inspect_archive(file.data)
        workbook = load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
    try:
        sheets = {sheet.title: sheet for sheet in workbook.worksheets}
        if file.sheet is None:
            names = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
        elif file.sheet in sheets:
            names = [file.sheet]
        else:
            raise InputError(unknown("sheet", file.sheet, sheets))
        yield {name: partial(_rows, sheets[name]) for name in names}
    finally:
        workbook.close()


def cell_text(value: Any) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in any of a dozen ways
        raise InputError(f"is not a readable xlsx workbook ({error})") from None


def _inspect_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_limit(size, MAX_FILE_BYTES, "bytes once unpacked", "save the sheet as CSV")
        for name in archive.namelist():
            if "worksheets/" in name and (found := _UNCOMPUTED.search(archive.read(name))):
                raise InputError(
                    f"cell {found[1].decode()} has a formula with no stored result; "
                    "open the workbook in a spreadsheet and save it"
                )


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some programs record them wrongly
    seen = 0
    with _as_input_error():
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            seen += len(values)
            check_limit(number, _MOST_ROWS, "rows", "save the sheet as CSV")
            check_limit(seen, _MOST_CELLS, "cells", "delete the unused columns")
            if any(cells := [cell_text(value) for value in values]):
                yield number, cells
