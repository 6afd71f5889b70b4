"""Elements with both complex fields, held to closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from crisa_core import InputError, check, parse_design, synthesise
from crisa_core.analysis.monte_carlo import draw
from crisa_core.analysis.verdict import monte_carlo
from crisa_core.arrays.elementwise.parametrisation import Parametrisation
from crisa_core.io.columns import Units
from crisa_core.io.exports import export
from crisa_core.io.link import to_link
from crisa_core.io.patterns.reader import read_element
from crisa_core.requirements.operating import tightest_point
from tests import brute_earth, fields, solver
from tests.designs import design_data, layout_of
from tests.gradients import assert_gradient

WIDE = {"upper_db": [[55, -8], [90, -8]], "lower_db": [[0, -3], [25, -3]]}
SPOT = {"upper_db": [[32, -10], [90, -10]], "lower_db": [[0, 0], [6, 0]]}
SMALL = solver.spiral(5, 0.6)
CIRCULAR = fields.dipoles(fields.UNIT["rhcp"])


def element_of(text, **more):
    return read_element(text.encode(), Units(**more)).model_dump(exclude_none=True)


@pytest.mark.parametrize("write", [fields.grasp_file, fields.ffd_file])
@pytest.mark.parametrize("polarisation", fields.UNIT)
def test_a_dipoles_levels_are_its_closed_forms(polarisation, write):
    true = fields.dipoles(fields.UNIT[polarisation])
    element = read_element(write(true).encode(), Units())
    theta_deg, phi_deg = np.random.default_rng(0).uniform([0, 0], [85, 360], (300, 2)).T
    co, total = fields.co_and_total(*true(*np.radians([theta_deg, phi_deg])), np.radians(phi_deg), polarisation)
    assert element.polarisation == polarisation
    for part, power in ("co", co), ("cross", total - co), ("total", total):
        assert element.field_at(theta_deg, phi_deg, part) == pytest.approx(
            np.sqrt(power.clip(0)) / 2, rel=2e-3, abs=3e-4
        )


def test_two_cuts_fix_a_horns_cross_polar_lobe():
    true = fields.horn(2, depth_wl=3)
    element = read_element(fields.grasp_file(true, phis_deg=(0, 90)).encode(), Units())
    co, total = fields.co_and_total(*true(np.radians(15), np.pi / 4), np.pi / 4, "x")
    assert element.field_at(15, 45, "cross") == pytest.approx(np.sqrt(total - co), rel=0.02)
    assert element.phase_centre_wl == pytest.approx((0, 0, -3), abs=0.01)
    assert len(to_link(design_data(element=element.model_dump(exclude_none=True)))) < 1500


@pytest.mark.parametrize("geometry", [None, {"kind": "free"}])
@pytest.mark.parametrize(("stated", "conditions"), [(None, {}), ("x", {}), (None, {"scan_deg": 20, "band_percent": 6})])
def test_floors_are_co_polar_and_upper_bounds_total(stated, conditions, geometry):
    beam = WIDE | {"polarisation": stated, "min_xpd_db": -50} | ({"notches": [[70, 0, 5, -8]]} if geometry else {})
    element = element_of(fields.grasp_file(CIRCULAR))
    data = design_data(beam, element=element, conditions=conditions, geometry=geometry)
    report = check(parse_design(data), SMALL)
    points = {(1.0, 0j), tightest_point(report.beams[0])}
    points |= {
        (1 + side * 0.03, np.sin(np.radians(20)) * 1j ** (turn / 4))
        for side in (-1, 1)
        for turn in range(16)
        if conditions
    }
    truths = [
        fields.judged(data, fields.array_of([CIRCULAR] * 5, SMALL, ratio, shift), stated or "rhcp", shift)
        for ratio, shift in points
    ]
    (xpd,) = (row for row in report.compliance if row.kind == "ratio")
    found = report.margin_db, report.min_directivity_dbi, xpd.achieved
    assert found == pytest.approx(np.min(truths, axis=0), abs=0.05)


def test_a_regions_gain_is_that_of_the_right_hand_alone():
    site = {"polygons": [[[2.2, -4.7], [2.21, -4.7], [2.2, -4.69]]], "min_gain_dbi": 0}
    data = design_data({"regions": [site]}, element=element_of(fields.grasp_file(CIRCULAR)), geometry={"kind": "free"})
    data["orbit"] = {"longitude_deg": 0, "altitude_km": 550}
    towards = brute_earth.samples(data, site)[:1]
    theta, phi = np.arcsin(np.abs(towards)), np.angle(towards)
    co, total = fields.co_and_total(*CIRCULAR(theta, phi), phi, "rhcp")
    found_dbi = check(parse_design(data), layout_of([0.0], [0.0], [1])).beams[0].min_gain_dbi
    assert found_dbi == pytest.approx(10 * np.log10(co[0] / fields.power_of(CIRCULAR)), abs=0.02)
    assert 10 * np.log10(total[0] / co[0]) > 0.1


@pytest.mark.parametrize("conditions", [{}, {"scan_deg": 10}])
def test_power_behind_the_element_counts(conditions):
    leaky = fields.dipoles(back=0.4)
    data = design_data(SPOT, element=element_of(fields.ffd_file(leaky, last_deg=180)), conditions=conditions)
    report = check(parse_design(data), SMALL)
    shifts = np.sin(np.radians(conditions.get("scan_deg", 0))) * 1j ** (np.arange(16) / 4)
    truths = [fields.judged(data, fields.array_of([leaky] * 5, SMALL, 1, each), "x", each)[1] for each in set(shifts)]
    assert report.min_directivity_dbi == pytest.approx(min(truths), abs=0.05)
    assert "whole sphere" in replace(report, meets=True).summary()


def test_a_band_takes_the_files_own_frequencies():
    by_ghz = {ghz: fields.horn(size_wl) for ghz, size_wl in {9: 1.2, 10: 2, 11: 2.2}.items()}
    text = "".join(fields.grasp_file(each, title=f"At {ghz} GHz") for ghz, each in by_ghz.items())
    layout = solver.spiral(4, 2.5)
    data = design_data(SPOT, element=element_of(text, frequency_ghz=10), conditions={"band_percent": 20})
    truths = [fields.judged(data, fields.array_of([by_ghz[ghz]] * 4, layout, ghz / 10), "x") for ghz in by_ghz]
    report = check(parse_design(data), layout)
    assert report.min_directivity_dbi == pytest.approx(min(each[1] for each in truths), abs=0.03)
    assert not any("taken to hold" in note for note in report.notes)


FEEDS = [fields.horn(1.2), fields.horn(2, turn_deg=70, depth_wl=1, cross=0.4)]
MIXED = replace(solver.spiral(9, 2.1), feed=1 + np.arange(9) % 2)


def mix_data(beam, **more):
    feeds = [element_of(fields.grasp_file(each)) | {"diameter_wl": 1.2} for each in FEEDS]
    data = design_data(beam, feeds=feeds, max_feed_kinds=2, aperture_radius_wl=6, geometry={"kind": "free"}, **more)
    return {name: value for name, value in data.items() if name != "element"}


def mixed_fields(gains=1):
    scales = np.array([fields.power_of(each) for each in FEEDS])[MIXED.feeds - 1] ** -0.5
    return fields.array_of([FEEDS[each - 1] for each in MIXED.feeds], MIXED, gains=gains * scales)


def test_in_a_mix_the_fields_add_with_their_phases():
    data = mix_data({"upper_db": [[12, -3], [90, -3]], "lower_db": [[0, 0], [2, 0]], "min_xpd_db": 0})
    report = check(parse_design(data), MIXED)
    (xpd,) = (row for row in report.compliance if row.kind == "ratio")
    truth = fields.judged(data, mixed_fields(), "x")
    assert (report.margin_db, report.min_directivity_dbi) == pytest.approx(truth[:2], abs=0.03)
    assert 10 ** (-xpd.achieved / 20) == pytest.approx(10 ** (-truth[2] / 20), abs=5e-5)


def test_each_trial_of_a_polarised_mix_is_a_plain_sum():
    beam = {"upper_db": [[12, -3], [90, -3]], "lower_db": [[0, 0], [2, 0]]}
    data = mix_data(beam, conditions={"errors": {"phase_deg": 6}})
    design = parse_design(data)
    gains = draw(MIXED, design.conditions.errors, 4, 0).gains
    truths_db = np.array([fields.judged(data, mixed_fields(each), "x")[0] for each in gains.T])
    assert monte_carlo(design, MIXED, 4, 0).margin_db == pytest.approx(truths_db - 0.2 * truths_db.std(), abs=0.06)


@pytest.mark.parametrize("has_phase", [True, False])
def test_the_gradient_of_a_mix_from_files(has_phase):
    data = mix_data(SPOT | ({"min_xpd_db": 50} if has_phase else {}), conditions={"scan_deg": 3})
    if not has_phase:
        data["feeds"][0] = {"kind": "table", "points_db": [[0, 0], [30, -8], [50, -25], [90, -20]], "diameter_wl": 1}
    assert_gradient(parse_design(data).fed_by(MIXED.feed), Parametrisation.held(MIXED), tolerance=0.03)


@pytest.mark.parametrize("polarisation", ["y", "lhcp"])
def test_exported_cuts_hold_both_components(polarisation):
    true = fields.dipoles(fields.UNIT[polarisation])
    design = parse_design(design_data(WIDE, element=element_of(fields.grasp_file(true))))
    read = read_element(export("cut", design, SMALL)[1], Units())
    array = fields.array_of([true] * 5, SMALL)
    co, total = fields.co_and_total(*array(np.radians(40), np.radians(45)), np.radians(45), polarisation)
    assert read.polarisation == polarisation
    assert (read.field_at(40, 45, "cross") / read.field_at(40, 45, "co")) ** 2 == pytest.approx(
        total / co - 1, rel=0.01
    )
    assert "highest cross-polar" in export("report", design, SMALL)[1].decode()


def test_what_no_array_could_mend_is_refused_with_its_cause():
    data = design_data(WIDE | {"min_xpd_db": 40}, element=element_of(fields.grasp_file(CIRCULAR)))
    with pytest.raises(InputError, match=r"min_xpd_db is 40 dB, but the element itself has only 26\.1\d dB"):
        synthesise(parse_design(data))
    with pytest.raises(InputError, match="min_xpd_db needs an element with a polarisation"):
        check(parse_design(design_data(WIDE | {"min_xpd_db": 9})), SMALL)
    assert "polarisation applies only" in check(parse_design(design_data(WIDE | {"polarisation": "x"})), SMALL).notes[0]


@pytest.mark.parametrize("geometry", [None, {"kind": "free"}])
def test_a_search_meets_its_floor_in_the_chosen_polarisation(geometry):
    beam = SPOT | {"polarisation": "x", "min_directivity_dbi": 13, "min_xpd_db": -1}
    data = design_data(beam, element=element_of(fields.grasp_file(CIRCULAR)), geometry=geometry, aperture_radius_wl=2)
    result = synthesise(parse_design(data), effort="quick", workers=1)
    margin_db, least_dbi, _ = fields.judged(data, fields.array_of([CIRCULAR] * len(result.layout), result.layout), "x")
    assert (result.report.meets, margin_db > -0.02, least_dbi > 12.98) == (True, True, True)
