"""GeoJSON, KML, shapefiles, GeoPackages and GXT."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pyogrio.raw
import pytest
import shapely

from crisa_core import InputError
from crisa_core.io.earth.drawings import Drawing, area_of
from crisa_core.io.earth.reader import regions_of
from crisa_core.model import AmbiguousInput, Orbit
from crisa_core.model.earth.outlines import charted
from tests.designs import HOME
from tests.outlines import drawing_of, ground_of, grounds_of, write_gis, zipped

WITH_A_HOLE = shapely.Polygon(HOME, [[[4, 46], [8, 46], [6, 49]]])
SHAPES = [shapely.MultiPolygon([WITH_A_HOLE, shapely.box(20, 30, 22, 33)]), shapely.box(-9, 36, 3, 42)]
GXT_HEAD = "[FormatInfo]\nformat_ver=1\n[GeoMain]\nadm=X\nsat_name=TEST\nlong_nom=10.0\nn_diag=2\n"
POLYGON = "<Placemark><LinearRing><coordinates>0,0 4,0 4,3 0,0</coordinates></LinearRing></Placemark>"


def gxt_points(points):
    lines = [f"P{number}={east};{north}" for number, (east, north) in enumerate(points, start=1)]
    return "\n".join([f"n_point={len(points)}", *lines, ""])


def collection(*features):
    """Of (shape, properties)."""
    listed = [{"type": "Feature", "properties": own, "geometry": shape.__geo_interface__} for shape, own in features]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def in_web_mercator(shape):
    def metres(place_deg):
        east, north = np.radians(place_deg.T)
        return 6378137 * np.column_stack([east, np.arcsinh(np.tan(north))])

    return shapely.transform(shape, metres)


@pytest.mark.parametrize(
    ("suffix", "is_zipped", "is_projected"),
    [
        ("geojson", False, False),
        ("geojson", False, True),
        ("kml", False, False),
        ("kml", True, False),
        ("gpkg", False, True),
        ("shp", True, False),
        ("shp", True, True),
    ],
)
def test_what_gdal_writes_is_read_in_any_system(tmp_path, suffix, is_zipped, is_projected):
    shapes, crs = (in_web_mercator(SHAPES), "EPSG:3857") if is_projected else (SHAPES, "EPSG:4326")
    write_gis(path := tmp_path / f"areas.{suffix}", shapes, crs, Name=["Hôme", "South"])
    files = {f"in a folder/{each.name}": each.read_bytes() for each in tmp_path.iterdir()}
    content = zipped(files | {f"__MACOSX/._areas.{suffix}": "x"}) if is_zipped else path.read_bytes()
    grounds = grounds_of(content)
    assert list(grounds) == ["Hôme", "South"]
    assert shapely.area(shapely.symmetric_difference(list(grounds.values()), SHAPES)).max() < 1e-6
    with pytest.raises(AmbiguousInput, match="holds 2 areas"):
        ground_of(content)
    assert ground_of(content, area="2").area == pytest.approx(72)
    assert ground_of(content, area="all").area == pytest.approx(shapely.union_all(SHAPES).area)


def test_layers_keep_their_own_systems_beside_a_plain_table(tmp_path):
    write_gis(path := tmp_path / "all.gpkg", SHAPES[1:], layer="Transmit", name=["A"])
    write_gis(path, in_web_mercator([shapely.box(0, 0, 2, 2)]), "EPSG:3857", layer="Receive", name=["A"])
    pyogrio.raw.write(path, None, [np.array([1])], ["style"], layer="styles")
    areas = {name: ground.area for name, ground in grounds_of(path.read_bytes()).items()}
    assert areas == pytest.approx({"A, Transmit": 72, "A, Receive": 4})


def test_levels_stay_apart_and_the_pieces_of_one_are_joined_with_their_dip():
    pieces = [[(0, 0), (10, 0), (10, 10)], [(0, 0), (0, 10), (10, 10)], shapely.box(1, 1, 3, 3).exterior.coords]
    features = [(shapely.LineString(each), {"ID": number, "elev": -3}) for number, each in enumerate(pieces)]
    grounds = grounds_of(collection(*features, (shapely.box(4, 4, 6, 7), {"ID": 3, "elev": -1})))
    assert {name: ground.area for name, ground in grounds.items()} == {"elev -3": 96, "elev -1": 6}


def test_named_points_with_levels_are_places():
    sites = [
        (shapely.Point(12, 42), {"name": "Rome", "EIRP_dBW": 60}),
        (shapely.Point(9, 45), {"EIRP_dBW": 58, "bands": [4, 6]}),
    ]
    regions, _ = regions_of(drawing_of(collection(*sites)))
    assert regions == [
        {"name": "Rome", "places": [[12, 42]], "min_eirp_dbw": 60},
        {"name": "", "places": [[9, 45]], "min_eirp_dbw": 58},
    ]


def parallel_from_limb_to_limb():
    limb_deg = np.degrees(np.arccos(np.cos(np.radians(81.3)) / np.cos(np.radians(30))))
    return [(east, 30) for east in 10 + np.linspace(-limb_deg, limb_deg, 80).round(3)]


def test_a_gxt_gives_its_service_areas_and_its_contours():
    """The beam's peak lies north of the open contour."""
    text = (
        f"{GXT_HEAD}[SAHeader]\nbeam_id=A\nn_rgn=1\n[SR1]\nrgn_name=Home\ndiscrete=N\n{gxt_points(HOME)}"
        f"[COHeader]\nbeam_id=B\nn_bore=1\nn_cont=2\n[B1]\ngain=0\np=7;47\n"
        f"[C1]\ngain=-2.00\n{gxt_points([*HOME, HOME[0]])}[C2]\nGAIN=-10\n{gxt_points(parallel_from_limb_to_limb())}"
    )
    grounds = grounds_of(text)
    assert list(grounds) == ["Home", "B at -2 dB", "B at -10 dB"]
    served, closed, opened = grounds.values()
    assert served.equals(shapely.Polygon(HOME))
    assert closed.equals(shapely.Polygon(HOME))
    assert shapely.contains_xy(opened, [10, 10, 60, 10], [78, 31, 40, 29]).tolist() == [True, True, True, False]


def test_a_line_that_ends_on_the_limb_of_the_designs_satellite_is_closed_along_it():
    text = collection((shapely.LineString(parallel_from_limb_to_limb()), {}))
    assert grounds_of(text, Orbit(longitude_deg=10))[""].contains(shapely.Point(10, 78))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"{GXT_HEAD}[SR1]\n{gxt_points(HOME)}".replace("n_point=4", "n_point=9"), "has 4 points, but n_point is 9"),
        (f"{GXT_HEAD}[SR1]\np1=1;2\np2=3\np3=4;5", "not two numbers"),
        ('{"type": "Polygon", "coordinates": [[[5e5, 4e6], [6e5, 4e6], [6e5, 5e6]]]}', "not on the Earth"),
        ('{"type": "MultiPoint", "coordinates": [[1, 1], [2, null], [3, 1]]}', "not two numbers"),
        ('{"type": "Polygon", "coordinates": 4}', "not valid GeoJSON"),
        (collection((shapely.box(0, 0, 1, 1), {})).replace("Polygon", "Polygn"), "Unsupported geometry"),
        (collection((shapely.box(0, 0, 1, 1), {})).replace('"Feature"', '"feature"'), 'is not "Feature"'),
        ('{"type": "FeatureCollection", "features": []}', "no outline"),
        ('{"type": "Polygon",\n"coordinates": [[1, 2]', "at line 2"),
        ('{"format": "crisa-design"}', "not GeoJSON"),
        ("<kml><Document/></kml>", "no outline"),
        ("<kml><Placemark>", "not valid KML: no element found on line 1"),
        (f"<kml>{POLYGON}</kml>".replace("4,3", "x,3"), "has 'x' among its coordinates"),
        ("<gpx></gpx>", "not KML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><kml/>', "defines entities"),
        (b"\x00\x00\x27\x0a" + bytes(96), "in one zip"),
        (zipped({"doc.kml": POLYGON})[:-30], "archive is damaged"),
        (b"SQLite format 3\x00" + bytes(200), "not valid GPKG"),
    ],
    ids=lambda each: each[:20] if isinstance(each, str) else "bytes",
)
def test_a_faulty_file_says_what_is_wrong(content, words):
    with pytest.raises(InputError, match=words) as caught:
        ground_of(content)
    assert "upload" not in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        f"<kml><Document><Placemark><LineString><coordinates>9,9 8,8</coordinates></LineString></Placemark>{POLYGON}"
        "</Document></kml>",
        '{"type": "MultiLineString", "coordinates": [[[9, 9], [8, 8]], [[7, 7], [7, 7]], [[0, 0], [4, 0], [4, 3]]]}',
    ],
)
def test_a_line_of_two_points_does_not_spoil_its_file(text):
    assert ground_of(text).area == pytest.approx(6)


@pytest.fixture
def listener():
    """(the address of a server of the test's own, the paths that it was asked for)."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_an_upload_reaches_nothing_beyond_itself(tmp_path, listener):
    address, asked = listener
    write_gis(private := tmp_path / "private.geojson", SHAPES[1:], name=["Private"])
    uploads = []
    for target in private.as_posix(), f"/vsicurl/{address}/a.geojson":
        layer = f'<OGRVRTLayer name="private"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
        vrt = f"<OGRVRTDataSource>{layer}<Placemark/></OGRVRTDataSource>"
        pipeline = json.dumps({"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline read {target}"})
        uploads += [vrt, pipeline, target]
        for text in vrt, pipeline:
            uploads += [zipped({f"a.{suffix}": text, "a.shx": ""}) for suffix in ("gpkg", "shp", "kml", "json", "vrt")]
    for target in private.as_uri(), f"../{private.name}", f"{address}/a.kml":
        link = f"<kml><Document><NetworkLink><Link><href>{target}</href></Link></NetworkLink></Document></kml>"
        uploads += [link, zipped({"doc.kml": link})]
    for key, kind, field in ("crs", "link", "href"), ("CRS", "URL", "Url"), ("cr\\u0073", "link", "hre\\u0066"):
        system = f'"{key}": {{"type": "{kind}", "properties": {{"{field}": "{address}/crs"}}}}'
        uploads.append(f'{{"type": "Point", {system}, "coordinates": [1, 2]}}')
    for content in uploads:
        with pytest.raises(InputError):
            drawing_of(content)

    styled = POLYGON.replace("<Placemark>", f"<Placemark><styleUrl>{address}/a.kml#style</styleUrl>")
    drawing = drawing_of(zipped({"../../outside.kml": link.replace("<Document>", f"<Document>{styled}")}))
    assert (area_of(drawing).ground.area, drawing.remarks) == (6, ["The file links to others, which were not opened."])
    assert asked == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_long_ragged_coast_is_covered_and_its_reach_is_told(seed):
    rng = np.random.default_rng(seed)
    turn = np.linspace(0, 2 * np.pi, 30_000, endpoint=False)
    radius = 8 + np.sin(5 * turn) + rng.normal(0, 0.02, len(turn))
    middle = [[12, 30], [178, -20], [-60, 0]][seed]
    coast = np.column_stack([radius * np.cos(turn), radius * np.sin(turn)]) + middle
    lake = shapely.get_coordinates(shapely.Point(middle).buffer(2))
    (region,), (remark,) = regions_of(Drawing("", [shapely.Polygon(coast, [lake])]))
    ground = charted(region["polygons"], region["holes"])
    assert shapely.intersects_xy(ground, (coast[:, 0] + 180) % 360 - 180, coast[:, 1]).all()
    assert not ground.contains(shapely.Point(middle))
    reach_deg = float(remark.split()[-2]) / 111.2
    assert reach_deg < 0.3
    assert 0 < ground.area - shapely.Polygon(coast, [lake]).area < 80 * reach_deg
