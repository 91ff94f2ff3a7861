import json
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from spectrum_market import SpectrumModel, run
from tests.browser import number
from tests.markets import document_of


def shown(figures):
    return pytest.approx(figures, abs=0.0051)


@pytest.mark.parametrize(
    ("scenario", "settings"),
    [
        ("paper", {"seed": 3}),
        ("paper-capped", {"buyers": 20, "step": 0.1, "reserve": 2.5}),
        ("toy", {}),
        ("stranded", {"seller_rule": "exact"}),
        ("no-stable-outcome", {}),
    ],
)
def test_the_numbers_are_those_of_run_json(scenario, settings, open_tab, command):
    pairs = [f"{key}={value}" for key, value in settings.items()]
    printed = command("run", scenario, "--json", *(f"--set={pair}" for pair in pairs)).json
    tab = open_tab("&".join([f"scenario={scenario}", *pairs]))
    assert tab.final_figures() == shown(printed["metrics"])
    assert tab.round == printed["rounds"]
    audited = {key: printed["stability"][key] for key in ("blocking_buyers", "max_regret")}
    assert tab.figures("stability") == shown({key: n for key, n in audited.items() if n})
    assert ("Not stable" in tab.text(".sm-verdict")) != printed["stability"]["stable"]
    earnings = tab.page.locator("[data-channel] small").all_inner_texts()
    sellers = list(printed["utilities"]["sellers"].values())
    assert [number(text.removeprefix("earns ")) for text in earnings] == shown(sellers)


def test_scrubbing_and_stepping_show_the_collectors_rounds(open_tab):
    model = SpectrumModel("paper", seed=0)
    model.run_model()
    rounds, offers = model.rounds_frame().set_index("round"), model.offers_frame()
    tab = open_tab()
    tab.page.click('[data-channel="2"]')
    moves = [("200", 200), ("ArrowLeft", 199), ("40", 40), ("ArrowRight", 41), ("Home", 1)]
    for move, expected in moves:
        if move.isdigit():
            tab.page.get_by_label("Round").fill(move)
        else:
            tab.page.keyboard.press(move)
        row, figures = rounds.loc[expected], tab.figures()
        assert (tab.round, figures) == (expected, shown(row[list(figures)].to_dict()))
        assert tab.text('[data-chart="rejections"] .sm-readout') == f"now {row.rejections:.0f}"
        so_far = offers[(offers.channel == "3") & (offers["round"] <= expected)]
        now = so_far[so_far["round"] == expected]
        priced_out = set(so_far[~so_far.accepted].buyer) - set(now.buyer)
        drawn = {
            mark: sum(
                path.get_attribute("d").count("M")
                for path in tab.page.locator(f".sm-marks .sm-{mark}").all()
            )
            for mark in ("tick", "cross", "dash")
        }
        rejected = (~now.accepted).sum()
        assert drawn == {"tick": now.accepted.sum(), "cross": 2 * rejected, "dash": len(priced_out)}


def test_slow_play_shows_the_three_phases_in_turn(open_tab):
    tab = open_tab("scenario=toy")
    assert tab.text(".sm-caption") == "Buyers make 12 offers."
    tab.press("Play")
    for phase, caption in (("Answer", "accepted and"), ("Raise", "rise by 1"), ("Propose", "make")):
        expect(tab.page.locator(".sm-now")).to_have_text(phase)
        assert caption in tab.text(".sm-caption")
    assert tab.round == 2


def test_pause_stops_at_once_and_play_works_after_a_change(open_tab):
    tab = open_tab()
    for buyers in (30, 40):
        tab.change("Buyers", buyers)
        tab.page.keyboard.press("Space")
        tab.page.wait_for_function("document.querySelector('.sm-player').dataset.round > 5")
        tab.press("Pause")
        stopped = tab.round
        tab.page.wait_for_timeout(300)
        assert tab.round == stopped < run("paper", buyers=buyers).rounds


def test_every_control_reaches_the_model_and_the_link_and_reset_keeps_them(open_tab):
    controls = {
        "Buyers": ("buyers", 25),
        "Channels": ("channels", 4),
        "Range (m)": ("range_min", 300),
        "up to (m)": ("range_max", 700),
        "Step": ("step", 2.5),
        "Reserve": ("reserve", 3),
        "Bundles": ("bundles", "capped"),
        "Seller rule": ("seller_rule", "exact"),
        "Seed": ("seed", 12),
    }
    tab = open_tab()
    for label, (_, value) in controls.items():
        tab.change(label, value)
    expected = shown(run("paper", **dict(controls.values())).metrics)
    assert tab.final_figures() == expected
    tab.press("Reset")
    assert tab.round == 1
    for same in (tab, open_tab(url=tab.page.url)):
        for label, (_, value) in controls.items():
            expect(same.page.get_by_label(label, exact=True)).to_have_value(str(value))
        assert same.final_figures() == expected


def test_two_tabs_share_no_state(open_tab):
    first, second = open_tab(), open_tab()
    first.change("Scenario", "toy")
    assert first.final_figures() == shown(run("toy").metrics)
    assert second.round == 1
    with second.rerun():
        second.press("New seed")
    seed = second.page.get_by_label("Seed", exact=True).input_value()
    assert second.final_figures() == shown(run("paper", seed=seed).metrics)
    assert first.figures() == shown(run("toy").metrics)


def test_dragging_a_buyer_reruns_the_market_and_the_link_keeps_it(open_tab, tmp_path):
    tab = open_tab("buyers=12&range_max=900")
    before = tab.final_figures()
    space = tab.page.locator(".sm-space").bounding_box()
    with tab.rerun():
        tab.page.locator('[data-buyer="3"]').hover()
        tab.page.mouse.down()
        tab.page.mouse.move(
            space["x"] + space["width"] / 4, space["y"] + space["height"] / 4, steps=4
        )
        tab.page.mouse.up()
    moved = json.loads(tab.download("market.json").read_text())
    x, y = moved["buyers"][3]["x"], moved["buyers"][3]["y"]
    assert (x, y) == pytest.approx((500, 1500), abs=10)
    by_hand = document_of("paper", buyers=12, range_max=900)
    by_hand["buyers"][3] |= {"x": x, "y": y}
    for channel in by_hand["channels"]:
        del channel["conflicts"]
    assert moved == document_of(by_hand)
    assert tab.figures() == shown(run(by_hand).metrics) != before
    was, now = (
        run(one).outcome.holds for one in (document_of("paper", buyers=12, range_max=900), by_hand)
    )
    assert tab.page.locator(".sm-notes .sm-changed").count() == (was != now).any(axis=0).sum() > 0
    assert number(tab.text(".sm-before tbody td + td")) == before["social_welfare"]
    assert open_tab(url=tab.page.url).final_figures() == tab.figures()
    with tab.rerun():
        tab.press("Undo 1 change")
    assert tab.figures() == before


def test_the_downloaded_tables_are_the_models(open_tab):
    model, tab = SpectrumModel("toy"), open_tab("scenario=toy")
    model.run_model()
    for name, frame in [*model.frame_makers().items(), ("rounds", model.rounds_frame)]:
        table = pd.read_csv(tab.download(f"{name}.csv"), dtype={"channel": str})
        pd.testing.assert_frame_equal(table, frame(), check_dtype=False)


def test_a_blocking_buyer_is_shown_with_what_she_would_take(open_tab):
    tab = open_tab("scenario=stranded")
    tab.press("Jump to the end")
    assert "Not stable" in tab.text(".sm-verdict")
    tab.press("B +5.5")
    assert tab.page.locator(".sm-label").all_text_contents() == [
        "B would take ch. 1 for 11",
        "A would lose ch. 1",
        "C",
    ]
    tab.page.keyboard.press("Escape")
    tab.press("C +6.5")
    assert tab.text(".sm-witness p").startswith("C could take channel 1 for 1, displacing nobody")


@pytest.mark.parametrize(
    ("query", "verdict"), [("buyers=0", "✓ Stable"), ("max_rounds=5", "Not converged")]
)
def test_an_empty_or_stopped_market_says_what_it_is(query, verdict, open_tab):
    tab = open_tab(query)
    tab.press("Jump to the end")
    assert verdict in tab.text(".sm-verdict")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("step=0", "“Step”: should be greater than 0"),
        ("buyrs=5", "did you mean 'buyers'?"),
        ("buyers=900000", "900,000 buyers in the dashboard is past the limit of 5,000"),
        ("scenario=../../etc/passwd", "unknown scenario"),
        ("sites=log", "unknown key 'sites'"),
        ("edit=move:99:1:1", "this market has no buyer number '99'"),
        ("range_min=900", "goes only up to 450 m; lower “Range (m)” or raise “up to (m)”"),
        ("seed=<b>x</b>", "not '<b>x</b>'"),
    ],
)
def test_a_bad_link_gets_a_message_and_a_working_page(query, message, open_tab):
    tab = open_tab(query)
    expect(tab.page.get_by_role("alert")).to_contain_text(message)
    assert tab.final_figures() == shown(run("paper").metrics)
    tab.press("Show its settings")
    tab.change("Buyers", 5)
    expect(tab.page.get_by_role("alert")).to_have_count(0)


def test_a_bad_setting_gets_a_message_and_can_be_mended(open_tab):
    tab = open_tab()
    for label, bad, message in [
        ("Channels", 40, "40 channels with “Any combination”"),
        ("Step", 0.0001, "the dashboard's limit at its size"),
        ("Reserve", "a lot", "“Reserve”: should be a number"),
    ]:
        tab.enter(label, bad)
        expect(tab.page.get_by_role("alert")).to_contain_text(message)
        tab.change(label, 3)
    assert tab.final_figures() == shown(run("paper", channels=3, step=3, reserve=3).metrics)


def test_long_work_shows_progress_and_gives_way_to_a_change(open_tab):
    tab = open_tab("buyers=800&step=0.2", ready=None)
    expect(tab.page.get_by_role("status")).to_contain_text(re.compile(r"round [\d,]+ of"))
    tab.enter("Scenario", "toy")
    expect(tab.page.locator(".sm-counter")).to_have_text("Round 1 of 10")


@pytest.mark.parametrize("size", [(1280, 720), (1920, 1080)])
def test_the_map_the_controls_and_the_charts_fit_without_scrolling(size, open_tab):
    tab = open_tab()
    tab.page.set_viewport_size({"width": size[0], "height": size[1]})
    tab.press("Jump to the end")
    areas = {}
    for part in (".sm-map", ".sm-legend", ".sm-transport", ".sm-fields", '[data-chart="welfare"]'):
        expect(tab.page.locator(part).first).to_be_in_viewport(ratio=0.99)
        box = tab.page.locator(part).first.bounding_box()
        areas[part] = box["width"] * box["height"]
    assert max(areas, key=areas.get) == ".sm-map"


def test_utility_below_zero_is_explained(open_tab):
    (model := SpectrumModel(seed=0, buyers=300)).run_model()
    rounds, agents = model.rounds_frame().set_index("round"), model.agents_frame()
    worst = rounds.mean_buyer_utility.idxmin()
    loser = agents[agents["round"] == worst].nsmallest(1, "utility").name.item()
    tab = open_tab(f"buyers=300&round={worst}&buyer={loser}", ready=".sm-inspector")
    assert tab.figures()["mean_buyer_utility"] < 0
    assert tab.text(".sm-deficit").startswith("Utility is below 0")
    assert "so her utility is below 0" in tab.text(".sm-inspector")
    tab.press("Jump to the end")
    expect(tab.page.locator(".sm-deficit")).to_be_hidden()


def test_zooming_keeps_the_point_under_the_pointer_and_the_scale_true(open_tab):
    tab = open_tab()
    centre = tab.centre_of
    before, other = centre(7), centre(8)
    tab.page.mouse.move(before.real, before.imag)
    for _ in range(4):
        tab.page.mouse.wheel(0, -100)
    expect(tab.page.locator(".sm-scale")).to_have_text("200 m")
    assert centre(7) == pytest.approx(before, abs=4)
    assert abs(centre(8) - centre(7)) == pytest.approx(1.3**4 * abs(other - before), rel=0.01)
    for _ in range(2):
        tab.press("Zoom out")
    expect(tab.page.locator(".sm-scale")).to_have_text("500 m")
