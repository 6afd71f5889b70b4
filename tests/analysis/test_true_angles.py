"""A mask under a scan, read at the true angle from the steered direction."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from crisa_core import check, preset, synthesise
from crisa_core.analysis.radiator import operated
from crisa_core.analysis.tables import table_for
from crisa_core.io.design_file import preset_file
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.saved_layout import layout_from_dict
from crisa_core.model import arcsine_deg
from crisa_core.requirements.cases import Case
from crisa_core.requirements.directions import rotated
from crisa_core.requirements.folding import bounds_along
from crisa_core.requirements.operating import OperatingPoint, shift_of
from tests import brute
from tests.designs import design, layout_of, random_layout

STEPPED = {"upper_db": [[20, -8], [40, -10], [40, -16], [75, -16], [75, -22], [90, -22]], "lower_db": [[0, 0], [3, -1]]}


def vector(uv):
    return np.array([uv.real, uv.imag, np.sqrt(1 - abs(uv) ** 2)])


@pytest.mark.parametrize("seed", range(20))
def test_a_steering_turns_directions_as_the_least_rotation_does(seed):
    rng = np.random.default_rng(seed)
    uv, start, end = 0.98 * np.sqrt(rng.random(3)) * np.exp(2j * np.pi * rng.random(3))
    x, y, z = Rotation.align_vectors(vector(end), vector(start))[0].apply(vector(uv))
    turned = rotated(np.array([uv]), start, end)
    expected = x + 1j * y if z > 0 else np.degrees(np.arccos(z)) / 90 * np.exp(1j * np.arctan2(y, x))
    assert turned == pytest.approx(expected, abs=1e-9)
    assert rotated(turned, end, start) == pytest.approx(uv, abs=1e-9)


def test_a_step_folds_in_to_where_the_rim_of_the_scan_sees_it():
    beam = {"upper_db": [[10, -20], [90, -20]], "lower_db": [[0, 0]]}
    bounds = bounds_along(Case.of(design(beam, conditions={"scan_deg": 50}), 0), 50)
    assert bounds.u[np.isfinite(bounds.upper_db)].min() == pytest.approx(
        np.sin(np.radians(60)) - np.sin(np.radians(50))
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_folded_bounds_are_no_kinder_than_any_operating_point(seed):
    rng = np.random.default_rng(seed)
    conditions = {"scan_deg": rng.uniform(5, 65), "band_percent": rng.uniform(0, 10)}
    case = Case.of(design(STEPPED, element={"kind": "cosine", "exponent": seed / 4}, conditions=conditions), 0)
    bounds = bounds_along(case, 200)
    for _ in range(100):
        ratio = 1 + case.conditions.half_band * rng.uniform(-1, 1)
        shift = shift_of(conditions["scan_deg"] * min(2 * rng.random(), 1), rng.uniform(0, 360))
        towards = (bounds.u + shift) / ratio
        seen = np.abs(towards) < 0.999
        gain_db = 10 * seed / 4 * np.log10((1 - np.abs(towards[seen]) ** 2) / (1 - abs(shift) ** 2))
        upper_db = brute.bound(STEPPED["upper_db"], brute.steered_mask({}, towards[seen], shift), 1) - gain_db
        assert (bounds.upper_db[seen] <= upper_db + 0.05).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_scanned_beam_that_is_already_steered_is_judged_about_its_new_axis(seed):
    """Its step at 75° lies behind the array until the scan brings the beam back towards boresight."""
    layout = operated(random_layout(seed, radius_wl=2), OperatingPoint(1, shift_of(30, 40)))
    free = {"geometry": {"kind": "free"}, "element": {"kind": "cosine", "exponent": 0.2}}
    scanned = design(STEPPED | {"steer_deg": [30, 40]}, **free, conditions={"scan_deg": 20})
    worst_db = check(scanned, layout).margin_db
    for phi_deg in 40, 130, 220:
        axis = shift_of(30, 40) + shift_of(20, phi_deg)
        fixed = design(STEPPED | {"steer_deg": [float(arcsine_deg(abs(axis))), np.angle(axis, deg=True)]}, **free)
        table = table_for(scanned, layout, (20, phi_deg))
        assert table.margin_db == pytest.approx(check(fixed, table.set_in(layout)).margin_db, abs=0.02)
        assert worst_db <= table.margin_db + 0.005


@pytest.mark.parametrize("middle_deg", [0, 15])
def test_a_lines_mask_turns_with_its_beam(middle_deg):
    x_wl = 0.45 * np.arange(20)
    line = layout_of(x_wl, 0 * x_wl, np.hamming(20) * np.exp(-2j * np.pi * x_wl * np.sin(np.radians(middle_deg))))
    upper = [
        [-90, -30],
        [middle_deg - 14, -30],
        [middle_deg - 14, 1],
        [middle_deg + 14, 1],
        [middle_deg + 14, -30],
        [90, -30],
    ]
    geometry = {"kind": "linear", "elements": 20, "spacing_wl": 0.45}
    wanted = design(
        {"upper_db": upper, "lower_db": [[middle_deg, 0]]},
        geometry=geometry,
        aperture_radius_wl=5,
        conditions={"scan_deg": 30},
    )
    summed_db = [
        brute.judge_at(wanted.to_dict(), layout_csv(line), 1, complex(each))[0] for each in np.linspace(-0.5, 0.5, 21)
    ]
    assert check(wanted, line).margin_db == pytest.approx(min(summed_db), abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("geometry", [None, {"kind": "free"}])
def test_a_search_meets_a_wide_scan_in_true_angle(geometry):
    beam = {"upper_db": [[20, -14], [45, -18], [90, -18]], "lower_db": [[0, 0]]}
    element = {"kind": "cosine", "exponent": 0.5}
    wanted = design(beam, aperture_radius_wl=4, element=element, geometry=geometry, conditions={"scan_deg": 50})
    result = synthesise(wanted, effort="quick")
    assert result.report.meets
    for phi_deg in range(10, 360, 70):
        assert brute.judge_at(wanted.to_dict(), layout_csv(result.layout), 1, shift_of(50, phi_deg))[0] > -0.003


def test_the_sidelobe_of_a_separable_mask_is_the_highest_in_either_plane():
    layout, _ = layout_from_dict(preset_file("planar-separable")["layout"])
    wanted = preset("planar-separable")
    assert check(wanted, layout).beams[0].sidelobe_db == pytest.approx(-17.8, abs=0.05)
    (beam,) = wanted.to_dict()["beams"]
    turned = wanted.replace(beams=[beam["mask_y"] | {"mask_y": {name: beam[name] for name in beam["mask_y"]}}])
    swapped = replace(layout, x_wl=layout.y_wl, y_wl=layout.x_wl)
    assert check(turned, swapped).beams[0].sidelobe_db == pytest.approx(-17.8, abs=0.05)
