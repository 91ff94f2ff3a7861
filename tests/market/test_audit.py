import random
from collections import Counter

import pytest

from spectrum_market import InputError, Outcome, audit, load_scenario, run
from tests import brute_force
from tests.markets import random_market


def random_allocation(document, rng):
    return [
        {"buyer": buyer["id"], "channel": channel["id"], "payment": rng.randint(0, 3)}
        for buyer in document["buyers"]
        for channel in document["channels"]
        if rng.random() < 0.25
    ]


def audited(scenario, *trades):
    rows = [dict(zip(("buyer", "channel", "payment"), trade, strict=True)) for trade in trades]
    return audit(Outcome.from_allocation(load_scenario(scenario).market, rows))


def check_witness(document, allocation, witness):
    buyer = next(buyer for buyer in document["buyers"] if buyer["id"] == witness.buyer)
    gain = brute_force.value(buyer, witness.bundle) - sum(witness.entry_prices.values())
    assert gain - brute_force.utility(buyer, allocation) == pytest.approx(witness.regret)
    for channel in document["channels"]:
        if channel["id"] in witness.bundle:
            price = brute_force.entry_price(channel, witness.buyer, allocation)
            assert witness.entry_prices[channel["id"]] == pytest.approx(price)
            holders = brute_force.payments_on(channel, allocation).keys() - {witness.buyer}
            rivals = {j for j in holders if brute_force.in_conflict(channel, j, witness.buyer)}
            assert set(witness.displaces[channel["id"]]) == rivals


def test_the_audit_agrees_with_brute_force():
    verdicts = Counter()
    for seed in range(600):
        document = random_market(seed)
        market = load_scenario(document).market
        if seed % 3:
            allocation = random_allocation(document, random.Random(seed))
        else:
            allocation = run(market).outcome.allocation
        found = audit(Outcome.from_allocation(market, allocation))

        sales = [(c, brute_force.payments_on(c, allocation)) for c in document["channels"]]
        feasible = all(brute_force.can_share(channel, paid) for channel, paid in sales)
        rational = (
            feasible
            and all(sum(paid.values()) >= c["reserve"] for c, paid in sales if paid)
            and all(brute_force.utility(b, allocation) >= -1e-9 for b in document["buyers"])
        )
        regrets = {b["id"]: brute_force.regret(document, b, allocation) for b in document["buyers"]}
        blocking = {name for name, regret in regrets.items() if regret > 1e-6}
        assert (found.feasible, found.individually_rational) == (feasible, rational)
        assert bool(found.violations) == (not rational)
        assert found.regrets == pytest.approx(regrets, abs=1e-6)
        assert found.max_regret == pytest.approx(max(regrets.values()), abs=1e-6)
        assert found.total_regret == pytest.approx(sum(regrets.values()), abs=1e-6)
        assert {witness.buyer for witness in found.witnesses} == blocking
        assert found.stable == (rational and not blocking)
        for witness in found.witnesses:
            check_witness(document, allocation, witness)
        verdicts[feasible, rational, found.stable] += 1
    assert len(verdicts) == 4, "every kind of verdict should have been exercised"


def test_violations_say_who_and_where():
    found = audited("stranded", ("A", "1", 0.25), ("B", "1", 0.25))
    assert found.violations == [
        "buyers B and A both hold channel 1, on which they conflict",
        "channel 1 earns 0.5, below its reserve of 1",
    ]
    assert audited("stranded", ("C", "1", 8)).violations == [
        "buyer C pays 0.5 more than her channels are worth"
    ]


@pytest.mark.parametrize(("shortfall", "blocking"), [(0, 0), (5e-7, 0), (2e-6, 1)])
def test_a_buyer_blocks_when_her_regret_exceeds_a_millionth(shortfall, blocking):
    found = audited("stranded", ("A", "1", 15.5 - shortfall), ("C", "1", 1))
    assert (found.blocking_buyers, found.stable) == (blocking, not blocking)


def test_rounding_in_huge_amounts_is_not_mistaken_for_regret():
    values = {str(i): 1e12 + i / 7 for i in range(30)}
    channels = [{"id": i, "reserve": 1e11 + int(i) / 3} for i in values]
    assert run({"channels": channels, "buyers": [{"id": "A", "values": values}]}).audit.stable


@pytest.mark.parametrize(
    ("trades", "message"),
    [
        ([("Z", "1", 1)], r"allocation\[0\]: unknown buyer 'Z'"),
        ([("A", 1, 1)], "a channel id is text, so write '1'"),
        ([("A", "1", 1), ("A", "1", 2)], r"allocation\[1\]: repeats"),
        ([("A", "1", float("nan"))], "payment should be from 0"),
        ([("A", "1", -1)], "payment should be from 0"),
    ],
)
def test_a_malformed_allocation_is_refused(trades, message):
    with pytest.raises(InputError, match=message):
        audited("stranded", *trades)


@pytest.mark.parametrize("scale", [1e-15, 1e-9, 1e9])
def test_the_verdict_does_not_depend_on_the_unit_of_money(scale, command):
    keys = {"value_max": 100 * scale, "bonus_max": 100 * scale, "step": scale}
    plain, scaled = run("paper").audit, run("paper", **keys).audit
    assert scaled.blocking_buyers == plain.blocking_buyers == 66
    assert scaled.total_regret / scale == pytest.approx(plain.total_regret)
    said = command("run", "paper", *(f"--set={key}={value}" for key, value in keys.items())).out
    assert "66 of 80 buyers" in said
    assert "largest regret 0." not in said


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_losses_are_found_in_any_unit_and_beside_any_bid(scale):
    channels = [{"id": "1", "reserve": 2 * scale, "conflicts": []}, {"id": "2", "conflicts": []}]
    values = {"A": {"1": 0.5 * scale}, "B": {"2": 1e14}}
    buyers = [{"id": name, "values": own} for name, own in values.items()]
    found = audited({"channels": channels, "buyers": buyers}, ("A", "1", scale))
    assert ["more than" in found.violations[0], "below its" in found.violations[1]] == [True, True]


@pytest.mark.parametrize("scale", [1e-9, 1, 1e5])
@pytest.mark.parametrize(("rival", "blocking"), [(1e9 - 0.01, 0), (1e9 + 0.01, 1)])
def test_a_cent_counts_beside_a_billion(scale, rival, blocking):
    values = {"A": (1e9 + 5) * scale, "B": rival * scale}
    buyers = [{"id": name, "values": {"1": value}} for name, value in values.items()]
    market = {"channels": [{"id": "1", "exclusive": True}], "buyers": buyers}
    assert audited(market, ("A", "1", 1e9 * scale)).blocking_buyers == blocking


def test_nash_blocking_buyers_agree_with_brute_force():
    counts = set()
    for seed in range(150):
        document = random_market(seed)
        result = run(document, ("matching", "auction", "deferred-acceptance")[seed % 3])
        gains = [
            brute_force.nash_regret(document, b, result.outcome.allocation)
            for b in document["buyers"]
        ]
        assert result.audit.nash_blocking_buyers == sum(gain > 1e-9 for gain in gains)
        counts.add(
            (
                result.audit.nash_blocking_buyers > 0,
                result.audit.nash_blocking_buyers < result.audit.blocking_buyers,
            )
        )
    assert len(counts) == 4
    assert run("stranded").to_dict()["stability"]["nash_blocking_buyers"] == 1


@pytest.mark.parametrize(("most", "shown"), [(1, ["C"]), (2, ["C", "B"]), (3, ["C", "B"])])
def test_the_table_of_witnesses_has_the_largest_regrets_and_only_those_who_block(most, shown):
    _, rows = run("stranded").audit.witness_table(most)
    assert [row[0] for row in rows] == shown
