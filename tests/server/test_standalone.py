import json
import shutil

import pytest
from playwright.sync_api import expect

from spectrum_market import Buyer, SpectrumModel, run
from tests.markets import document_of


def test_a_downloaded_run_plays_from_disk_with_no_request(open_tab, tmp_path):
    path = shutil.copy(open_tab("buyers=30").download("run.html"), tmp_path / "run.html")
    saved = open_tab(url=path.as_uri())
    saved.press("Play")
    expect(saved.player).not_to_have_attribute("data-round", "1")
    assert saved.final_figures() == pytest.approx(run(buyers=30).metrics, abs=0.0051)
    assert [url for url in saved.requests if not url.startswith(("data:", "blob:"))] == [
        path.as_uri()
    ]


@pytest.mark.parametrize(
    "mechanism", ["matching", "bargaining", "sellers-propose", "least-blocking"]
)
def test_users_text_stays_text_in_a_saved_page(mechanism, open_tab, command, tmp_path):
    name = "</script><!-- <b>x</b>"
    market, page = tmp_path / "<i>m.json", tmp_path / "page.html"
    market.write_text(json.dumps(document_of("stranded")).replace('"A"', json.dumps(name)))
    assert command("run", market, "--mechanism", mechanism, "--html", page).code == 0
    assert str(tmp_path) not in page.read_text(encoding="utf-8")
    saved = open_tab(url=page.as_uri())
    saved.page.keyboard.press("End")
    assert saved.figures() == pytest.approx(run(market, mechanism).metrics, abs=0.0051)
    saved.page.click('[data-buyer="0"]')
    expect(saved.page.locator(".sm-inspector h3")).to_have_text(f"Buyer {name}")
    assert saved.text("h1") == "Spectrum market: <i>m.json, seed 0"


def test_a_notebooks_player_plays_in_its_frame_and_gives_no_reasons_for_her_agents(
    open_tab, tmp_path
):
    shy = type("Shy", (Buyer,), {"choose_bundle": lambda self: []})
    model = SpectrumModel("stranded", seed=0, buyer_class={"A": shy})
    model.run_model()
    (tmp_path / "cell.html").write_text(model.player()._repr_html_(), encoding="utf-8")
    frame = open_tab(url=(tmp_path / "cell.html").as_uri(), ready=None).page.frame_locator("iframe")
    frame.get_by_role("button", name="Jump to the end").click()
    expect(frame.locator('[data-metric="social_welfare"]')).to_have_text("16.5")
    frame.locator('[data-buyer="0"]').click()
    expect(frame.locator(".sm-sentence").last).to_have_text("A stays out.")
