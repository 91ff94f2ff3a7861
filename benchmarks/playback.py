"""The dashboard in headless Chromium: rounds drawn each second, and the wait for a change."""

import sys
from statistics import median

from benchmarks.measuring import print_header, print_row, timed
from tests.browser import NO_BROWSER, Tab, chromium, dashboard

# Counts the animation frames that show a new round, so a skipped round does not count.
COUNT_DRAWN_ROUNDS = """() => new Promise((finish) => {
  const { dataset } = document.querySelector(".sm-player");
  let [start, shown, count] = [null, dataset.round, 0];
  const frame = (now) => {
    start ??= now;
    count += dataset.round !== shown;
    shown = dataset.round;
    if (now - start < 2000) requestAnimationFrame(frame);
    else finish((1000 * count) / (now - start));
  };
  requestAnimationFrame(frame);
})"""


def main() -> None:
    with chromium() as browser, dashboard() as server:
        if browser is None:
            sys.exit(NO_BROWSER)
        context = browser.new_context(viewport={"width": 1280, "height": 720})
        print_header(
            "market",
            "rounds",
            "rounds drawn a second: all channels",
            "one channel and a buyer",
            "seconds to show a new seed",
            "saved page, MB",
        )
        for query in ("buyers=80", "buyers=800", "step=0.1"):
            tab = Tab(context, f"{server.url}?{query}")
            wait = median(timed(tab.change, "Seed", seed)[0] for seed in (1, 2, 0))
            tab.enter("Speed", "60 rounds/s")
            rates = []
            for _ in range(2):
                tab.press("Reset")
                tab.press("Play")
                rates.append(f"{tab.page.evaluate(COUNT_DRAWN_ROUNDS):.0f}")
                tab.page.keyboard.press("1")
                tab.page.locator("[data-buyer]").last.click()
            tab.press("Jump to the end")
            size = tab.download("run.html").stat().st_size / 2**20
            print_row(f"`{query}`", f"{tab.round:,}", *rates, f"{wait:.2f}", f"{size:.2f}")
            tab.page.close()
