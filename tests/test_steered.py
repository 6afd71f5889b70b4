"""Floors that follow the scan, a field of view, densities and lattices, all held to plain sums."""

import json
from dataclasses import replace

import numpy as np
import pytest

from crisa_core import (
    InputError,
    Layout,
    check,
    load_design,
    load_layout,
    parse_design,
    preset,
    synthesise,
    with_template,
)
from crisa_core.analysis.over_scan import levels_over_scan
from crisa_core.arrays.elementwise.parametrisation import Parametrisation
from crisa_core.cli import main
from crisa_core.io.exports import export
from crisa_core.model import unheard
from crisa_core.requirements.operating import shift_of
from crisa_core.studies.lattice import smallest_lattice
from tests import brute, brute_mixed, solver
from tests.designs import design, design_data
from tests.gradients import assert_gradient

LINK = {"upper_db": [[26, -11], [90, -11]], "lower_db": [[0, 0], [3, 0]], "field_of_view_deg": 50}
HARDWARE = {"element": {"kind": "cosine", "exponent": 0.7}, "amplifier": {"power_w": 0.5, "loss_db": 1}}


def link_data(**beam):
    return design_data(LINK | beam, aperture_radius_wl=3, conditions={"scan_deg": 35, "band_percent": 4}, **HARDWARE)


def generated(seed):
    rng = np.random.default_rng(seed)
    scan_deg = rng.uniform(25, 60)
    corners_deg = np.sort(rng.uniform(0, 1.1 * scan_deg, 3))
    beam = {
        "upper_db": [[rng.uniform(14, 22), -8], [rng.uniform(30, 60), rng.uniform(-16, -9)], [90, -12]],
        "lower_db": [[0, 0], [rng.uniform(1, 4), 0]],
        "min_directivity_dbi": np.column_stack([corners_deg, rng.uniform(15, 19, 3)]).tolist(),
        "min_eirp_dbw": np.column_stack([corners_deg[::2], rng.uniform(26, 32, 2)]).tolist(),
        "field_of_view_deg": rng.uniform(scan_deg, 85) if seed % 3 else None,
    }
    conditions = {"scan_deg": scan_deg, "band_percent": rng.uniform(2, 6) * (seed % 2)}
    layout = solver.spiral(int(rng.integers(20, 40)), rng.uniform(0.6, 0.9), seed)
    layout = replace(layout, amplitude=rng.uniform(0.7, 1, len(layout)) if seed % 5 == 0 else layout.amplitude)
    return design_data(beam, conditions=conditions, **HARDWARE), layout


def plain_figures(data, layout, ratio, shift):
    """(the margin, the least directivity, the least EIRP), in dB."""
    (beam,) = data["beams"]
    view = np.sin(np.radians(beam.get("field_of_view_deg") or 90))
    places = np.append(brute.sky(data, beam, shift, 110, 240)[0], view * np.exp(2j * np.pi * np.arange(600) / 600))
    angle_deg = brute.steered_mask(data, places, shift)
    x, y, weights = layout.x_wl, layout.y_wl, layout.weights()
    weights = weights * np.exp(-2j * np.pi * (x * shift.real + y * shift.imag))
    element = brute.element(data["element"], np.degrees(np.arcsin(np.minimum(np.abs(places), 1))))
    power = np.abs(element * brute.field(ratio * x, ratio * y, weights, places.real, places.imag)) ** 2
    level_dbi = 10 * np.log10(power / brute._power(data["element"], ratio * x, ratio * y, weights) + 1e-30)
    margin_db = brute.margin_db(beam, angle_deg, level_dbi, np.where(np.abs(places) <= view + 1e-9, level_dbi, -300))
    least_dbi = level_dbi[np.isfinite(brute.bound(beam["lower_db"], angle_deg, -1))].min()
    sent_w = data["amplifier"]["power_w"] * (np.abs(weights) ** 2).sum() / np.abs(weights).max() ** 2
    return margin_db, least_dbi, least_dbi + 10 * np.log10(sent_w) - data["amplifier"]["loss_db"]


def plain_rooms_db(data, layout, ratio, shift):
    """The margin, and the room over each floor."""
    margin_db, *levels = plain_figures(data, layout, ratio, shift)
    scan_deg = np.degrees(np.arcsin(abs(shift)))
    floors = [data["beams"][0].get(name, [[0, -99]]) for name in ("min_directivity_dbi", "min_eirp_dbw")]
    return [margin_db, *np.subtract(levels, [np.interp(scan_deg, *np.transpose(each)) for each in floors])]


def worst_plain_rooms_db(data, layout, seed=0):
    """From steerings that are drawn at random, and then ever nearer to the worst of each figure."""
    rng = np.random.default_rng(seed)
    half_band, scan = data["conditions"]["band_percent"] / 200, np.sin(np.radians(data["conditions"]["scan_deg"]))
    shifts = scan * np.minimum(rng.uniform(0, 1.5, 60), 1) * np.exp(2j * np.pi * rng.random(60))
    points = list(zip(1 + half_band * rng.choice([-1, 1], 60), shifts, strict=True))
    rooms_db = [plain_rooms_db(data, layout, *point) for point in points]
    for spread in np.repeat([0.15, 0.06, 0.02, 0.007], 14):
        for ratio, shift in [points[index] for index in np.argmin(rooms_db, axis=0)]:
            near = shift + spread * (rng.normal() + 1j * rng.normal())
            ratio = 2 - ratio if rng.random() < 0.2 else ratio
            points.append((ratio, near * min(scan / abs(near), 1)))
            rooms_db.append(plain_rooms_db(data, layout, *points[-1]))
    return np.min(rooms_db, axis=0)


@pytest.mark.parametrize("seed", [pytest.param(each, marks=[pytest.mark.slow] * (each != 1)) for each in range(15)])
def test_floors_and_margins_are_those_of_plain_sums_at_other_steerings(seed):
    data, layout = generated(seed)
    report = check(parse_design(data), layout)
    rooms_db = {row.kind: row.margin for row in report.compliance}
    found_db = np.array([report.margin_db, rooms_db["directivity"], rooms_db["eirp"]])
    # No other steering is worse, and its own are as bad as it says.
    assert (found_db - worst_plain_rooms_db(data, layout)).max() < 0.05
    own = [
        (1 + row.frequency_percent / 100, shift_of(*row.steering_deg)) for row in report.compliance if row.steering_deg
    ]
    assert found_db == pytest.approx(np.min([plain_rooms_db(data, layout, *each) for each in own], axis=0), abs=0.05)


def test_a_row_gives_its_lobe_by_its_own_angles_and_steering():
    data, layout = generated(1)
    (row, *_) = (row for row in check(parse_design(data), layout).compliance if row.kind == "upper")
    shift, ratio = shift_of(*row.steering_deg), 1 + row.frequency_percent / 100
    directivity_dbi = brute_mixed.directivity([data["element"]], replace(layout, feed=1), ratio, shift)
    lobe = np.array([shift_of(*row.towards_deg)])
    assert brute.steered_mask(data, lobe, shift) == pytest.approx(row.angle_deg, abs=0.02)
    least_dbi = plain_figures(data, layout, ratio, shift)[1]
    assert directivity_dbi(lobe) - least_dbi == pytest.approx(row.achieved, abs=0.05)


def test_the_levels_over_the_scan_are_those_of_plain_sums():
    data, layout = generated(5)
    scan_deg, curves = levels_over_scan(parse_design(data), layout, 0)
    half_band = data["conditions"]["band_percent"] / 200
    for index in 0, 3, -1:
        points = [
            (1 + side * half_band, shift_of(scan_deg[index], phi)) for side in (-1, 1) for phi in range(0, 360, 15)
        ]
        least = np.min([plain_figures(data, layout, *point)[1:] for point in dict.fromkeys(points)], axis=0)
        assert [curve.achieved[index] for curve in curves] == pytest.approx(least, abs=0.03)
    assert curves[1].required[0] == data["beams"][0]["min_eirp_dbw"][0][1]
    assert "Least EIRP (dBW)" in export("report", parse_design(data), layout)[1].decode()


def test_the_highest_density_that_a_rule_allows_just_meets_it():
    terminal, layout = design(LINK, conditions={"scan_deg": 40}), solver.spiral(40, 1.2)

    def verdict(density_db):
        return check(with_template(terminal, "fcc_25_218_ku", density_db=density_db), layout).beams[0]

    most_db = verdict(3).max_density_db
    assert [verdict(most_db + step_db).meets for step_db in (-0.01, 0.01)] == [True, False]


def test_the_gradient_by_amplitudes_under_an_eirp():
    layout = replace(solver.spiral(20), amplitude=np.linspace(1, 0.4, 20))
    wanted = parse_design(link_data(min_eirp_dbw=[[0, 30], [35, 32]], min_directivity_dbi=20))
    assert_gradient(wanted, Parametrisation.held(layout, frees_amplitudes=True, caps_amplitudes=True))


@pytest.mark.slow
@pytest.mark.parametrize("geometry", [None, {"kind": "free"}])
def test_a_search_keeps_a_rising_floor_by_plain_sums(geometry):
    data = link_data(min_eirp_dbw=[[0, 27], [20, 28], [35, 30.5]]) | {"geometry": geometry}
    result = synthesise(parse_design(data), effort="quick")
    margin_db, _, room_db = worst_plain_rooms_db(data, result.layout)
    assert (result.state, margin_db > -0.01, -0.01 < room_db < 1) == ("meets", True, True)


@pytest.mark.slow
def test_the_command_sets_a_lattice_that_truly_meets_beside_the_result(tmp_path, capsys):
    data = link_data(min_eirp_dbw=[[0, 27], [35, 30.5]])
    (tmp_path / "in.json").write_text(json.dumps(data))
    assert main(["design", str(tmp_path / "in.json"), "--effort", "quick", "--lattice", "--out", str(tmp_path)]) == 0
    lattice = load_layout(tmp_path / "lattice.csv")
    assert f"has {len(lattice)} elements with free amplitudes" in capsys.readouterr().out
    assert check(load_design(tmp_path / "lattice.json"), lattice).meets
    assert worst_plain_rooms_db(data, lattice).min() > -0.01
    apart_wl = np.abs(lattice.position_wl[:, None] - lattice.position_wl)
    assert np.isclose(apart_wl, np.unique(apart_wl)[1], atol=1e-4).sum(axis=1).max() == 6


def test_a_line_has_no_lattice_and_a_full_aperture_may_have_none():
    with pytest.raises(InputError, match="a line"):
        smallest_lattice(preset("linear-flat-top"), solver.spiral(9), unheard)
    too_small = design(LINK | {"min_directivity_dbi": 25}, aperture_radius_wl=1.2)
    assert smallest_lattice(too_small, solver.spiral(9), unheard) is None


def test_a_lobe_past_the_end_of_the_mask_is_given_by_its_true_angle():
    x_wl, y_wl = 0.6 * np.mgrid[:8, :8].reshape(2, -1)
    scanned = design({"upper_db": [[40, -10], [90, -10]], "lower_db": [[0, 0]]}, conditions={"scan_deg": 55})
    row = check(scanned, Layout.of(x_wl - 2.1, y_wl - 2.1, np.ones(64))).compliance[0]
    assert float(row.where.split()[1].strip("°")) == pytest.approx(row.towards_deg[0] + row.steering_deg[0], abs=0.3)
