"""A scenario from the bytes of any single file. Nothing here can open another file."""

from ..market.errors import InputError, located
from .documents import parse_json, parse_toml
from .files import File
from .formats.cats import looks_like_cats, read_cats
from .formats.geojson import is_geojson
from .formats.spreadsheet_market import read_spreadsheet_market
from .formats.tables import NoHeaderError
from .formats.workbook import is_workbook
from .loading import (
    from_draft,
    from_market_document,
    from_scenario_document,
)
from .scenario import Scenario
from .settings import Settings
from .sites import SiteOptions, sites_in


def scenario_of_upload(file: File) -> Scenario:
    """Tell by its content whether it is market JSON, GeoJSON, CATS, bids or sites."""
    with located(file.name):
        text = "" if is_workbook(file) else file.text().content
        if file.name.lower().endswith(".toml"):
            return from_scenario_document(file.name, parse_toml(text), folder=None)
        if text.lstrip().startswith("{"):
            document = parse_json(text)
            return (
                _at_sites(file)
                if is_geojson(document)
                else from_market_document(file.name, document)
            )
        draft = read_cats(file) if looks_like_cats(text) else None
    try:
        return from_draft(file.name, draft or read_spreadsheet_market(file))
    except NoHeaderError as error:
        not_bids = error
    try:
        with located(file.name):
            return _at_sites(file)
    except NoHeaderError:
        raise InputError(
            f"{not_bids}. Nor has it columns for latitude and longitude, or x and y"
        ) from None


def _at_sites(file: File) -> Scenario:
    return Scenario(
        file.name,
        Settings(),
        "The paper's market at your sites",
        _sites=sites_in(file, SiteOptions()),
    )
