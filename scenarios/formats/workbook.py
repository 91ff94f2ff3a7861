"""The sheets of an xlsx workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from ...market.errors import InputError, unknown
from ...market.limits import check_limit
from ..files import MAX_FILE_BYTES, File
from .archives import is_zip, unreadable_as
from .numbers import Exact, Uncalculated

_MOST_ROWS = 2**20  # Excel's own limit
_MOST_CELLS = 30_000_000
_KIND = "xlsx workbook"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_STORED_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*<(?:\w+:)?v>([^<]+)")
_ASKS_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"|calcCompleted="(0|false)"')

SheetReader = Callable[[], Iterator[tuple[int, list[str]]]]


def is_workbook(file: File) -> bool:
    if file.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook, or has a password; save it as plain .xlsx")
    return is_zip(file.data) and file.archive() is None


@contextmanager
def sheets_of(file: File) -> Iterator[dict[str, SheetReader]]:
    """A reader for each visible sheet, or for the one chosen."""
    from openpyxl import load_workbook

    def load(results: bool) -> Any:
        workbook = load_workbook(io.BytesIO(file.data), read_only=True, data_only=results)
        return stack.enter_context(closing(workbook))

    with ExitStack() as stack:
        with unreadable_as(_KIND), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            found = _inspect_archive(file.data)
            workbook, formulas = load(True), load(False) if found.any else None
        sheets = {sheet.title: sheet for sheet in workbook.worksheets}
        if file.sheet is None:
            names = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
        elif file.sheet in sheets:
            names = [file.sheet]
        else:
            raise InputError(unknown("sheet", file.sheet, sheets))
        yield {
            name: partial(_rows, sheets[name], formulas and formulas[name], found.calculated)
            for name in names
        }


def cell_text(value: Any) -> str:
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    if isinstance(value, tuple | list | set | frozenset):
        return "{" + ", ".join(sorted(map(cell_text, value))) + "}"
    return "" if value is None else str(value).strip()


class _Formulas(NamedTuple):
    any: bool
    calculated: bool  # or else a stored 0 only holds the place of a result


def _inspect_archive(data: bytes) -> _Formulas:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_limit(size, MAX_FILE_BYTES, "bytes once unpacked", "save the sheet as CSV")

        def parts(*names: str) -> bytes:
            members = [path for path in archive.namelist() if any(n in path for n in names)]
            return b"".join(map(archive.read, members))

        sheets, about = parts("worksheets/"), parts("workbook.xml", "app.xml")
        by_a_spreadsheet = "xl/calcChain.xml" in archive.namelist() or b"LibreOffice" in about
    all_zero = set(_STORED_RESULT.findall(sheets)) <= {b"0", b"0.0"}
    calculated = not _ASKS_TO_CALCULATE.search(about) and (by_a_spreadsheet or not all_zero)
    return _Formulas(_FORMULA.search(sheets) is not None, calculated)


def _rows(sheet: Any, formulas: Any, calculated: bool) -> Iterator[tuple[int, list[str]]]:
    def text(result: Any, source: Any) -> str:
        missing = result.value is None and result.data_type != "str"
        if source.data_type == "f" and (missing or (result.value == 0 and not calculated)):
            return Uncalculated(source.coordinate)
        return cell_text(result.value)

    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # some programs record them wrongly
    if formulas is None:
        rows = (list(map(cell_text, values)) for values in sheet.iter_rows(values_only=True))
    else:
        pairs = zip(sheet.iter_rows(), formulas.iter_rows(), strict=True)
        rows = (list(map(text, *pair)) for pair in pairs)
    seen = 0
    with unreadable_as(_KIND):
        for number, cells in enumerate(rows, 1):
            seen += len(cells)
            check_limit(number, _MOST_ROWS, "rows", "save the sheet as CSV")
            check_limit(seen, _MOST_CELLS, "cells", "delete the unused columns")
            if any(cells):
                yield number, cells
