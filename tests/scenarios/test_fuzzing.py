"""Whatever a parser is given, the answer is a market or our own error."""

import gzip
import json
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spectrum_market import InputError, load_scenario, run
from spectrum_market.market.limits import Limits
from spectrum_market.scenarios.edits import apply_edits
from spectrum_market.scenarios.files import File
from spectrum_market.scenarios.formats.fcc import read_fcc
from spectrum_market.scenarios.formats.spreadsheet_market import read_spreadsheet_market
from spectrum_market.scenarios.settings import Settings
from spectrum_market.scenarios.uploads import scenario_of_upload
from tests.scenarios.test_auction_files import INDICATORS, SATS_CATS, SATS_JSON
from tests.scenarios.test_bid_tables import LONG, WIDE
from tests.scenarios.test_cats_and_fcc import CATS, FCC, write
from tests.scenarios.test_gis import layer, zipped
from tests.scenarios.test_market_json import MARKET
from tests.scenarios.test_positions import DMS, PAIRS, SHAPES
from tests.scenarios.test_sites import CLEAN, GEOJSON

TOML = 'buyers = 3\nchannels = 2\nstep = 0.5\nbundles = "capped"\n'
SAMPLES = {
    "w.csv": WIDE,
    "l.csv": LONG,
    "c.txt": CATS,
    "m.json": MARKET,
    "s.csv": CLEAN,
    "x.csv": "x;y\n1,5;20\n300;4\n",
    "g.geojson": json.dumps(GEOJSON),
    "s.toml": TOML,
    "dms.csv": DMS,
    "angles.csv": "lat;lon\n51N10'00\";E 19 20.5\n511005N;19°20'0.5\"E\n",
    "pairs.csv": PAIRS,
    "shapes.csv": SHAPES,
    "indicators.csv": INDICATORS,
    "sats.txt": SATS_CATS,
    "sats.json": json.dumps(SATS_JSON),
    "k.kml": "<kml><Placemark><name>A</name><Point><coordinates>4.1,47.2,0</coordinates></Point>"
    "</Placemark></kml>",
}
TOKENS = [
    *'",;\t\n{}[]+-.#%:*0é²٣ \0',
    "",
    "1e999",
    "nan",
    "null",
    "true",
    "9" * 30,
    "\ufeff",
    "[]",
    "{}",
]
SMALL = Limits(buyers=50, channels=50, bids=5000)

anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=5,
)


@st.composite
def garbled(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        patch = draw(st.sampled_from(TOKENS) | st.text(max_size=3))
        text = text[:start] + patch + text[start + draw(st.integers(0, 6)) :]
    return text


@st.composite
def with_a_part_replaced(draw, document):
    if not isinstance(document, dict | list) or not document or draw(st.integers(0, 6)) == 0:
        return draw(anything)
    changed = document.copy()
    key = draw(
        st.sampled_from(list(document) if isinstance(document, dict) else range(len(document)))
    )
    changed[key] = draw(with_a_part_replaced(document[key]))
    return changed


def check_runs(market):
    assert run(market, max_rounds=3).audit.feasible


def check_upload(name, data):
    with suppress(InputError):
        check_runs(scenario_of_upload(File(name, data)).build_market(SMALL))


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=150)
@given(data=st.data(), encoding=st.sampled_from(["utf-8", "utf-8", "utf-16", "cp1252"]))
def test_garbled_files(name, data, encoding):
    assert scenario_of_upload(File(name, SAMPLES[name].encode())).market.buyers
    check_upload(name, data.draw(garbled(SAMPLES[name])).encode(encoding, "replace"))


@settings(max_examples=400)
@given(st.sampled_from([json.loads(MARKET), GEOJSON, SATS_JSON]).flatmap(with_a_part_replaced))
def test_documents_of_the_wrong_shape(document):
    check_upload("file.json", json.dumps(document).encode())


@pytest.mark.parametrize("kind", ["gpkg", "shp", "parquet", "gz", "zip"])
def test_damaged_binary_files(kind, tmp_path):
    packed = {"gz": gzip.compress(CLEAN.encode()), "zip": zipped(FCC)}
    whole, rng = packed.get(kind) or layer(tmp_path, kind), np.random.default_rng(0)
    assert scenario_of_upload(File("file", whole)).market.buyers
    parts = (
        {path.name: path.read_bytes() for path in tmp_path.iterdir()}
        if kind == "shp"
        else {"": whole}
    )
    for name in rng.choice(sorted(parts), 200):
        data = np.frombuffer(parts[name], np.uint8).copy()
        data[rng.choice(np.flatnonzero(data), 2)] = rng.integers(256, size=2)
        check_upload("file", zipped(parts | {name: data.tobytes()}) if name else data.tobytes())


@given(st.binary(max_size=60))
def test_arbitrary_bytes(data):
    check_upload("file", data)


@settings(max_examples=200)
@given(
    garbled("channel,buyer,buyer\n1,A,Zoë\n"),
    garbled("channel,reserve,range\n1,2,30\n"),
    st.booleans(),
)
def test_garbled_conflicts_and_reserves(conflicts, reserves, which):
    others = {"conflicts": conflicts} if which else {"reserves": reserves}
    files = {part: File(part, text.encode()) for part, text in others.items()}
    with suppress(InputError):
        check_runs(read_spreadsheet_market(File("bids", WIDE.encode()), files).market())


@settings(max_examples=200)
@given(st.sampled_from(list(FCC)), st.data())
def test_garbled_fcc_files(name, data):
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        files = FCC | {name: data.draw(garbled(FCC[name]))}
        check_runs(read_fcc(write(Path(folder), files), Settings()).market())


@given(
    st.sampled_from(["move:1:20:30.5", "value:1:0:3", "reserve:0:2", "conflict:0:0:2:1"]).flatmap(
        garbled
    )
)
def test_garbled_edits(edit):
    with suppress(InputError):
        check_runs(apply_edits(load_scenario("stranded").market, [edit]))
