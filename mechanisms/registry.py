"""The mechanisms by name. Each is imported only when it is asked for."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from spectrum_market.market.errors import InputError, unknown

if TYPE_CHECKING:
    from spectrum_market.market.market import Market
    from spectrum_market.market.outcome import Outcome
    from spectrum_market.market.rules import Rules

DEFAULT_MECHANISM = "matching"

MECHANISMS = {
    "matching": "the paper's Algorithm 1",
    "auction": "our adaptation of SMASHER to a value on each bundle",
    "smasher": "SMASHER-AP as published",
    "optimal": "the most welfare, priced at the least total regret",
    "vcg": "the most welfare, with VCG payments",
    "least-blocking": "a central search for the least total regret",
}

# A slow mechanism says what it is doing, often. To stop it, the pulse raises an exception.
Pulse = Callable[[str], None]


def no_pulse(activity: str) -> None:
    pass


def check_mechanism(name: str) -> str:
    if name not in MECHANISMS:
        raise InputError(unknown("mechanism", name, MECHANISMS))
    return name


def find_mechanism(name: str) -> "Callable[[Market, Rules, Pulse], Outcome]":
    """A mechanism is the function of its name, in the module of its name."""
    word = check_mechanism(name).replace("-", "_")
    return resolve_name(f"spectrum_market.mechanisms.{word}:{word}")
