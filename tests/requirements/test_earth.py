"""Where the array sees the Earth, and the regions that are refused."""

import numpy as np
import pymap3d
import pytest

from crisa_core import InputError, check, parse_design, synthesise
from crisa_core.model import Orbit
from crisa_core.model.earth.outlines import charted, earth_in_uv, in_uv
from crisa_core.model.earth.view import View
from tests.designs import HOME, NEIGHBOUR, map_data, map_design, random_layout

ORBITS = [
    Orbit(longitude_deg=13),
    Orbit(longitude_deg=-179, aim_deg=(170, -35)),
    Orbit(longitude_deg=40, latitude_deg=55, altitude_km=8000, aim_deg=(20, 70)),
    Orbit(longitude_deg=-70, latitude_deg=-33, altitude_km=550, aim_deg=(-68, -31)),
]


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


@pytest.mark.parametrize("orbit", ORBITS)
def test_look_angles_agree_with_pymap3d(orbit):
    """pymap3d gives an azimuth and an elevation at the satellite, in which the Earth's axis is known too."""
    view = View(orbit)
    satellite = orbit.latitude_deg, orbit.longitude_deg, 1000 * orbit.altitude_km
    places = np.array(orbit.below_deg) + np.random.default_rng(0).uniform(-9, 9, (50, 2))

    def east_north_up(longitude, latitude):
        azimuth, elevation, _ = pymap3d.geodetic2aer(latitude, longitude, 0 * latitude, *satellite)
        return np.array(pymap3d.aer2enu(azimuth, elevation, 1))

    boresight = east_north_up(*(orbit.aim_deg or orbit.below_deg))
    axis = [0, np.cos(np.radians(orbit.latitude_deg)), np.sin(np.radians(orbit.latitude_deg))]
    x = np.cross(boresight, axis) / np.linalg.norm(np.cross(boresight, axis))
    rays = east_north_up(*places.T)
    assert view.uv(places) == pytest.approx(x @ rays + 1j * np.cross(boresight, x) @ rays, abs=1e-8)
    assert (view.place_deg(view.uv(places)) - places + 180) % 360 - 180 == pytest.approx(0 * places, abs=1e-7)
    limb = view.place_deg(view.limb()[np.abs(view.limb()) < 0.999])
    assert pymap3d.geodetic2aer(*satellite, limb[:, 1], limb[:, 0], 0 * limb[:, 0])[1] == pytest.approx(0, abs=1e-4)


def test_east_is_to_the_right_and_south_is_up_in_v():
    east, south = View(Orbit(longitude_deg=0)).uv([[5, 0], [0, -5]])
    assert (np.sign(east.real), np.sign(south.imag)) == (1, 1)


def test_the_earth_is_17_degrees_wide_from_the_geostationary_orbit():
    assert earth_in_uv(View(ORBITS[0])).bounds[2] == pytest.approx(6378.137 / 42164.17, rel=1e-5)


@pytest.mark.parametrize(
    ("polygons", "holes", "area"),
    [
        ([box(170, 0, -170, 10)], [], 200),
        ([box(170, 0, 190, 10)], [], 200),
        ([box(-190, 0, -170, 10)], [], 200),
        ([box(-180, 80, 180, 90)], [], 3600),
        ([[[0, -80], [120, -80], [-120, -80]]], [], 3600),
        ([box(0, 0, 10, 10), box(5, 0, 15, 10)], [], 150),
        ([box(0, 0, 10, 10), box(4, 4, 6, 6)], [box(2, 2, 8, 8)], 68),
        ([[[0, 0], [10, 10], [10, 0], [0, 10]]], [], 50),
    ],
)
def test_outlines_cross_the_date_line_circle_a_pole_and_have_holes(polygons, holes, area):
    ground = charted(polygons, holes)
    assert ground.area == pytest.approx(area)
    assert -180 <= ground.bounds[0] <= ground.bounds[2] <= 180


@pytest.mark.parametrize("orbit", [*ORBITS, Orbit(longitude_deg=0, latitude_deg=90, altitude_km=1200)])
def test_the_whole_earth_is_clipped_to_what_the_array_sees(orbit):
    view = View(orbit)
    halves = [in_uv(view, charted([box(-180, south, 180, south + 90)])) for south in (-90, 0)]
    assert sum(each.area for each in halves) == pytest.approx(earth_in_uv(view).area, rel=1e-3)


SERVED = {"name": "Home", "polygons": [HOME], "min_gain_dbi": 30}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (map_data(SERVED | {"name": "Japan", "polygons": [box(130, 31, 141, 41)]}), r"\(Japan\) reaches 130.00° E"),
        (map_data(SERVED | {"polygons": [box(60, 0, 100, 10)]}), "100.00° E, 0.00° N, which the satellite cannot see"),
        # 4π over the solid angle of some 0.0003 sr.
        (map_data(SERVED | {"min_gain_dbi": 47}), r"\(Home\) asks for 47 dBi, but no antenna can spread more than 4"),
        (map_data(SERVED | {"min_eirp_dbw": 90}, amplifier={"power_w": 2}), "even with the 106 elements"),
        (map_data(SERVED, {"name": "Next", "polygons": [box(5, 40, 9, 48)], "isolation_db": 9}), "Next.*touches"),
        (map_data(SERVED, {"beyond_deg": 0.1, "isolation_db": 9}, conditions={"pointing_deg": 0.1}), "both are grown"),
        (map_data(SERVED | {"polygons": [[[0, 0], [1, 1], [2, 2]]]}), "has no area"),
        (map_data(conditions={"scan_deg": 2}), "conditions.scan_deg does not apply to regions"),
        (map_data(orbit={"longitude_deg": 10, "aim_deg": [150, 0]}), "orbit.aim_deg is 150.00° E"),
        (
            map_data(
                SERVED | {"polygons": [box(-15, -1, -14, 1)], "min_gain_dbi": 0},
                orbit={"longitude_deg": 0, "altitude_km": 600, "aim_deg": [15, 0]},
            ),
            "lies behind the array",
        ),
    ],
)
def test_what_no_array_could_do_is_refused_by_name(data, words):
    design = parse_design(data)
    for call in synthesise, lambda it: check(it, random_layout(0)):
        with pytest.raises(InputError, match=words):
            call(design)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (map_data(orbit=None), "orbit is missing"),
        (map_data(SERVED | {"min_eirp_dbw": 50}), "amplifier.power_w is missing"),
        (map_data({"polygons": [NEIGHBOUR], "isolation_db": 20}), r"beams\[0\] serves no region"),
        (map_data({"polygons": [HOME]}), r"regions\[0\] has no level"),
        (map_data({"min_gain_dbi": 3}), "lies nowhere"),
        (map_data(SERVED | {"max_gain_dbi": 29}), "min_gain_dbi above max_gain_dbi"),
        (map_data(SERVED | {"polygons": [HOME[:2]]}), r"polygons\[0\] has too few"),
        (map_data(SERVED | {"polygons": [[[40, 100], *HOME]]}), r"polygons\[0\]\[0\]\[1\] is 100"),
        (map_data(SERVED | {"polygons": [HOME * 1300]}), "past the limit of 5000"),
        (map_data(beams=[{"regions": [SERVED], "lower_db": [[0, 0]]}]), "upper_db is missing"),
        (map_data(beams=[{"regions": [SERVED], "upper_db": []}]), "needs a list of at least one"),
        (map_data(beams=[{"regions": []}]), "upper_db is missing"),
    ],
)
def test_a_faulty_region_names_its_field(data, words):
    with pytest.raises(InputError, match=words):
        parse_design(data)


def test_a_design_with_regions_is_written_as_it_was_read():
    data = map_data(amplifier={"power_w": 2}, conditions={"pointing_deg": 0.1})
    written = parse_design(data).to_dict()
    assert written["beams"] == data["beams"]
    assert parse_design(written) == parse_design(data)
    assert map_design().replace(name="Other").beams == map_design().beams
