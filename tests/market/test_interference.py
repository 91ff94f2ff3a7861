import math
from itertools import combinations

import numpy as np
import pytest

from spectrum_market import InputError, load_scenario
from spectrum_market.market.interference import interference_from_ranges


@pytest.mark.parametrize("seed", range(5))
def test_each_channel_has_the_graph_of_its_own_range(seed):
    market = load_scenario("paper", seed=seed).market
    where = dict(zip(market.buyers, market.positions, strict=True))
    for channel, reach in zip(market.channels, market.ranges, strict=True):
        close = {
            frozenset(pair)
            for pair in combinations(where, 2)
            if math.dist(where[pair[0]], where[pair[1]]) < reach
        }
        graph = market.conflict_graph(channel)
        assert list(graph) == list(market.buyers)
        assert set(map(frozenset, graph.edges)) == close


def test_buyers_exactly_one_range_apart_do_not_conflict():
    graphs = interference_from_ranges(np.array([[0.0, 0], [300, 400]]), np.array([500, 500.001]))
    assert [graphs.conflict_count(channel) for channel in (0, 1)] == [0, 1]


def test_an_exclusive_channel_has_a_complete_graph():
    assert list(load_scenario("no-stable-outcome").market.conflict_graph("1").edges) == [("X", "Y")]


def test_too_many_conflicts_are_refused_before_they_are_listed():
    with pytest.raises(InputError, match="4,999,950,000 conflicts is past the limit"):
        interference_from_ranges(np.zeros((100_000, 2)), np.array([300.0]))
