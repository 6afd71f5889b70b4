"""Contours as files. GDAL is the independent reader."""

import numpy as np
import pymap3d
import pyogrio.raw
import pytest
import shapely

from crisa_core import parse_design
from crisa_core.io.exports import export
from crisa_core.io.layout_csv import layout_csv
from tests import brute, brute_earth
from tests.designs import HOME, layout_of, map_data
from tests.outlines import grounds_of


def exported(name, longitude_deg=10, **orbit):
    """(a design, its layout's gain in dBi at places, the file) of 19 horns in phase."""
    region = {"polygons": [(np.array(HOME) + np.array([longitude_deg - 10, 0])).tolist()], "min_gain_dbi": 20}
    orbit = {"longitude_deg": longitude_deg, "aim_deg": [longitude_deg - 3, 47]} | orbit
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
    assert grounds_of(content)["B1 at -2 dB"].contains(shapely.Point(7, 47))


def test_the_report_has_the_map_and_keeps_names_as_text():
    _, (_, content) = exported("report")
    page = content.decode()
    assert 'aria-label="EIRP in dBW' in page
    assert "Outlines: Natural Earth" in page
    assert "35786 km above 10.00° E, 0.00° N, aimed at 7.00° E, 47.00° N" in page
    assert "<Café>" not in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "orbit"),
    [
        ("gxt", {"longitude_deg": 10, "aim_deg": [20, 66]}),
        ("geojson", {"longitude_deg": 10, "aim_deg": [20, 66]}),
        ("kml", {"longitude_deg": 179}),
        ("gxt", {"longitude_deg": 179}),
        ("geojson", {"longitude_deg": 10, "latitude_deg": 70, "altitude_km": 20000, "aim_deg": [10, 85]}),
        ("kml", {"longitude_deg": 10, "latitude_deg": 45, "altitude_km": 8000}),
    ],
)
def test_every_contour_reads_back_as_the_ground_above_its_level(name, orbit):
    eirp_dbw, (_, content) = exported(name, **orbit)
    grounds = grounds_of(content)
    places = np.random.default_rng(0).uniform([-180, -90], [180, 90], (4000, 2))
    latitude, longitude = orbit.get("latitude_deg", 0), orbit["longitude_deg"]
    height_m = 1000 * orbit.get("altitude_km", brute_earth.GEOSTATIONARY_KM)
    elevation_deg = pymap3d.geodetic2aer(latitude, longitude, height_m, places[:, 1], places[:, 0], 0)[1]
    seen = places[elevation_deg > 3]
    peak_dbw = eirp_dbw([orbit.get("aim_deg", [longitude - 3, 47])])[0]
    assert len(grounds) >= 5
    for title, ground in grounds.items():
        over_db = eirp_dbw(seen) - float(title.split()[-2]) - (peak_dbw if name == "gxt" else 0)
        # Near a null, the grid of the contours is too coarse to say.
        is_clear = np.abs(over_db) > 3
        wrong = shapely.contains_xy(ground, *seen[is_clear].T) != (over_db[is_clear] > 0)
        assert wrong.mean() < 0.01, title
        assert not shapely.contains_xy(ground, *places[elevation_deg < -0.1].T).any()
