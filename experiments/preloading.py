"""Compiling mechanisms before they are timed, on a second core if that helps."""

import os
import subprocess
import sys
import time
from collections.abc import Iterable

import numpy as np

from ..market.compiled import on_first_compile
from ..market.interference import interference_from_pairs
from ..market.market import Market
from ..market.rules import Rules
from ..market.valuations import valuations_from_bids
from ..mechanisms.machinery.progress import Progress
from ..mechanisms.registry import Family, Mechanism
from ..mechanisms.running import run_mechanism


def preload(name: str, seller_rule: str) -> None:
    """Run the mechanism on one buyer, so that its time will not include imports and compiling."""
    lone_buyer = Market(
        buyers=("A",),
        channels=("1",),
        owners=("1",),
        reserves=np.zeros(1),
        valuations=valuations_from_bids([[((0,), 1.0)]], [False]),
        interference=interference_from_pairs(1, [None]),
        positions=np.zeros((1, 2)),
        ranges=np.full(1, np.nan),
        bounds=(0.0, 0.0, 1.0, 1.0),
    )
    run_mechanism(name, lone_buyer, Rules.model_validate({"seller_rule": seller_rule}))


def compile_on_two_cores(
    mechanisms: Iterable[Mechanism], seller_rule: str, progress: Progress
) -> None:
    """If the cache is empty, another process fills it with bargaining and what starts from it."""
    ours = [one for one in mechanisms if one.family is not Family.OWN]
    there = [one.name for one in ours if _rests_on_bargaining(one)]
    here = [one.name for one in ours if one.name not in there]
    helpers: list[subprocess.Popen[bytes]] = []

    def start_helper() -> None:
        if there and (os.cpu_count() or 1) > 1:
            command, quiet = [sys.executable, "-P", "-m", __name__, seller_rule], subprocess.DEVNULL
            helpers.append(subprocess.Popen(command + there, stdout=quiet, stderr=quiet))

    on_first_compile(start_helper)
    try:
        for name in here:
            progress(f"Loading {name}")
            preload(name, seller_rule)
        while helpers and helpers[0].poll() is None:
            progress(f"Loading {there[0]}")
            time.sleep(0.05)
    finally:
        there.clear()
        for helper in helpers:
            helper.kill()
            helper.wait()


def _rests_on_bargaining(one: Mechanism) -> bool:
    return one.name == "bargaining" or one.family is Family.CENTRAL or bool(one.solves_optimum)


if __name__ == "__main__":
    for mechanism in sys.argv[2:]:
        preload(mechanism, sys.argv[1])
