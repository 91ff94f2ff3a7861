"""Numba compilation for the rules, cached on disk."""

import inspect
import threading
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from .numba_shortcuts import linked_only, load_without_setting_up

Function = TypeVar("Function", bound=Callable[..., Any])

_fingerprints: dict[str, int] = {}


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, and keep the machine code for later processes."""
    return _compile(function)


def long_kernel(function: Function) -> Function:
    """A kernel that lets other threads run. A short one would only wait to get its turn back."""
    return _compile(function, nogil=True)


def long_inner_kernel(function: Function) -> Function:
    return _compile(function, nogil=True, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """A kernel for hot loops, which may not allocate arrays.

    In return it counts no references, which would otherwise cost more than its arithmetic.
    """
    return cast(Function, _Part(function, _nrt=False, forceinline=True))


def part_of_kernels(function: Function) -> Function:
    """An inner kernel that may allocate."""
    return cast(Function, _Part(function, _nrt=True))


class _Part:
    """Kernels that call it optimise it with themselves. Only a call from Python builds it alone."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        self._alone = _compile(function, **options)
        self.__module__, self.__doc__ = function.__module__, function.__doc__
        self._linked = linked_only(function, error_model="numpy", **options)
        self._numba_type_ = numba.typeof(self._linked)

    def __call__(self, *arguments: Any) -> Any:
        return self._alone(*arguments)


def inlined(function: Function) -> Function:
    """A helper pasted into its callers, so that even inner kernels can get views from it."""
    return _compile(function, inline="always")


def _compile(function: Function, **options: bool | str) -> Function:
    # Numba's cache notices edits to a kernel's own file, but not to the kernels it calls from
    # other files. It names its files after __qualname__, so we put those sources in the name.
    function.__qualname__ += f"_{_fingerprint(function):08x}"
    jit = partial(numba.njit, function, error_model="numpy", **options)
    try:
        compiled = jit(cache=True)
    except RuntimeError:  # no folder is writable, so every process compiles for itself
        return cast(Function, jit())
    if (store := getattr(compiled, "_cache", None)) is not None:
        store.save_overload = partial(_save_if_possible, store.save_overload)
        load_without_setting_up(store)
    return cast(Function, compiled)


def _save_if_possible(save: Callable[..., None], *arguments: object) -> None:
    with suppress(OSError):  # a full disk should cost the next run its cache, not fail this one
        save(*arguments)


def _fingerprint(function: Callable[..., Any]) -> int:
    """A checksum of the function's module and of the kernel modules that it imports from."""
    module = function.__module__
    if module not in _fingerprints:
        imported = {getattr(value, "__module__", None) for value in function.__globals__.values()}
        inherited = [_fingerprints[name] for name in sorted(_fingerprints) if name in imported]
        source = inspect.getsource(inspect.getmodule(function) or function)
        _fingerprints[module] = zlib.crc32(f"{inherited}{source}".encode())
    return _fingerprints[module]


class _Compiling(event.Listener):
    def __init__(self, notify: Callable[[], object]) -> None:
        self._notify = notify

    def on_start(self, _: object) -> None:
        self._notify()

    def on_end(self, _: object) -> None:
        pass


def on_compile(notify: Callable[[], object]) -> None:
    """Call `notify`, in the thread concerned, whenever a kernel is not in the cache."""
    event.register("numba:compile", _Compiling(notify))


def on_first_compile(notify: Callable[[], object]) -> None:
    on_compile(cache(notify))


class _Stopwatch(event.Listener, threading.local):
    """Each thread's time in Numba's compiler lock, which covers compiling and loading."""

    depth, started, seconds = 0, 0.0, 0.0

    def on_start(self, _: object) -> None:
        if self.depth == 0:
            self.started = time.monotonic()
        self.depth += 1

    def on_end(self, _: object) -> None:
        self.depth = max(self.depth - 1, 0)
        if self.depth == 0:
            self.seconds += time.monotonic() - self.started


_stopwatch = _Stopwatch()
event.register("numba:compiler_lock", _stopwatch)


def seconds_compiling() -> float:
    return _stopwatch.seconds
