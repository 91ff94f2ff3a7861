"""Thirty tabs on one server, each with a `paper` market of its own, and then closed."""

import sys
import time

import psutil

from benchmarks.measuring import print_header, print_row
from spectrum_market import run
from tests.browser import NO_BROWSER, Tab, chromium, dashboard

TABS = 30


def main() -> None:
    with chromium() as browser, dashboard() as server:
        if browser is None:
            sys.exit(NO_BROWSER)

        def megabytes() -> str:
            return f"{psutil.Process(server.pid).memory_info().rss / 2**20:.0f}"

        context = browser.new_context(viewport={"width": 1280, "height": 720})
        Tab(context, server.url).page.close()
        print_header(
            "class",
            "right results",
            "seconds until all have theirs",
            "server MB: before",
            "open",
            "closed",
        )
        for class_number in range(3):
            before, tabs = megabytes(), [Tab(context, server.url) for _ in range(TABS)]
            old_runs = [tab.player.get_attribute("data-run") for tab in tabs]
            seeds = range(1 + class_number * TABS, 1 + (class_number + 1) * TABS)
            boxes = [tab.page.get_by_label("Seed", exact=True).element_handle() for tab in tabs]
            started = time.perf_counter()
            for box, seed in zip(boxes, seeds, strict=True):
                box.evaluate(
                    "(box, seed) => { box.value = seed; box.dispatchEvent(new Event('change')) }",
                    seed,
                )
            for tab, old in zip(tabs, old_runs, strict=True):
                tab.page.wait_for_selector(f".sm-player:not([data-run='{old}'])")
            wait, right = time.perf_counter() - started, 0
            for tab, seed in zip(tabs, seeds, strict=True):
                shown, expected = tab.final_figures(), run("paper", seed=seed).metrics
                right += not tab.faults and all(
                    abs(shown[k] - expected[k]) < 0.0051 for k in expected
                )
            in_use = megabytes()
            for tab in tabs:
                tab.page.goto("about:blank")
                tab.page.close()
            time.sleep(10)
            print_row(
                class_number + 1, f"{right} of {TABS}", f"{wait:.1f}", before, in_use, megabytes()
            )
