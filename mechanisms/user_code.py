"""Telling users' code from ours and the libraries', and reporting its errors."""

import sysconfig
import traceback
from functools import cache
from pathlib import Path
from types import TracebackType
from typing import Any

from ..market.errors import InputError

_PACKAGE = __name__.partition(".")[0]


def name_of(code: Any) -> str:
    """Of a function, a class, a `functools.partial` or a callable object."""
    inner = getattr(code, "func", code)
    return str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")


@cache
def is_users(module: str, file: str | None) -> bool:
    if module == "__main__":  # a script or a notebook
        return True
    if module.partition(".")[0] == _PACKAGE or not file or file.startswith("<frozen"):
        return False
    folders = Path(file).parents
    installed = any(folder.name in ("site-packages", "dist-packages") for folder in folders)
    return not installed and Path(sysconfig.get_path("stdlib")) not in folders


def users_traceback(error: BaseException) -> str:
    """From the first of her lines that we called; empty if the error did not pass through one.

    An `InputError` that she raises herself is a refusal, and has none.
    """
    entries = _users_entries(error)
    if not entries or (isinstance(error, InputError) and entries[-1].tb_next is None):
        return ""
    return "".join(traceback.format_exception(type(error), error, entries[0]))


def cause_of(error: BaseException) -> str:
    """One line, for a table's row."""
    if not users_traceback(error):
        return str(error) if isinstance(error, InputError) else repr(error)
    last = _users_entries(error)[-1]
    place = f"{Path(last.tb_frame.f_code.co_filename).name}, line {last.tb_lineno}"
    return f"{type(error).__name__}: {error} ({place})"


def _users_entries(error: BaseException) -> list[TracebackType]:
    entries, entry, called_by_us = [], error.__traceback__, False
    while entry is not None:
        frame = entry.tb_frame
        module = str(frame.f_globals.get("__name__"))
        if called_by_us and is_users(
            module, frame.f_globals.get("__file__") or frame.f_code.co_filename
        ):
            entries.append(entry)
        called_by_us |= module.partition(".")[0] == _PACKAGE
        entry = entry.tb_next
    return entries
