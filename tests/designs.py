"""Small designs for tests."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from crisa_core import Layout, parse_design
from crisa_core.io.exports import EXPORTS
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model import Rings
from tests import brute

# The formats that any design has. Contours need an orbit.
MASK_EXPORTS = {name for name, each in EXPORTS.items() if not each.needs_orbit}
DATA = Path(__file__).parent / "data"

FLAT_TOP = {"upper_db": [[0, 1], [24, 1], [24, -13], [90, -13]], "lower_db": [[0, -1], [11, -1]]}
IN_DBI = {"level_unit": "dbi", "upper_db": [[0, 17], [24, 17], [24, 3], [90, 3]], "lower_db": [[0, 14.5], [11, 14.5]]}
PENCIL = {"upper_db": [[13, -19], [90, -19]], "lower_db": [[0, 0]]}
# ±0.25 dB out to u = 0.25, and -35 dB from u = 0.35.
STEEP = {"upper_db": [[0, 0.25], [20.487, 0.25], [20.487, -35], [90, -35]], "lower_db": [[0, -0.25], [14.478, -0.25]]}
NOTCHED_RING = {
    "upper_db": [[0, -20], [8, -20], [8, 1], [30, 1], [30, -20], [50, -20], [50, -45], [60, -45], [60, -20], [90, -20]],
    "lower_db": [[15, -1], [22, -1]],
}


def design_data(*beams, **fields):
    base = {"format": "crisa-design", "version": 1, "aperture_radius_wl": 3.5, "min_spacing_wl": 0.5}
    return base | {"element": {"kind": "isotropic"}, "beams": list(beams or [FLAT_TOP])} | fields


def design(*beams, **fields):
    return parse_design(design_data(*beams, **fields))


# From 10° E: a quadrilateral about as large as France and Germany, and another over Egypt.
HOME = [[-2, 43], [14, 45], [13, 54], [0, 50]]
NEIGHBOUR = [[25, 22], [36, 22], [34, 31], [25, 31]]


def map_data(*regions, **fields):
    """A small design with regions, which some twenty horns meet."""
    usual = [{"name": "Home", "polygons": [HOME], "min_gain_dbi": 30}, {"polygons": [NEIGHBOUR], "isolation_db": 15}]
    hardware = {"aperture_radius_wl": 14, "min_spacing_wl": 3, "element": {"kind": "circular", "diameter_wl": 3}}
    placed = {"geometry": {"kind": "free"}, "orbit": {"longitude_deg": 10, "aim_deg": [7, 47]}}
    data = design_data({"regions": list(regions) or usual}, **hardware, **placed) | fields
    return {name: value for name, value in data.items() if value is not None}


def map_design(*regions, **fields):
    return parse_design(map_data(*regions, **fields))


def layout_of(x_wl, y_wl, weights):
    weights = np.atleast_2d(weights)
    return Layout(
        np.asarray(x_wl), np.asarray(y_wl), np.abs(weights), np.angle(weights, deg=True), np.zeros(len(x_wl), int)
    )


def random_layout(seed, count=40, radius_wl=3.0):
    rng = np.random.default_rng(seed)
    place = radius_wl * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
    return layout_of(place.real, place.imag, rng.uniform(0.5, 1, count) * np.exp(1j * rng.normal(0, 0.5, count)))


def horns(*diameters_wl):
    return [{"kind": "circular", "diameter_wl": each} for each in diameters_wl]


SPOT = {"upper_db": [[11, -15], [40, -15], [40, -10], [90, -10]], "lower_db": [[0, 0], [4, 0]]}


def mixed_data(*beams, **fields):
    """A small spot beam, with a choice of horns to mix."""
    hardware = {"aperture_radius_wl": 5, "feeds": horns(0.7, 1, 1.4), "max_feed_kinds": 3, "geometry": {"kind": "free"}}
    data = design_data(*beams or [SPOT | {"min_directivity_dbi": 21}], **hardware) | {"element": None} | fields
    return {name: value for name, value in data.items() if value is not None}


def mixed_design(*beams, **fields):
    return parse_design(mixed_data(*beams, **fields))


def worth_mixing(**fields):
    """Rings of the small horn need about 80 elements, those of the large one miss, and a mix needs about 64."""
    upper_db = [[0, 1.5], [15, 1.5], [15, -17], [50, -17], [50, -10], [90, -10]]
    beam = {"upper_db": upper_db, "lower_db": [[0, 0], [6, 0]], "min_directivity_dbi": 17}
    return mixed_data(beam, feeds=horns(0.8, 1.8), geometry=None, aperture_radius_wl=6, **fields)


def mixed_rings():
    """1, 6 and 11 horns of the three sizes of `mixed_data`, which just fit."""
    rings = Rings.of(np.array([0, 1.05, 2.5]), np.array([1, 6, 11]), np.array([0, 10, -5.0]))
    return replace(rings, feed=np.array([1, 2, 3])).layout()


def assert_judged_truly(wanted, result):
    """Plain sums agree with the report on a ring array."""
    report, text = result.report, layout_csv(result.layout)
    margin_db, directivity_dbi = brute.judge(wanted.to_dict(), text)
    assert report.elements == len(text.splitlines()) - 1
    assert (report.margin_db, report.min_directivity_dbi) == pytest.approx((margin_db, directivity_dbi), abs=0.03)
    if report.meets:
        brute.assert_meets(wanted.to_dict(), text)
