import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from spectrum_market import InputError, load_scenario, make_market, run
from tests.markets import document_of

TOY = document_of("toy")
BIDS = {b["id"]: {tuple(bid["channels"]): bid["value"] for bid in b["bids"]} for b in TOY["buyers"]}
PAIRS = {int(channel["id"]): channel["conflicts"] for channel in TOY["channels"]}
RESERVES = {1: 3, 2: 3, 3: 2, 4: 5}
LONG = pd.DataFrame(
    [(j, b, v) for j in BIDS for b, v in BIDS[j].items()], columns=["buyer", "bundle", "value"]
)
WIDE = pd.DataFrame({j: {"+".join(b): v for b, v in own.items()} for j, own in BIDS.items()})
CONFLICT_ROWS = pd.DataFrame(
    [(i, *p) for i in PAIRS for p in PAIRS[i]], columns=["channel", "u", "v"]
)


@pytest.mark.parametrize(
    ("bids", "conflicts", "reserves"),
    [
        (BIDS, {i: nx.Graph(pairs) for i, pairs in PAIRS.items()}, RESERVES),
        (LONG, PAIRS, pd.Series(RESERVES)),
        (LONG.set_index(["buyer", "bundle"]), PAIRS, RESERVES),
        (LONG[LONG.value > 0].set_axis(LONG.index.to_numpy() * 2), PAIRS, RESERVES),
        (WIDE, CONFLICT_ROWS, RESERVES),
    ],
    ids=["dicts", "long", "indexed", "filtered", "wide"],
)
def test_the_toy_example_from_python_objects(bids, conflicts, reserves):
    market = make_market(bids=bids, conflicts=conflicts, reserves=reserves)
    assert run(market, seed=591, seller_rule="exact").to_dict() == run("toy").to_dict()


def test_one_graph_for_all_channels_and_additive_values():
    values = pd.DataFrame({"1": [19.5, 16.5, 7.5], "spare": np.nan})
    market = make_market(values=values, conflicts=nx.path_graph(3), reserves=1, sellers="Telco")
    assert (run(market).audit.regrets["2"], market.sellers) == (6.5, ("Telco",))
    alone = make_market(values={"A": {1: 5}, "B": {1: 3}}, conflicts="exclusive")
    assert run(alone).metrics["social_welfare"] == 5


@pytest.mark.parametrize("as_frame", [False, True])
def test_positions_and_ranges_give_the_conflicts(as_frame):
    paper = load_scenario("paper", buyers=20).market
    frame = pd.DataFrame(paper.positions, paper.buyers, ["x", "y"])
    market = make_market(
        values={name: dict.fromkeys(paper.channels, 1) for name in paper.buyers},
        positions=frame if as_frame else dict(zip(paper.buyers, paper.positions, strict=True)),
        ranges=dict(zip(paper.channels, paper.ranges, strict=True)),
    )
    assert np.array_equal(market.positions, paper.positions)
    assert np.array_equal(market.interference.neighbours, paper.interference.neighbours)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bids": None}, "give bids or values"),
        ({"bids": [1]}, "bids: should be a dict"),
        ({"bids": {"A": {1: float("nan")}}}, "bids: buyer 'A': should be from 0"),
        ({"bids": {"A": {1: "6"}}}, "a value should be a number"),
        ({"bids": {1: {1: 6}, "1": {1: 7}}}, "is given twice"),
        ({"bids": pd.DataFrame({"A": [1, 2]})}, "needs a column named bundle"),
        ({"conflicts": nx.Graph([("A", "Q")])}, "conflicts: unknown buyer 'Q'"),
        ({"conflicts": nx.Graph([("A", "A")])}, "conflicts with herself"),
        ({"conflicts": {9: []}}, "unknown channel '9'"),
        ({"conflicts": ["AB"]}, "should be a pair"),
        ({"reserves": -1}, "reserve: should be greater than or equal to 0"),
        ({"ranges": 5}, "a range needs x and y"),
    ],
)
def test_faulty_objects_are_refused(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        make_market(**{"bids": BIDS} | arguments)
