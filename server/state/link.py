"""A tab's settings, which live in its URL. Nothing in a link is ever used as a path."""

import re
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

from ...scenarios.settings import Settings

# These choose what is shown, not what the market is.
_OPTIONS = ("view", "mechanism", "left", "right", "lesson", "stop", "answers", "as", "turns")
# The player keeps these in the address by itself.
_MOMENT = re.compile(r"(\w+-)?(round|phase|channel|buyer)")
_DEPENDENT = {"lesson": ("stop", "answers"), "as": ("turns",)}
# A change to one of these draws other buyers, to whom earlier edits would not apply.
_REDRAWING = frozenset({"seed", "buyers", "channels", "bundles", "area"})

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Link:
    """Values stay text until they are used, so that a bad one can be shown and mended."""

    scenario: str = "paper"
    settings: Pairs = ()
    edits: tuple[str, ...] = ()
    options: Pairs = ()

    @classmethod
    def parse(cls, query: str | None, default: "Link") -> "Link":
        pairs = parse_qsl(query or "")
        settings = {
            key: value for key, value in pairs if key != "edit" and not _MOMENT.fullmatch(key)
        }
        options = tuple((key, settings.pop(key)) for key in _OPTIONS if key in settings)
        base = cls(settings.pop("scenario")) if "scenario" in settings else default
        edits = tuple(value for key, value in pairs if key == "edit")
        return cls(base.scenario, tuple((dict(base.settings) | settings).items()), edits, options)

    @property
    def url(self) -> str:
        edits = [("edit", edit) for edit in self.edits]
        pairs = [("scenario", self.scenario), *self.settings, *edits, *self.options]
        return "/?" + urlencode(pairs, safe=":,")

    @property
    def market_only(self) -> "Link":
        return replace(self, options=())

    def option(self, key: str) -> str:
        return dict(self.options).get(key, "")

    def with_option(self, key: str, value: str) -> "Link":
        options = dict(self.options) | dict.fromkeys(_DEPENDENT.get(key, ()), "") | {key: value}
        return replace(self, options=tuple((k, options[k]) for k in _OPTIONS if options.get(k)))

    def with_setting(self, key: str, value: str) -> "Link":
        """An empty value gives the key back to the scenario."""
        if key == "scenario":
            return Link(value, options=self.options).with_option("as", "")
        settings = dict(self.settings) | {key: value.strip()}
        kept = tuple((k, v) for k, v in settings.items() if v and k in Settings.model_fields)
        return replace(self, settings=kept).with_edits(() if key in _REDRAWING else self.edits)

    def with_edit(self, *parts: object) -> "Link":
        """It replaces an earlier edit of the same value, reserve or conflict."""
        *subject, amount = (str(part).strip() for part in parts)
        prefix = ":".join([*subject, ""])
        kept = (edit for edit in self.edits if not edit.startswith(prefix))
        return self.with_edits((*kept, prefix + amount))

    def with_edits(self, edits: tuple[str, ...]) -> "Link":
        """A game's turns were for the market as it was."""
        return replace(self, edits=edits).with_option("turns", "")
