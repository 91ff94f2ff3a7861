import json
import re
from itertools import combinations

import numpy as np
import pytest
from openpyxl import Workbook
from pyproj import Geod, Transformer

from spectrum_market import InputError, SpectrumModel, load_scenario, run
from spectrum_market.scenarios.sites import SiteOptions, read_sites

CLEAN = "id,latitude,longitude\nGare,48.8443,2.3744\nOpéra,48.872,2.3316\nTour,48.8584,2.2945\n"
GEOJSON = {
    "type": "FeatureCollection",
    "features": [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [float(lon), float(lat), 35]},
            "properties": {"Name": name, "lat": 0},
        }
        for name, lat, lon in (line.split(",") for line in CLEAN.split()[1:])
    ],
}


@pytest.fixture
def sites_from(tmp_path):
    def read(text, code_page="utf-8", **options):
        (tmp_path / "sites.csv").write_bytes(text.encode(code_page))
        return read_sites(SiteOptions(file="sites.csv", **options), tmp_path)

    return read


@pytest.mark.parametrize("centre", [(-37.8, 145.0), (0.0, 30.0), (69.6, 19.0), (-16.8, 180.0)])
def test_projected_distances_are_geodesic_to_a_centimetre(centre, sites_from):
    points = centre + np.random.default_rng(0).uniform(-0.02, 0.02, (12, 2))
    points[:, 1] = (points[:, 1] + 180) % 360 - 180
    metres = sites_from("lat,lon\n" + "".join(f"{a},{b}\n" for a, b in points)).positions
    for i, j in combinations(range(len(points)), 2):
        _, _, distance = Geod(ellps="WGS84").inv(*points[i, ::-1], *points[j, ::-1])
        assert np.linalg.norm(metres[i] - metres[j]) == pytest.approx(distance, abs=0.01)


def test_x_points_east_and_y_north(sites_from):
    x, y = sites_from(CLEAN).positions.T
    assert (x.argsort().tolist(), y.argsort().tolist()) == ([2, 1, 0], [0, 2, 1])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN, "cp1252"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN, "utf-16-be"),
        (CLEAN.replace("\n", "\r\n"), "utf-8"),
        (CLEAN.replace("\n", "\r"), "utf-8"),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        (
            CLEAN.replace(",", " , ")
            .upper()
            .replace("GARE", "Gare")
            .replace("TOUR", '"Tour"')
            .replace("OPÉRA", "Ope\u0301ra"),
            "utf-8",
        ),
        ("Masts, 2026\n\n" + CLEAN.replace("\n", "\n,,\n\n"), "utf-8"),
        (CLEAN.replace("id,", "X,Y,id,").replace("\n", "\n5,7,").removesuffix("5,7,"), "utf-8"),
    ],
    ids=range(10),
)
def test_ordinary_files_give_the_same_sites(text, encoding, sites_from):
    expected, sites = sites_from(CLEAN), sites_from(text, encoding)
    assert sites.ids == ("Gare", "Opéra", "Tour")
    assert np.array_equal(sites.positions, expected.positions)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y,x\n1.234,-20\n", [-20, 1.234]),
        ('x,y\n"1,234",20.5\n', [1234, 20.5]),
        ("x;y\n1.234;20,5\n", [1234, 20.5]),
        ("x;y\n1,234;20,5\n", [1.234, 20.5]),
        ("x;y\n1 234,5;\u22122e3\n", [1234.5, -2000]),
        ("x_m,y_m\n2.37,48.84\n", [2.37, 48.84]),
    ],
)
def test_metres_are_taken_as_written(text, expected, sites_from):
    assert sites_from(text).positions.tolist() == [expected]


def test_rows_with_no_position_are_reported(sites_from):
    sites = sites_from(CLEAN + "Lost,,\nNowhere,0,0\nHalf,48.8,N/A\n")
    assert len(sites.ids) == 3
    assert sites.notes == (
        "sites.csv: 3 sites; positions from latitude and longitude; ids from id",
        "sites.csv: rows left out for having no position: 3 (line 5, 6, 7)",
        "sites.csv: positions are in degrees",
    )


def test_a_wide_spread_is_reported(sites_from):
    assert "distances stretch by up to 1.6%" in sites_from("lat,lon\n0,10\n0,45\n").notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "",
            "found no header with latitude and longitude, or x and y (--columns names others); "
            "the file is empty",
        ),
        ("48.8,2.3\n", "the file starts with '48.8,2.3'"),
        ("lat,lon\n", "has no row with a position"),
        ("lat,lon\n1,2\nnorth,2\n", "line 3, column lat: 'north' is not a finite number"),
        ("lat,lon\nNaN,2\n", "line 2, column lat: 'NaN' is not a finite number"),
        ("x,y\n1e999,2\n", "line 2, column x: '1e999' is not a finite number"),
        ("lat,lon\n144.9,-37.8\n", "line 2, column lat: 144.9 is not between -90 and 90"),
        ("lat,lon\n48,8,2,3\n", "line 2: has 4 cells but the header has 2"),
        ('lat,lon,name\n1,2,"open\n3,4,b\n', "line 2: a quote is out of place or not closed"),
        ("id,x,y\nA,1,2\nA,3,4\n", "line 3, column id: repeats the id 'A' of line 2"),
        ("id,x,y\nA,1,2\nTotal,1,2\n", "line 3, column id: 'Total' looks like a sum"),
        ("x,y,X\n1,2,3\n", "two different columns are named 'x'"),
        ("x;y\n1.234;20\n", "line 2, column x: '1.234' could have a decimal mark or a thousands"),
        ('x,y\n"1,234",20\n', "write 1234 or 1,2340"),
        ("x,y\n2.37,48.84\n2.33,48.87\n", "x and y look like degrees"),
        ("lat,lon\n48,2\n48,2\n-37,145\n", "past the limit of 3,000 km"),
        ("\x7fELF\0\0\1", "is not a text file"),
    ],
)
def test_a_faulty_file_is_named_with_the_line_and_the_cause(text, message, sites_from):
    with pytest.raises(InputError, match=r"sites\.csv: .*" + re.escape(message)):
        sites_from(text)


def test_the_space_is_fitted_to_the_sites(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("x,y\n-500,7000\n4500,7300\n0,7100\n")
    model = SpectrumModel("paper", sites=path)
    assert model.space.dimensions.tolist() == [[-500, 4500], [7000, 7300]]
    assert model.buyers[2].position.tolist() == [0, 7100]
    samples = {load_scenario(sites=path, buyers=2, seed=s).market.buyers for s in range(30)}
    assert samples == set(combinations(("B1", "B2", "B3"), 2))
    for settings, message in (({"area": 9}, "fitted to the sites"), ({"buyers": 4}, "4 of 3")):
        with pytest.raises(InputError, match=message):
            run("paper", sites=path, **settings)
    with pytest.raises(InputError, match="toy: sites: is for generated markets"):
        load_scenario("toy", sites=path)


def test_melbournes_base_stations_converge(outside_data):
    result = run("paper", sites=outside_data / "sites" / "site-optus-melbCBD.csv")
    market = result.outcome.market
    assert (len(market.buyers), result.converged) == (125, True)
    assert market.bounds == pytest.approx((0, 0, 2000, 1300), abs=50)


def test_geojson_and_xlsx_give_the_same_sites_as_csv(sites_from, tmp_path):
    expected = sites_from(CLEAN)
    book = Workbook()
    for row in [["Masts"], [], ["Lon", "LAT", "ID"]] + [
        [*feature["geometry"]["coordinates"][:2], feature["properties"]["Name"]]
        for feature in GEOJSON["features"]
    ]:
        book.active.append(row)
    book.save(tmp_path / "sites.xlsx")
    lambert = json.loads(json.dumps(GEOJSON)) | {
        "crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::2154"}}
    }
    for feature in lambert["features"]:
        point = feature["geometry"]["coordinates"]
        point[:2] = Transformer.from_crs(4326, 2154, always_xy=True).transform(*point[:2])
    lambert["features"].append({"type": "Feature", "geometry": None})
    for sites in (
        read_sites(SiteOptions(file="sites.xlsx"), tmp_path),
        sites_from(json.dumps(GEOJSON), "utf-8-sig"),
        sites_from(json.dumps(lambert)),
    ):
        assert sites.ids == expected.ids
        assert sites.positions == pytest.approx(expected.positions, abs=0.002)
    assert "no position: 1 (feature 4)" in sites.notes[1]
    with pytest.raises(InputError, match="feature 1: its geometry is not a valid shape"):
        sites_from(json.dumps(GEOJSON).replace("Point", "Polygon"))


def test_columns_can_be_named(sites_from):
    text = "id,Breite,Länge,Ost,Nord,lat,lon\nA,48.8,2.3,10,20,1,1\nA,48.9,2.3,30,40,1,1\n"
    degrees = sites_from(text, columns={"lat": "breite", "lon": "Länge", "id": ""})
    assert degrees.positions[1, 1] == pytest.approx(11_120, abs=10)
    metres = sites_from(text, columns={"x": "Ost", "y": "Nord", "id": "Ost"})
    assert (metres.ids, metres.positions.tolist()) == (("10", "30"), [[10, 20], [30, 40]])
    for columns, message in (({"z": "Ost"}, "unknown role 'z'"), ({"id": "Nr"}, "no column 'nr'")):
        with pytest.raises(InputError, match=message):
            sites_from(text, columns=columns)


def test_a_box_or_a_sample_cuts_a_file_down(command, tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text(CLEAN + "Sydney,-33.9,151.2\n", encoding="utf-8")
    boxed = command("run", "paper", "--sites", path, "--bbox", "2.3,48,3,49", "--json")
    assert list(boxed.json["utilities"]["buyers"]) == ["Gare", "Opéra"]
    assert "sites outside the bounding box: 2" in boxed.err
    sampled = command(
        "run", "paper", "--sites", path, "--bbox", "2,48,3,49", "--sample", 1, "--json"
    )
    assert len(sampled.json["utilities"]["buyers"]) == 1
    assert (
        "they span 2.2945,-33.9,151.2,48.872"
        in command("run", "paper", "--sites", path, "--bbox", "48,2,49,3").err
    )


@pytest.mark.parametrize(
    ("name", "count", "distinct"),
    [("NYC_Wi-Fi_Hotspot_Locations.csv", 3319, 3150), ("paris_wifi.geojson", 276, None)],
)
def test_real_site_files_run_whole(name, count, distinct, outside_data):
    result = run("paper", sites=outside_data / "sites" / name)
    market = result.outcome.market
    assert (len(market.buyers), result.converged) == (count, True)
    assert 10_000 < max(market.bounds) < 50_000
    if distinct:
        assert len(np.unique(market.positions, axis=0)) == pytest.approx(distinct, rel=0.01)
