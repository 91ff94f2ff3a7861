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
    "matching": "spectrum_market.mechanisms.matching:matching",
}


def find_mechanism(name: str) -> "Callable[[Market, Rules], Outcome]":
    if name not in MECHANISMS:
        raise InputError(unknown("mechanism", name, MECHANISMS))
    return resolve_name(MECHANISMS[name])
