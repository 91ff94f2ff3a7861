"""Timing and printing, shared by the benchmarks."""

import time
from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")


def timed(
    work: Callable[..., Value], *arguments: object, **keywords: object
) -> tuple[float, Value]:
    started = time.perf_counter()
    value = work(*arguments, **keywords)
    return time.perf_counter() - started, value


def best_time(repeats: int, work: Callable[..., object], *arguments: object) -> float:
    return min(timed(work, *arguments)[0] for _ in range(repeats))


def print_header(*titles: str) -> None:
    print_row(*titles)
    print("|" + "---|" * len(titles))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
