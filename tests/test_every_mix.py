"""Designs drawn across geometry, requirement, hardware and conditions.

Each is searched briefly, with its gradient checked and its verdict held to plain sums. Or else it is a refusal that the
docs list.
"""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from crisa_core import InputError, parse_design
from crisa_core.arrays.elementwise.parametrisation import Parametrisation
from crisa_core.arrays.elementwise.sector import orbits_of
from crisa_core.io.columns import Units
from crisa_core.io.patterns.reader import read_element
from crisa_core.model.tuning import TUNING
from crisa_core.pipeline import tuned_synthesis
from crisa_core.requirements.hardware import hardware_of
from crisa_core.requirements.operating import OperatingPoint, tightest_point
from tests import brute, brute_earth, brute_mixed, fields, solver
from tests.designs import design_data, horns
from tests.gradients import assert_gradient
from tests.programs import ROOT
from tests.toy_ratios import TOYS, BeamEfficiency, state_toys

SPOT = {"upper_db": [[32, -12], [90, -12]], "lower_db": [[0, 0], [5, 0]]}
ALONG_A_LINE = {
    "upper_db": [[-90, -9], [-32, -9], [-32, 3], [32, 3], [32, -9], [90, -9]],
    "lower_db": [[-5, 0], [5, 0]],
}
# From a low orbit, so that a few wavelengths resolve the regions.
ORBIT = {"longitude_deg": 10, "latitude_deg": 45, "altitude_km": 1200}
REGIONS = [
    {"polygons": [[[9, 44], [12.5, 44.3], [11.5, 46.5], [8.7, 46]]], "min_gain_dbi": 15},
    {"polygons": [[[20, 41], [25, 41], [24, 46], [21, 46]]], "isolation_db": 12},
]

GEOMETRIES = {
    "rings": None,
    "free": {"kind": "free"},
    "symmetric": {"kind": "free", "symmetry": 3},
    "held": {"kind": "free"},
    "square panel": {"kind": "grid", "columns": 5, "rows": 4, "spacing_wl": 0.75},
    "round panel": {
        "kind": "grid",
        "columns": 5,
        "rows": 6,
        "spacing_wl": 0.75,
        "lattice": "triangular",
        "outline": "round",
    },
    "even line": {"kind": "linear", "elements": 8, "spacing_wl": 0.75},
    "sparse line": {"kind": "sparse-linear"},
}
REQUIREMENTS = "mask", "floor", "regions", "mask and regions", "efficient", "dark halo"
HARDWARE = "like", "choice", "mix", "coupled", "coupled choice"
CONDITIONS = {
    "none": {},
    "band": {"band_percent": 4},
    "scan": {"scan_deg": 6},
    "bits": {"phase_bits": 5},
    "errors": {"errors": {"phase_deg": 3, "yield_percent": 70}},
    "band and scan": {"band_percent": 3, "scan_deg": 4},
}
DRAWS = 64
DIPOLE = fields.dipoles()


def drawn(seed):
    """Each geometry and each requirement comes round in turn, and the rest is left to chance."""
    rng = np.random.default_rng(seed)
    geometry = list(GEOMETRIES)[seed % len(GEOMETRIES)]
    requirement = REQUIREMENTS[(seed + seed // 24) % len(REQUIREMENTS)]
    hardware = rng.choice(HARDWARE, p=[0.3, 0.1, 0.27, 0.3, 0.03])
    # Coupled elements are solved anew at each frequency and steering, so both at once would take minutes.
    return geometry, requirement, hardware, rng.choice(list(CONDITIONS)[: -1 if hardware == "coupled" else None])


def data_of(geometry, requirement, hardware, conditions):
    beam = {} if requirement == "regions" else (ALONG_A_LINE if "line" in geometry else SPOT) | {"name": requirement}
    beam |= {"min_directivity_dbi": 9 if "line" in geometry else 17} if requirement == "floor" else {}
    data = design_data(beam, aperture_radius_wl=3, min_spacing_wl=0.55, conditions=CONDITIONS[conditions])
    data |= {"geometry": GEOMETRIES[geometry], "element": horns(0.7)[0]}
    if "regions" in requirement:
        data |= {"beams": [beam | {"regions": REGIONS}], "orbit": ORBIT}
    if "coupled" in hardware:
        data |= {name: solver.dipole_data()[name] for name in ("coupling", "frequency_ghz")}
        data |= {"element": read_element(fields.ffd_file(DIPOLE).encode(), Units()).model_dump()}
    if "choice" in hardware or hardware == "mix":
        data |= {"element": None, "feeds": horns(0.6, 0.75), "max_feed_kinds": 2 if hardware == "mix" else 1}
    return {name: value for name, value in data.items() if value is not None}


def listed_refusals():
    text = (ROOT / "docs/formats.md").read_text(encoding="utf-8")
    table = text.split("## What does not combine")[1].split("\n## ")[0]
    return re.findall(r"“(.+?)”", table)


def plain_directivities(data, layout, point):
    """Functions from directions to dBi: of the co-polar field, and of the total."""
    if "coupling" not in data:
        return [brute_mixed.directivity(data.get("feeds") or [data["element"]], layout, *point)] * 2
    array = fields.array_of([DIPOLE] * len(layout), layout, *point)
    radiated = fields.power_of(array)

    def part_dbi(part, towards):
        theta, phi = np.arcsin(np.minimum(np.abs(towards), 1)), np.angle(towards)
        return 10 * np.log10(fields.co_and_total(*array(theta, phi), phi, "x")[part] / radiated + 1e-30)

    return [partial(part_dbi, part) for part in range(2)]


def plain_margin_db(data, layout, point):
    """Of every requirement at one operating point. The currents are the product's, which other tests hold to NEC."""
    design = parse_design(data)
    radiating = replace(hardware_of(design).as_radiated(layout, point), feed=layout.feeds)
    co_polar_dbi, directivity_dbi = plain_directivities(data, radiating, point)
    beam = data["beams"][0]
    margins_db = []
    if "lower_db" in beam:
        if design.is_line:
            towards, angle_deg = brute.cut(data, beam, point.shift)
        else:
            towards, angle_deg = brute.sky(data, beam, point.shift, 130, 300)
        margins_db.append(brute.margin_db(beam, angle_deg, co_polar_dbi(towards), directivity_dbi(towards)))
    if "regions" in beam:
        mismatch_db = hardware_of(design).mismatch_db(layout, layout.weights(), point.ratio)
        served, spared = (brute_earth.samples(data, each) for each in REGIONS)
        served_dbi, spared_dbi = co_polar_dbi(served), directivity_dbi(spared)
        margins_db += [served_dbi.min() - mismatch_db - 15, served_dbi.min() - spared_dbi.max() - 12]
    turns = np.exp(2j * np.pi * np.arange(240) / 240)
    if beam.get("name") == "dark halo":
        halo_dbi = directivity_dbi(
            brute.cones(data, point.shift, np.linspace(40, 50, 41), turns[:: 120 if design.is_line else 1])
        )
        margins_db.append(-22 - halo_dbi.max() + directivity_dbi(np.array([point.shift]))[0])
    if beam.get("name") == "efficient":
        angles_deg = (np.arange(100) + 0.5) / 4
        power = 10 ** (directivity_dbi(brute.cones(data, point.shift, angles_deg, turns)).reshape(100, -1) / 10)
        margins_db.append(1.0237 + 10 * np.log10(power.mean(axis=1) @ np.sin(np.radians(angles_deg)) * np.pi / 1440))
    return min(margins_db)


def parametrisation_of(geometry, layout):
    if geometry == "held" or "panel" in geometry or geometry == "even line":
        return Parametrisation.held(layout, frees_amplitudes=geometry != "held")
    orbit = (
        layout.ring
        if geometry == "rings"
        else orbits_of(layout, 3 if geometry == "symmetric" else 1, with_phases=False)
    )
    return Parametrisation.in_orbits(layout, orbit, ties_phases=False)


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(each, marks=[pytest.mark.slow] * (each > 3), id="-".join([str(each), *drawn(each)]))
        for each in range(DRAWS)
    ],
)
def test_a_drawn_design_is_searched_and_judged_truly_or_is_a_listed_refusal(seed, monkeypatch):
    state_toys(monkeypatch)
    geometry, *others = drawn(seed)
    data = data_of(geometry, *others)
    start = solver.spiral(22, 0.85) if geometry == "held" else None
    if start and "feeds" in data:
        start = replace(start, feed=1 + np.arange(22) % data["max_feed_kinds"])
    try:
        design = parse_design(data)
        result = tuned_synthesis(design, TUNING.brief(0.05), effort="quick", start=start, hold_positions=bool(start))
    except InputError as refusal:
        message = str(refusal)
    else:
        message = ""
    if message:
        assert any(words in message for words in listed_refusals()), message
        return

    layout, report = result.layout, result.report
    assert_gradient(design.fed_by(layout.feed), parametrisation_of(geometry, layout), tolerance=0.03)
    assert not [
        row.requirement
        for row in report.compliance
        if row.beam is None and row.kind != "yield" and row.margin < 0 and row.kind not in ("band", "scan")
    ]
    conditions = design.conditions
    rim = conditions.scan * (np.array([1, -1]) if design.is_line else np.exp(2j * np.pi * np.arange(8) / 8))
    corners = {OperatingPoint(1 + side * conditions.half_band, complex(shift)) for side in (-1, 1) for shift in rim}
    summed_db = min(plain_margin_db(data, layout, each) for each in {*corners, tightest_point(report.beams[0])})
    assert report.margin_db == pytest.approx(summed_db, abs=0.05)


@pytest.mark.slow
@pytest.mark.full_effort
def test_a_ratio_that_mixed_rings_already_keep_costs_them_nothing(monkeypatch):
    state_toys(monkeypatch)
    monkeypatch.setitem(TOYS, "efficient", BeamEfficiency(20.0))
    beam = {"upper_db": [[16, -24], [30, -24], [30, -10], [90, -10]], "lower_db": [[0, 0]], "min_directivity_dbi": 25}
    data = design_data(aperture_radius_wl=3, feeds=horns(0.9, 1.5), max_feed_kinds=2)
    del data["element"]
    design = parse_design(data | {"beams": [beam | {"name": "efficient"}]})
    result = tuned_synthesis(design, TUNING, effort="quick")
    assert (result.report.meets, result.layout.is_mixed, len(result.layout) <= 26) == (True, True, True)
