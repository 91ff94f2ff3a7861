"""What a user's functions and classes consist of: a checksum of it, and her modules among it."""

import dis
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from ..mechanisms.user_code import is_users

_PLAIN = (type(None), bool, int, float, complex, str, type(Ellipsis))
# Python and the libraries fill these in, with things that differ from run to run.
_BOOKKEEPING = frozenset(
    [
        "__module__",
        "__qualname__",
        "__dict__",
        "__weakref__",
        "__doc__",
        "__firstlineno__",
        "__slotnames__",
        "__annotations__",
        "__annotate_func__",
        "__annotations_cache__",
        "__dataclass_fields__",
        "_abc_impl",
    ]
)
_DEEPEST = 60


class Survey:
    """Follows the code to every function, class and value of the user's that it names.

    It reads the code in memory, not the file, since in a notebook the two can differ.
    """

    def __init__(self, code: object) -> None:
        self.modules: set[ModuleType] = set()
        self._open: list[int] = []
        self._known: dict[int, tuple[object, str]] = {}
        self.checksum = self._digest(code)

    def _digest(self, thing: Any) -> str:
        if type(thing) in _PLAIN:
            return hex(thing) if type(thing) is int else repr(thing)
        if isinstance(thing, bytes | bytearray):
            return hashlib.sha256(thing).hexdigest()
        if id(thing) in self._open or len(self._open) > _DEEPEST:
            return type(thing).__name__
        if id(thing) not in self._known:
            self._open.append(id(thing))
            parts = [self._digest(part) for part in self._parts(thing)]
            self._open.pop()
            text = ascii(sorted(parts) if isinstance(thing, set | frozenset) else parts)
            self._known[id(thing)] = thing, hashlib.sha256(text.encode()).hexdigest()
        return self._known[id(thing)][1]

    def _parts(self, thing: Any) -> list[Any]:
        if type(thing) in (list, tuple, set, frozenset):
            return list(thing)
        if type(thing) is dict:
            return list(thing.items())
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_exceptiontable]
        if isinstance(thing, ModuleType):
            if not self._is_hers(thing.__name__):
                return [thing.__name__]
            return [item for item in vars(thing).items() if not item[0].startswith("__")]
        if isinstance(thing, FunctionType):
            return self._function_parts(thing)
        if isinstance(thing, type):
            if not self._is_hers(thing.__module__):
                return [thing.__module__, thing.__qualname__]
            return [
                thing.__bases__,
                *(item for item in vars(thing).items() if item[0] not in _BOOKKEEPING),
            ]
        return _object_parts(thing)

    def _function_parts(self, function: FunctionType) -> list[Any]:
        closure = [value for cell in function.__closure__ or () for value in _contents(cell)]
        if not self._is_hers(function.__globals__.get("__name__", "__main__")):
            # A library's decorator may hold a function of hers.
            return [
                function.__qualname__,
                *(one for one in closure if isinstance(one, FunctionType)),
            ]
        parts: list[Any] = [
            function.__code__,
            function.__defaults__,
            function.__kwdefaults__,
            closure,
        ]
        for step in _instructions(function.__code__):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
                parts.append(function.__globals__[step.argval])
            elif step.opname == "IMPORT_NAME":
                parts.append(_source_if_hers(step.argval))
        return parts

    def _is_hers(self, name: str) -> bool:
        module = sys.modules.get(name)
        if module is None:
            return True
        hers = is_users(name, getattr(module, "__file__", None))
        if hers and name != "__main__":
            self.modules.add(module)
        return hers


def _object_parts(thing: Any) -> list[Any]:
    inner = [
        one
        for name in ("__wrapped__", "__func__", "fget", "func")
        if callable(one := _attribute(thing, name))
    ]
    if inner and not hasattr(thing, "keywords"):  # a cached or compiled function, or a method
        return [*inner, _attribute(thing, "__self__")]
    with suppress(Exception):  # whatever pickle would store
        reduced = thing.__reduce_ex__(4)
        if isinstance(reduced, str):
            return [reduced]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]
    return [type(thing)]


def _attribute(thing: object, name: str) -> Any:
    with suppress(Exception):
        return getattr(thing, name)
    return None


def _contents(cell: Any) -> list[Any]:
    with suppress(ValueError):
        return [cell.cell_contents]
    return []


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _source_if_hers(module: str) -> bytes | None:
    """For a module that is imported inside a function, and so may not be loaded yet."""
    with suppress(ImportError, ValueError, OSError):
        spec = find_spec(module)
        if spec and spec.origin and spec.has_location and is_users(module, spec.origin):
            return Path(spec.origin).read_bytes()
    return None
