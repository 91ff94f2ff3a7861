import os

import pytest

from tests.browser import NO_BROWSER, Tab, chromium, dashboard

OWN_SCHEMES = ("http://127.0.0.1:", "ws://127.0.0.1:", "blob:", "data:", "file:")


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="package")
def browser():
    with chromium() as launched:
        if launched is None:
            (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(NO_BROWSER)
        yield launched


@pytest.fixture(scope="package")
def server(browser):
    with dashboard() as process:
        yield process
        assert "Traceback" not in process.log.read_text(), process.log.read_text()


@pytest.fixture
def open_tab(browser, server):
    """Opens tabs at 1280 x 720. Every test fails on a console error or a request that leaves."""
    context = browser.new_context(viewport={"width": 1280, "height": 720}, has_touch=True)
    tabs = []

    def open_one(query="", url=None, **options):
        tabs.append(Tab(context, url or f"{server.url}?{query}", **options))
        return tabs[-1]

    yield open_one
    faults = [fault for tab in tabs for fault in tab.faults]
    outside = [url for tab in tabs for url in tab.requests if not url.startswith(OWN_SCHEMES)]
    for tab in tabs:
        tab.page.close()
    context.close()
    assert (faults, outside) == ([], [])
