"""The scenarios that this server offers, and the market that a link asks for."""

from dataclasses import dataclass, field

from spectrum_market.market.errors import InputError, unknown
from spectrum_market.market.limits import Limits
from spectrum_market.scenarios.edits import apply_edits
from spectrum_market.scenarios.loading import bundled_names, load_scenario, with_overrides
from spectrum_market.scenarios.scenario import Scenario, with_market
from spectrum_market.server.link import Link

DASHBOARD_LIMITS = Limits(
    buyers=5000, channels=256, conflicts=3_000_000, bids=600_000, place=" in the dashboard"
)
_UPLOADED = " (uploaded)"


def _bundled() -> dict[str, Scenario]:
    return {name: load_scenario(name) for name in bundled_names()}


@dataclass(eq=False)
class Catalogue:
    scenarios: dict[str, Scenario] = field(default_factory=_bundled)
    start: Link = field(default_factory=Link)

    def with_upload(self, scenario: Scenario) -> tuple["Catalogue", str]:
        """A copy for one tab, in which this scenario replaces any earlier upload, and its name."""
        name = f"{scenario.name}{_UPLOADED}"
        kept = {key: other for key, other in self.scenarios.items() if not key.endswith(_UPLOADED)}
        return Catalogue(kept | {name: scenario}, self.start), name

    def scenario(self, link: Link) -> Scenario:
        """The link's scenario and settings, with no market built yet."""
        if link.scenario not in self.scenarios:
            if link.scenario.endswith(_UPLOADED):
                raise InputError("an uploaded file lasts only as long as its tab; open it again")
            raise InputError(unknown("scenario", link.scenario, self.scenarios))
        return with_overrides(self.scenarios[link.scenario], dict(link.settings))

    def open(self, link: Link) -> Scenario:
        """The link's market, edits and all."""
        scenario = self.scenario(link)
        market = scenario.build_market(DASHBOARD_LIMITS)
        return with_market(scenario, apply_edits(market, link.edits))


# Filled once, before the server starts; tabs only read it.
CATALOGUE = Catalogue()
