"""A tab's settings, which live in its URL. Nothing in a link is ever used as a path."""

from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

from spectrum_market.scenarios.settings import Settings

# A change to one of these draws other buyers, to whom earlier edits would not apply.
_REDRAWING = frozenset({"seed", "buyers", "channels", "bundles", "area"})


@dataclass(frozen=True)
class Link:
    """Values stay text until they are used, so that a bad one can be shown and mended."""

    scenario: str = "paper"
    settings: tuple[tuple[str, str], ...] = ()
    edits: tuple[str, ...] = ()

    @classmethod
    def parse(cls, query: str | None, default: "Link") -> "Link":
        pairs = parse_qsl(query or "")
        settings = {key: value for key, value in pairs if key != "edit"}
        base = cls(settings.pop("scenario")) if "scenario" in settings else default
        return replace(
            base,
            settings=tuple((dict(base.settings) | settings).items()),
            edits=tuple(value for key, value in pairs if key == "edit"),
        )

    @property
    def url(self) -> str:
        pairs = [("scenario", self.scenario), *self.settings]
        return "/?" + urlencode(pairs + [("edit", edit) for edit in self.edits], safe=":,")

    def with_setting(self, key: str, value: str) -> "Link":
        """An empty value gives the key back to the scenario."""
        if key == "scenario":
            return replace(self, scenario=value, settings=(), edits=())
        settings = dict(self.settings) | {key: value.strip()}
        kept = tuple((k, v) for k, v in settings.items() if v and k in Settings.model_fields)
        return replace(self, settings=kept, edits=() if key in _REDRAWING else self.edits)

    def with_edit(self, *parts: object) -> "Link":
        return replace(self, edits=(*self.edits, ":".join(map(str, parts))))
