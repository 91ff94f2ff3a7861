"""The controls for the scenario and its settings."""

import secrets
from dataclasses import replace
from typing import Any, get_args

import solara

from ...market.errors import InputError
from ...mechanisms.registry import DEFAULT_MECHANISM, Family
from ...scenarios.scenario import Scenario
from ...scenarios.settings import GENERATOR_KEYS, Settings
from ..state.link import Link
from ..state.tab import Tab
from .uploading import Uploader
from .widgets import Box, SettingsForm

_CONTROLS = {
    "buyers": ("Buyers", "How many buyers there are"),
    "channels": ("Channels", "How many channels are for sale"),
    "range_min": ("Range (m)", "Buyers closer than a channel's range interfere on it"),
    "range_max": ("up to (m)", "Each channel's range is drawn between these two"),
    "step": ("Step", "By how much a refused price moves"),
    "patience": ("Patience", "How long bargaining holds out for a better agreement"),
    "reserve": ("Reserve", "The least that a seller takes, and where offers start"),
    "bundles": (
        "Bundles",
        "joined: a buyer may combine bundles. capped: one bundle of up to three channels. "
        "additive: channels are worth no more together than apart. "
        "single: a buyer uses one channel",
    ),
    "seller_rule": (
        "Seller rule",
        "greedy: best offer ÷ (neighbours + 1) first. greedy-residual: only neighbours still in "
        "play count. exact: the set that pays most",
    ),
    "seed": ("Seed", "The same seed gives the same market and the same tie-breaks"),
}
# Shown only for the mechanisms that they govern.
_RULE_KEYS = ("step", "patience", "seller_rule")


@solara.component
def SettingsPanel(tab: Tab, mechanism: str = "") -> None:
    """With a `mechanism`, it has a menu of them."""
    catalogue, link, go = tab.catalogue, tab.link, tab.go
    try:
        base = catalogue.scenario(Link(link.scenario))
    except InputError:
        link = replace(link, scenario=catalogue.start.scenario)
        base = catalogue.scenario(Link(link.scenario))
    chooser: dict[str, Any] = {
        "key": "scenario",
        "label": "Scenario",
        "value": link.scenario,
        "choices": list(catalogue.scenarios),
        "wide": True,
    }
    keys = [key for key in _CONTROLS if base.is_generated or key not in GENERATOR_KEYS]
    governing = catalogue.mechanism(mechanism, DEFAULT_MECHANISM)
    if not mechanism or governing.family is Family.OWN:
        governing = catalogue.mechanism(DEFAULT_MECHANISM)
    keys = [key for key in keys if key not in _RULE_KEYS or governing.depends_on(key)]
    menus = [chooser]
    if mechanism:
        menu = {"key": "mechanism", "label": "Mechanism", "value": mechanism}
        menus.append(
            chooser
            | menu
            | {"choices": list(catalogue.mechanisms), "help": catalogue.menu()[mechanism]}
        )

    def change(key: str, value: str) -> None:
        go((link.with_option if key == "mechanism" else link.with_setting)(key, value))

    with Box("sm-contents"):
        SettingsForm(
            fields=[*menus, *(_field(key, base, link) for key in keys)],
            notes=list(filter(None, [base.description, *base.notes])),
            edits=len(link.edits),
            event_change=lambda pair: change(*pair),
            event_new_seed=lambda _: go(link.with_setting("seed", str(secrets.randbelow(100_000)))),
            event_undo_edits=lambda _: go(replace(link, edits=())),
        )
        Uploader(
            "Open your own file…",
            "Market JSON, sites (CSV, xlsx, GeoJSON), a spreadsheet of bids, or CATS",
            tab.upload,
        )


def _field(key: str, base: Scenario, link: Link) -> dict[str, Any]:
    label, meaning = _CONTROLS[key]
    value = str(getattr(base.settings, key)).removesuffix(".0")
    placeholder = ""
    if key not in base.settings.model_fields_set:
        if key == "reserve" and not base.is_generated:
            value, placeholder = "", "as listed"
        elif key == "buyers" and base.has_sites:
            value, placeholder = "", "all sites"
    choices = get_args(Settings.model_fields[key].annotation)
    return {
        "key": key,
        "label": label,
        "help": meaning,
        "value": dict(link.settings).get(key, value),
        "placeholder": placeholder,
        "choices": list(choices) or None,
        "wide": bool(choices),
    }
