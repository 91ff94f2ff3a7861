"""The scenarios that this server offers, and the market that a link asks for."""

from dataclasses import dataclass, field

from spectrum_market.market.errors import InputError, unknown
from spectrum_market.market.limits import Limits
from spectrum_market.scenarios.edits import apply_edits
from spectrum_market.scenarios.scenario import (
    Scenario,
    bundled_names,
    load_scenario,
    with_market,
    with_overrides,
)
from spectrum_market.server.link import Link

DASHBOARD_LIMITS = Limits(
    buyers=5000, channels=256, conflicts=3_000_000, bids=600_000, place=" in the dashboard"
)


def _bundled() -> dict[str, Scenario]:
    return {name: load_scenario(name) for name in bundled_names()}


@dataclass
class Catalogue:
    scenarios: dict[str, Scenario] = field(default_factory=_bundled)
    start: Link = field(default_factory=Link)

    def scenario(self, link: Link) -> Scenario:
        """The link's scenario and settings, with no market built yet."""
        if link.scenario not in self.scenarios:
            raise InputError(unknown("scenario", link.scenario, self.scenarios))
        return with_overrides(self.scenarios[link.scenario], dict(link.settings))

    def open(self, link: Link) -> Scenario:
        """The link's market, edits and all."""
        scenario = self.scenario(link)
        market = scenario.build_market(DASHBOARD_LIMITS)
        return with_market(scenario, apply_edits(market, link.edits))


# Filled once, before the server starts; tabs only read it.
CATALOGUE = Catalogue()
