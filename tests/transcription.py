"""Algorithm 1 in plain Python and networkx, line by line, sharing no rule with the package.

It reads a market in the shape of market JSON. It is the independent answer for the tests and
the baseline for the benchmarks, so keep it plain: neither tune it nor slow it.
"""

from dataclasses import dataclass

import networkx as nx

BUYER, SELLER = 0, 1


@dataclass
class Round:
    offers: dict  # (buyer, channel) -> payment proposed
    accepted: set  # of (buyer, channel)


def draw(lot, *options):
    """SplitMix64, chained: the documented source of tie-breaks."""
    for option in options:
        bits = (lot + (option + 1) * 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        lot = (bits ^ bits >> 31) >> 1
    return lot


def conflict_graph(channel, buyers):
    graph = nx.complete_graph(buyers) if channel.get("exclusive") else nx.empty_graph(buyers)
    graph.add_edges_from(channel.get("conflicts", []))
    return graph


def best_bundle(buyer, payments, lot, number_of):
    if "values" in buyer:
        gains = {i: round(v - payments[i], 9) for i, v in buyer["values"].items() if v > 0}
        return [i for i, gain in gains.items() if (gain, draw(lot, number_of[i])) > (0, lot)]
    options = [([], 0)] + [
        (bid["channels"], round(bid["value"] - sum(payments[i] for i in bid["channels"]), 9))
        for bid in buyer["bids"]
        if bid["value"] > 0
    ]
    best = max(utility for _, utility in options)
    tied = [bundle for bundle, utility in options if utility == best]
    return max(tied, key=lambda bundle: draw(lot, *sorted(number_of[i] for i in bundle)))


def greedy_buyers(graph, offers, lots, residual):
    in_play, chosen = set(offers), []

    def standing(j):
        degree = len(in_play & set(graph[j])) if residual else graph.degree(j)
        return round(offers[j] / (degree + 1), 9), lots[j]

    while in_play:
        chosen.append(max(in_play, key=standing))
        in_play -= {chosen[-1], *graph[chosen[-1]]}
    return chosen


def exact_buyers(graph, offers, lots):
    def standing(buyers):
        luck = sum((lots[j] >> 23) + (-(2**39) if offers[j] > 0 else 1) for j in buyers)
        return round(sum(offers[j] for j in buyers), 9), luck

    maximal_sets = nx.find_cliques(nx.complement(graph.subgraph(offers)))
    return max(maximal_sets, key=standing, default=[])


def algorithm_1(market, seed=0, step=1, seller_rule="greedy"):
    """Every round, up to the first in which nobody is rejected."""
    buyers = {buyer["id"]: buyer for buyer in market["buyers"]}
    channels = {channel["id"]: channel for channel in market["channels"]}
    buyer_number = {j: number for number, j in enumerate(buyers)}
    channel_number = {i: number for number, i in enumerate(channels)}
    graphs = {i: conflict_graph(channels[i], list(buyers)) for i in channels}
    raises = {j: dict.fromkeys(channels, 0) for j in buyers}
    history = []
    while not history or history[-1].accepted != set(history[-1].offers):
        t = len(history) + 1
        waiting = {i: {} for i in channels}
        for j in buyers:
            payments = {i: channels[i].get("reserve", 0) + raises[j][i] * step for i in channels}
            lot = draw(seed, BUYER, t, buyer_number[j])
            for i in best_bundle(buyers[j], payments, lot, channel_number):
                waiting[i][j] = payments[i]

        accepted = set()
        for i in channels:
            lot = draw(seed, SELLER, t, channel_number[i])
            lots = {j: draw(lot, buyer_number[j]) for j in waiting[i]}
            if seller_rule == "exact" and not channels[i].get("exclusive"):
                chosen = exact_buyers(graphs[i], waiting[i], lots)
            else:
                chosen = greedy_buyers(graphs[i], waiting[i], lots, seller_rule != "greedy")
            accepted |= {(j, i) for j in chosen}

        offers = {(j, i): payment for i in channels for j, payment in waiting[i].items()}
        for j, i in set(offers) - accepted:
            raises[j][i] += 1
        history.append(Round(offers, accepted))
    return history
