import json
import shutil

import pytest
from playwright.sync_api import expect

from spectrum_market import run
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


@pytest.mark.parametrize("mechanism", ["matching", "least-blocking"])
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
