"""The paper's definitions by enumeration, on markets in the shape of market JSON."""

from itertools import combinations, product

from tests.markets import subsets


def value(buyer, channels):
    if "values" in buyer:
        return sum(buyer["values"].get(channel, 0) for channel in channels)
    contained = (bid["value"] for bid in buyer["bids"] if set(bid["channels"]) <= set(channels))
    return max(contained, default=0)


def best_utility(buyer, prices):
    return max(value(buyer, bundle) - sum(prices[i] for i in bundle) for bundle in subsets(prices))


def in_conflict(channel, one, other):
    listed = channel.get("conflicts", [])
    return channel.get("exclusive", False) or [one, other] in listed or [other, one] in listed


def can_share(channel, buyers):
    return not any(in_conflict(channel, *pair) for pair in combinations(buyers, 2))


def payments_on(channel, allocation):
    return {row["buyer"]: row["payment"] for row in allocation if row["channel"] == channel["id"]}


def utility(buyer, allocation):
    own = [row for row in allocation if row["buyer"] == buyer["id"]]
    return value(buyer, [row["channel"] for row in own]) - sum(row["payment"] for row in own)


def entry_price(channel, name, allocation):
    """Definition 3: the least payment with which she and some holders match the revenue."""
    paid = payments_on(channel, allocation)
    if name in paid:
        return paid[name]
    kept = max(
        sum(paid[holder] for holder in stay)
        for stay in subsets(paid)
        if not any(in_conflict(channel, name, holder) for holder in stay)
    )
    return max(sum(paid.values()) - kept, channel.get("reserve", 0))


def regret(market, buyer, allocation):
    prices = {c["id"]: entry_price(c, buyer["id"], allocation) for c in market["channels"]}
    return best_utility(buyer, prices) - utility(buyer, allocation)


def optimum(market):
    """The most welfare, using only bids that cover the reserves of their channels."""
    reserves = {channel["id"]: channel.get("reserve", 0) for channel in market["channels"]}

    def affordable(buyer):
        if "values" in buyer:
            return buyer | {
                "values": {i: v for i, v in buyer["values"].items() if v >= reserves[i]}
            }
        covers = [b for b in buyer["bids"] if b["value"] >= sum(reserves[i] for i in b["channels"])]
        return buyer | {"bids": covers}

    def fullest_sets(channel):
        sets = [set(s) for s in subsets(buyers) if can_share(channel, s)]
        return [one for one in sets if not any(one < other for other in sets)]

    buyers = {buyer["id"]: affordable(buyer) for buyer in market["buyers"]}
    return max(
        sum(
            value(buyer, [i for i, holders in zip(reserves, plan, strict=True) if name in holders])
            for name, buyer in buyers.items()
        )
        for plan in product(*map(fullest_sets, market["channels"]))
    )


def nash_regret(market, buyer, allocation):
    """Her gain from the best deviation in which nobody has to leave."""
    prices = {
        c["id"]: entry_price(c, buyer["id"], allocation)
        for c in market["channels"]
        if not any(
            in_conflict(c, buyer["id"], j)
            for j in payments_on(c, allocation).keys() - {buyer["id"]}
        )
    }
    return best_utility(buyer, prices) - utility(buyer, allocation)


def allocations(market):
    """Every feasible one, as rows in which each holder pays the reserve."""
    names = [buyer["id"] for buyer in market["buyers"]]
    options = [[s for s in subsets(names) if can_share(c, s)] for c in market["channels"]]
    for plan in product(*options):
        yield [
            {"buyer": name, "channel": channel["id"], "payment": channel.get("reserve", 0)}
            for channel, holders in zip(market["channels"], plan, strict=True)
            for name in holders
        ]
