"""Outlines in, and contours out. GDAL is the independent reader and writer."""

import io
import json
import re
import zipfile

import numpy as np
import pyogrio.raw
import pytest
import shapely

from crisa_core import InputError, parse_design
from crisa_core.cli import main
from crisa_core.io.columns import Units
from crisa_core.io.earth.areas import region_fields, simplified_outwards
from crisa_core.io.earth.countries import countries, country_named, homeland, left_out_in_words
from crisa_core.io.earth.picking import drafted, spot
from crisa_core.io.earth.reader import read_area, read_areas
from crisa_core.io.exports import export
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model import AmbiguousInput, Orbit
from crisa_core.requirements.earth.outlines import charted
from tests import brute, brute_earth
from tests.designs import HOME, layout_of, map_data

WITH_A_HOLE = shapely.Polygon(HOME, [[[4, 46], [8, 46], [6, 49]]])
GXT_HEAD = "[FormatInfo]\nformat_ver=1\n[GeoMain]\nadm=X\nsat_name=TEST\nlong_nom=10.0\nn_diag=2\n"


def ground_of(text, **units):
    return read_area(text.encode() if isinstance(text, str) else text, Units(**units)).ground


def gxt_points(points):
    lines = [f"P{number}={east};{north}" for number, (east, north) in enumerate(points, start=1)]
    return "\n".join([f"n_point={len(points)}", *lines, ""])


@pytest.mark.parametrize("driver", ["GeoJSON", "KML", "KMZ"])
def test_what_gdal_writes_is_read(tmp_path, driver):
    shapes = [shapely.MultiPolygon([WITH_A_HOLE, shapely.box(20, 30, 22, 33)]), shapely.box(-9, 36, 3, 42)]
    path = tmp_path / f"areas.{driver.lower().replace('kmz', 'kml')}"
    names = [np.array(["Hôme", "South"], object)]
    written_as = driver.replace("KMZ", "KML")
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), names, ["Name"], driver=written_as, geometry_type="Unknown", crs="EPSG:4326"
    )
    content = path.read_bytes()
    if driver == "KMZ":
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr("doc.kml", content)
        content = packed.getvalue()
    areas = read_areas(content, Units())
    assert [area.name for area in areas] == ["Hôme", "South"]
    assert all(area.ground.equals(shape) for area, shape in zip(areas, shapes, strict=True))
    with pytest.raises(AmbiguousInput, match="holds 2 areas"):
        ground_of(content)
    assert ground_of(content, area="2").equals(shapes[1])
    assert ground_of(content, area="all").equals(shapely.union_all(shapes))


@pytest.mark.parametrize(
    "text",
    [
        "lon,lat\n-2,43\n14,45\n13,54\n0,50\n",
        "Site;Latitude (°N);Longitude (°E)\nA;43,0;-2,0\nB;45,0;14,0\nC;54,0;13,0\nD;50,0;0,0\n",
        "Latitude\tLongitude (deg W)\n43\t2\n45\t-14\n54\t-13\n50\t0\n43\t2\n",
        "43N 2W\n45N 14E\n54N 13E\n50N 0E\n",
        "43°N, 2°W\n45°N, 14°E\n54°N, 13°E\n50°N, 0°E\n",
    ],
)
def test_a_table_that_shows_its_order_is_read(text):
    assert ground_of(text).equals(shapely.Polygon(HOME))


def test_the_order_of_a_bare_table_is_asked_unless_a_value_settles_it():
    bare = "43 -2\n45 14\n54 13\n50 0\n"
    with pytest.raises(AmbiguousInput, match="which is the longitude"):
        ground_of(bare)
    assert ground_of(bare, column_order="lat-lon").equals(shapely.Polygon(HOME))
    assert ground_of("1,30,130\n2,30,140\n3,40,140\n").bounds == (130, 30, 140, 40)


def test_a_gxt_gives_its_service_areas_and_its_contours():
    """The open contour is a parallel from limb to limb, and the beam's peak lies north of it."""
    limb_deg = np.degrees(np.arccos(np.cos(np.radians(81.3)) / np.cos(np.radians(30))))
    parallel = [(east, 30) for east in 10 + np.linspace(-limb_deg, limb_deg, 80).round(3)]
    text = (
        f"{GXT_HEAD}[SAHeader]\nbeam_id=A\nn_rgn=1\n[SR1]\nrgn_name=Home\ndiscrete=N\n{gxt_points(HOME)}"
        f"[COHeader]\nbeam_id=B\nn_bore=1\nn_cont=2\n[B1]\ngain=0\np=7;47\n"
        f"[C1]\ngain=-2.00\n{gxt_points([*HOME, HOME[0]])}[C2]\nGAIN=-10\n{gxt_points(parallel)}"
    )
    served, closed, opened = read_areas(text.encode(), Units())
    assert [served.name, closed.name, opened.name] == ["Home", "B at -2 dB", "B at -10 dB"]
    assert served.ground.equals(shapely.Polygon(HOME))
    assert closed.ground.equals(shapely.Polygon(HOME))
    assert shapely.contains_xy(opened.ground, [10, 10, 60, 10], [78, 31, 40, 29]).tolist() == [True, True, True, False]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{GXT_HEAD}[SR1]\n{gxt_points(HOME)}".replace("n_point=4", "n_point=9"), "has 4 points, but n_point is 9"),
        ('{"type": "Polygon", "coordinates": [[[5e5, 4e6], [6e5, 4e6], [6e5, 5e6]]]}', "not on the Earth"),
        ('{"type": "Polygon", "coordinates": [[["a", 1], [2, 2], [3, 1]]]}', "not two numbers"),
        ('{"type": "Polygon", "coordinates": 4}', "where a list belongs"),
        ('{"type": "FeatureCollection", "features": []}', "no outline"),
        ('{"format": "crisa-design"}', "not GeoJSON"),
        ("<kml><Placemark><Point><coordinates/></Point></Placemark></kml>", "no outline"),
        ("<kml><Placemark>", "not valid KML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><kml/>', "defines entities"),
        ("lon,lat\n1,2\n3,4\n", "fewer than three points"),
    ],
)
def test_a_faulty_file_says_what_is_wrong(text, words):
    with pytest.raises(InputError, match=words):
        ground_of(text)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Italy", "Norway", "Indonesia", "Fiji", "South Africa", "Antarctica", "Malta"])
def test_a_coastline_is_simplified_outwards_and_never_inwards(name):
    area, _ = homeland(country_named(name))
    fields, _ = region_fields(area, 160)
    outlined = charted(fields["polygons"], fields.get("holes", []))
    assert sum(map(len, fields["polygons"])) <= 170
    assert outlined.buffer(1e-5).covers(area.ground)
    reach_km = simplified_outwards(area.ground, 160)[1]
    assert area.ground.buffer(1.02 * reach_km / 111.2 + 1e-4).covers(outlined)


def test_the_atlas_knows_its_countries():
    by_name = dict(countries())
    assert len(by_name) > 230
    assert all(ground.is_valid for ground in by_name.values())
    assert by_name["Italy"].contains(shapely.Point(12.5, 41.95))
    assert not by_name["South Africa"].contains(shapely.Point(28.2, -29.6))  # Lesotho
    assert by_name["Antarctica"].contains(shapely.Point(0, -89.5))
    # The land is some 29 % of the Earth, and more of a flat chart. Fiji lies on both sides of the date line.
    assert sum(ground.area for ground in by_name.values()) / (360 * 180) == pytest.approx(0.33, abs=0.01)
    assert by_name["Fiji"].area < 2
    assert by_name["Russia"].contains(shapely.Point(-175, 67))
    mainland, far_parts = homeland(country_named("usa"))
    assert mainland.ground.bounds == pytest.approx((-124.7, 24.5, -67, 49.4), abs=0.2)
    assert far_parts[0].contains(shapely.Point(-147.7, 64.8))  # Fairbanks
    assert re.search(r"left out, the largest at 1[45]\d\.\d+° W, 6\d\.\d+° N", left_out_in_words(far_parts))
    assert left_out_in_words(homeland(country_named("Italy"))[1]) == ""
    for typed, meant in ("Itali", "Italy"), ("Lybia", "Libya"):
        with pytest.raises(InputError, match=f"try {meant}"):
            country_named(typed)


def test_a_picked_country_is_cut_to_what_the_satellite_sees_and_a_spot_has_its_width():
    orbit = {"longitude_deg": 60}
    draft = drafted(homeland(country_named("Russia"))[0], Orbit(**orbit), 40, 160, is_served=True)
    points = np.vstack(draft.fields["polygons"])
    assert len(brute_earth.directions(orbit, points)) == len(points)
    assert draft.remark.startswith("The part that the satellite cannot see was cut off")
    rim = shapely.get_coordinates(spot(Orbit(**orbit), (30, 45), 1.2).ground)
    off_axis_deg = np.degrees(np.arcsin(np.abs(brute_earth.directions(orbit | {"aim_deg": [30, 45]}, rim))))
    assert off_axis_deg == pytest.approx(0.6, rel=0.01)


def exported(name, longitude_deg=10):
    """(a design, its layout's gain in dBi at places, the file) of 19 horns in phase."""
    region = {"polygons": [(np.array(HOME) + np.array([longitude_deg - 10, 0])).tolist()], "min_gain_dbi": 20}
    orbit = {"longitude_deg": longitude_deg, "aim_deg": [longitude_deg - 3, 47]}
    data = map_data(region, name="<Café> & =1", orbit=orbit, amplifier={"power_w": 5, "loss_db": 1})
    position = np.concatenate([3.1 * ring * np.exp(2j * np.pi * np.arange(n) / n) for ring, n in enumerate([1, 6, 12])])
    layout = layout_of(position.real, position.imag, np.ones(19))

    def eirp_dbw(places):
        uv = brute_earth.directions(orbit, places)
        return brute_earth.directivity_dbi(data["element"], *brute.read(layout_csv(layout)), uv) - 1 + 10 * np.log10(95)

    return eirp_dbw, export(name, parse_design(data), layout)


@pytest.mark.parametrize("longitude_deg", [10, 179])
@pytest.mark.parametrize("name", ["geojson", "kml"])
def test_gdal_reads_the_contours_and_they_lie_at_their_levels(tmp_path, name, longitude_deg):
    eirp_dbw, (file_name, content) = exported(name, longitude_deg)
    (tmp_path / file_name).write_bytes(content)
    meta, _, shapes, columns = pyogrio.raw.read(tmp_path / file_name)
    peak, *contours = shapely.from_wkb(shapes)
    names = columns[[each.lower() for each in meta["fields"]].index("name")]
    assert (peak.x, peak.y) == pytest.approx((longitude_deg - 3, 47), abs=0.1)
    assert len(contours) >= 8
    for title, lines in zip(names[1:7], contours, strict=False):
        assert title.endswith(" dBW")
        assert eirp_dbw(shapely.get_coordinates(lines)) == pytest.approx(float(title.split()[0]), abs=0.05)
    sides_deg = [np.diff(line.xy[0]) for line in shapely.get_parts(contours)]
    assert np.abs(np.concatenate(sides_deg)).max() < 90


def test_a_gxt_has_the_contours_of_a_filing():
    eirp_dbw, (_, content) = exported("gxt")
    text = content.decode("ascii")
    assert "long_nom=10.00\r\n" in text
    peak_dbw = eirp_dbw([[7, 47]])[0]
    _, *sections = text.split("\r\n[C")[1:]
    assert f"n_cont={len(sections)}\r\n" in text
    for section in sections[:4]:
        _, gain, count, *points = (line.split("=")[-1] for line in section.split())
        assert int(count) == len(points)
        places = np.array([point.split(";") for point in points], float)
        assert eirp_dbw(places) - peak_dbw == pytest.approx(float(gain), abs=0.05)
    assert read_areas(content, Units())[0].ground.contains(shapely.Point(7, 47))


def test_the_report_has_the_map_and_keeps_names_as_text():
    _, (_, content) = exported("report")
    page = content.decode()
    assert 'aria-label="EIRP in dBW' in page
    assert "Outlines: Natural Earth" in page
    assert "35786 km above 10.00° E, 0.00° N, aimed at 7.00° E, 47.00° N" in page
    assert "<Café>" not in page


def test_the_command_takes_a_region_from_a_file(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.json").write_text(json.dumps(map_data({"polygons": [HOME], "min_gain_dbi": 10})))
    (tmp_path / "one.csv").write_text(layout_csv(layout_of([0], [0], [1])))
    (tmp_path / "outline.txt").write_text("0 10\n0 20\n-5 15\n")
    command = ["check", "in.json", "one.csv", "--json", "--region-file", "outline.txt"]
    assert main(command) == 2
    assert "--column-order lon-lat|lat-lon" in capsys.readouterr().err
    assert main([*command, "--column-order", "lat-lon"]) == 0
    assert json.loads(capsys.readouterr().out)["compliance"][0]["place_deg"] == pytest.approx([15, -5], abs=0.01)


@pytest.mark.parametrize(
    "text",
    [
        "<kml><Placemark><name>Road</name><LineString><coordinates>9,9 8,8</coordinates></LineString></Placemark>"
        "<Placemark><LineString><coordinates>0,0 4,0 4,3</coordinates></LineString></Placemark></kml>",
        '{"type": "MultiLineString", "coordinates": [[[9, 9], [8, 8]], [[0, 0], [4, 0], [4, 3]]]}',
    ],
)
def test_a_line_of_two_points_does_not_spoil_its_file(text):
    (area,) = read_areas(text.encode(), Units())
    assert area.ground.area == pytest.approx(6)
