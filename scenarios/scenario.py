"""A scenario: a market, or the recipe for one, with the settings of its run."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from spectrum_market.market.errors import InputError, located, quoted, unknown
from spectrum_market.market.limits import LIMITS, Limits
from spectrum_market.market.market import Market
from spectrum_market.market.rules import Rules, Whole
from spectrum_market.scenarios.documents import check_format, parse_json, parse_toml, validate
from spectrum_market.scenarios.files import read_text, written_atomically
from spectrum_market.scenarios.generator import generate_market
from spectrum_market.scenarios.market_json import market_from_document, market_json
from spectrum_market.scenarios.market_schema import MarketEntry, build_market
from spectrum_market.scenarios.settings import GENERATOR_KEYS, Settings
from spectrum_market.scenarios.sites import Sites, read_sites

SCENARIO_FORMAT = 1

_BUNDLED = files("spectrum_market.scenarios.bundled")

FilePath = str | PathLike[str]


class ScenarioFile(Settings):
    format: Whole = SCENARIO_FORMAT
    description: str = ""
    sites: str | None = None
    market: MarketEntry | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Get one from `load_scenario`."""

    name: str
    settings: Settings
    description: str = ""
    _listed_market: Market | None = None
    _sites: Sites | None = None
    _file_notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        given = self.settings.model_fields_set
        if self._listed_market is not None:
            for key in sorted(given & GENERATOR_KEYS) + ["sites"] * (self._sites is not None):
                raise InputError(f"{key}: is for generated markets, and this one is written out")
        elif self._sites is not None and "area" in given:
            raise InputError("area: cannot be set, because the space is fitted to the sites")

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}, seed {self.settings.seed}>"

    @property
    def is_generated(self) -> bool:
        """Whether the seed draws the market; if not, it only breaks ties."""
        return self._listed_market is None

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out while reading its files."""
        return self._file_notes + (self._sites.notes if self._sites else ())

    @property
    def has_sites(self) -> bool:
        return self._sites is not None

    @cached_property
    def market(self) -> Market:
        return self.build_market(LIMITS)

    def build_market(self, limits: Limits) -> Market:
        market = self._listed_market
        with located(self.name):
            if market is None:
                return generate_market(self.settings, self._sites, limits)
            market.check_within(limits)
        if "reserve" in self.settings.model_fields_set:
            return replace(market, reserves=np.full(len(market.channels), self.settings.reserve))
        return market

    def fingerprint(self) -> str:
        """A checksum of what the scenario holds besides its settings; empty if that is nothing."""
        parts: list[Any] = []
        if (market := self._listed_market) is not None:
            parts += [market.buyers, market.channels, market.owners, market.reserves]
            parts += [*market.valuations, *market.interference]
            parts.append("reserve" in self.settings.model_fields_set)
        if self._sites is not None:
            parts += [
                self._sites.ids,
                self._sites.positions,
                "buyers" in self.settings.model_fields_set,
            ]
        digest = hashlib.sha256()
        for part in parts:
            digest.update(part.tobytes() if isinstance(part, np.ndarray) else ascii(part).encode())
        return digest.hexdigest() if parts else ""

    def export(self, path: FilePath) -> None:
        """Write market JSON, from which `run` repeats this scenario's outcome."""
        pieces = market_json(self.market, self.settings)
        with written_atomically(Path(path)) as file:
            file.writelines(pieces)


ScenarioSource = FilePath | dict[str, Any] | Market | Scenario


def load_scenario(
    scenario: ScenarioSource = "paper", *, sites: FilePath | None = None, **settings: Any
) -> Scenario:
    """Load a bundled name, a scenario TOML, a market JSON, or a dict shaped like market JSON.

    `settings` override the scenario's keys. `sites` puts a buyer at each row of a table.
    """
    return with_overrides(_open(scenario), settings, sites)


def with_overrides(
    scenario: Scenario, overrides: dict[str, Any], sites: FilePath | None = None
) -> Scenario:
    if not overrides and sites is None:
        return scenario
    given = scenario.settings.model_dump(exclude_unset=True)
    placed = scenario._sites
    if sites is not None:
        placed = read_sites(Path(sites))
        given = {key: value for key, value in given.items() if key not in ("buyers", "area")}
    with located("settings"):
        settings = validate(Settings, given | overrides)
    with located(scenario.name):
        return replace(scenario, settings=settings, _sites=placed)


def with_market(scenario: Scenario, market: Market) -> Scenario:
    """The scenario's name and rules, with this market in place of its own."""
    settings = Settings(**scenario.settings.model_dump(include=set(Rules.model_fields)))
    return Scenario(scenario.name, settings, scenario.description, market, None, scenario.notes)


def bundled_names() -> list[str]:
    names = (entry.name for entry in _BUNDLED.iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def _open(source: ScenarioSource) -> Scenario:
    if isinstance(source, Scenario):
        return source
    if isinstance(source, Market):
        return Scenario("market", Settings(), _listed_market=source)
    if isinstance(source, dict):
        with located("market"):
            return _from_market_document("market", source)
    if not isinstance(source, str | PathLike):
        raise InputError(f"a scenario is a name, a path, a dict or a Market, not {quoted(source)}")
    if isinstance(source, str) and source in bundled_names():
        text = _BUNDLED.joinpath(f"{source}.toml").read_text(encoding="utf-8")
        return _from_scenario_document(source, parse_toml(text), Path())
    return _from_file(Path(source))


def _from_file(path: Path) -> Scenario:
    suffix = path.suffix.lower()
    if not suffix and len(path.parts) <= 1 and not path.exists():
        raise InputError(unknown("scenario", str(path), bundled_names()))
    with located(path):
        if suffix in (".csv", ".tsv"):
            raise InputError("is a table, not a scenario; for sites, use: paper --sites FILE")
        text = read_text(path)
        if suffix == ".json" or (suffix != ".toml" and text.content.lstrip().startswith("{")):
            scenario = _from_market_document(str(path), parse_json(text.content))
        else:
            scenario = _from_scenario_document(str(path), parse_toml(text.content), path.parent)
    return replace(scenario, _file_notes=tuple(f"{path.name}: {note}" for note in text.notes))


def _from_market_document(name: str, document: dict[str, Any]) -> Scenario:
    market, settings = market_from_document(document)
    return Scenario(name, Settings(**settings), _listed_market=market)


def _from_scenario_document(name: str, document: dict[str, Any], folder: Path) -> Scenario:
    if not document:
        raise InputError("is empty")
    check_format(document, SCENARIO_FORMAT)
    entry = validate(ScenarioFile, document)
    settings = Settings(**entry.model_dump(include=set(Settings.model_fields), exclude_unset=True))
    with located("market"):
        market = None if entry.market is None else build_market(entry.market)
    with located("sites"):
        sites = None if entry.sites is None else read_sites(folder / entry.sites)
    return Scenario(name, settings, entry.description, market, sites)
