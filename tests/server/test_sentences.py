"""Every sentence that the player can say about a buyer is checked against the run."""

import re
from collections import Counter

import pytest

from spectrum_market import SpectrumModel
from spectrum_market.market.rules import SELLER_RULES
from tests import brute_force
from tests.browser import number
from tests.markets import document_of, random_market
from tests.transcription import algorithm_1, conflict_graph

SAY_EVERYTHING = """async (recording) => {
  const { loadHistory } = await import("/static/assets/player/history.js");
  const { explainBuyer } = await import("/static/assets/player/explain_buyer.js");
  const history = await loadHistory(recording);
  return Array.from({ length: history.rounds }, (_, index) =>
    history.buyers.map((_, buyer) => explainBuyer(history, buyer, index + 1, 2, null)));
}"""
CHANNELS = r"channels? (\w+(?:(?:, | and )c?\d+)*)"
AMOUNT = "(\u2212?[\\d,.]*\\d)"


def names(listing):
    return set(re.split(", | and ", listing)) if listing else set()


def channels_after(words, sentence):
    found = re.search(f"{words} {CHANNELS}", sentence)
    return names(found and found[1])


def close(text, expected):
    return number(text) == pytest.approx(expected, abs=0.0051)


def check_choice(sentence, buyer, payments, offered, held_before):
    assert channels_after(f"offers {AMOUNT.replace('(', '(?:')} for", sentence) == offered
    left = held_before - offered
    assert channels_after("walks away from", sentence) == left
    if offered:
        cost, value = re.search(f"offers {AMOUNT} .*? worth {AMOUNT}", sentence).groups()
        assert close(cost, sum(payments[i] for i in offered))
        assert close(value, brute_force.value(buyer, offered))
    if best := re.search(f"best choice, {CHANNELS}, is worth {AMOUNT} .* cost {AMOUNT}", sentence):
        assert close(best[3], sum(payments[i] for i in names(best[1])))
        assert number(best[2]) <= number(best[3])
    if kept := re.search(f"would gain {AMOUNT}, not {AMOUNT}", sentence):
        gains = [
            bid["value"] - sum(payments[i] for i in bid["channels"])
            for bid in buyer["bids"]
            if bid["value"] > 0 and left <= set(bid["channels"])
        ]
        assert close(kept[1], max(gains))
        assert close(kept[2], brute_force.best_utility(buyer, payments))
        assert number(kept[1]) < number(kept[2])


def check_answer(sentence, name, played, graphs):
    rejected = {i for j, i in set(played.offers) - played.accepted if j == name}
    assert channels_after("; on", sentence) | channels_after("rejected on", sentence) == rejected
    assert ("so she adds" in sentence) == bool(rejected)
    for channel in channels_after("; on", sentence):
        reason = re.search(r"; on \S+ \S+ she ([^;]*)", sentence)[1]
        graph = graphs[channel]

        def figure(j, channel=channel, graph=graph, reason=reason):
            return played.offers[j, channel] / (graph.degree(j) + 1 if "score" in reason else 1)

        rivals = re.findall(r"\b[bB]\d+", reason)
        assert rivals
        assert all(graph.has_edge(name, j) and (j, channel) in played.accepted for j in rivals)
        if reason.startswith("ties"):
            assert all(figure(j) == pytest.approx(figure(name)) for j in rivals)
            continue
        assert close(re.search(f"her \\w+ of {AMOUNT}", reason)[1], figure(name))
        for rival, text in re.findall(rf"(\w+) \(\w+ {AMOUNT}\)", reason):
            assert close(text, figure(rival))
            assert figure(rival) > figure(name) or reason.startswith("is shut out")


@pytest.mark.parametrize("rule", SELLER_RULES)
def test_what_the_player_says_is_true(rule, open_tab):
    page, said = open_tab("scenario=toy").page, ""
    documents = [random_market(seed) for seed in range(30)]
    for document in [*documents, document_of("paper", buyers=10, channels=4, area=800)]:
        step = 0.5 if document in documents else 5
        model = SpectrumModel(document, seed=0, seller_rule=rule, step=step)
        model.run_model()
        sentences = page.evaluate(SAY_EVERYTHING, model._recording(""))
        graphs = {c["id"]: conflict_graph(c, model.market.buyers) for c in document["channels"]}
        raises, held = Counter(), set()
        for played, row in zip(algorithm_1(document, 0, step, rule), sentences, strict=True):
            for buyer, sentence in zip(document["buyers"], row, strict=True):
                name = buyer["id"]
                payments = {
                    c["id"]: c["reserve"] + step * raises[name, c["id"]]
                    for c in document["channels"]
                }
                own = [{i for j, i in pairs if j == name} for pairs in (played.offers, held)]
                check_choice(sentence, buyer, payments, *own)
                check_answer(sentence, name, played, graphs)
                said += sentence
            raises.update(set(played.offers) - played.accepted)
            held = played.accepted
    assert not re.search("undefined|NaN|null", said)
    for kind in ("walks away", "gives up", "stays out", "ties with", "loses to", "would gain"):
        assert kind in said
