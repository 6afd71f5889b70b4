"""Mistakes that users of other antenna programs have met."""

import numpy as np
import pytest

from crisa_core import check, phi_cut, uv_pattern
from crisa_core.figures.pattern import Scale, array_traces
from crisa_core.figures.uv import uv_figure
from crisa_core.figures.view import View
from crisa_core.io.columns import Units
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.layout_reader import read_layout
from crisa_core.io.patterns.reader import read_element
from crisa_core.model.element import Cosine, Isotropic
from crisa_core.model.errors import AmbiguousInput
from crisa_core.model.templates import flat_top, two_sided
from tests import brute
from tests.arrays.test_lines_and_grids import even, fixed
from tests.designs import PENCIL, design, layout_of, random_layout
from tests.io.test_exports import steered


def test_half_the_field_is_six_db_down():
    one = layout_of([0.0], [0.0], [1])
    assert phi_cut(one, Cosine(exponent=1), 60, 0) == pytest.approx(-6.0206, abs=1e-4)
    assert read_element(b"theta_deg,gain_db\n0,0\n90,-6.0206", Units()).field(90) == pytest.approx(0.5)


def test_a_db_column_is_not_read_as_linear():
    assert read_layout(b"x_wl,y_wl,amplitude_db\n0,0,0\n1,0,-20", Units()).layout.amplitude.tolist() == [[1, 0.1]]
    with pytest.raises(AmbiguousInput):
        read_layout(b"x_wl,y_wl,amplitude\n0,0,0\n1,0,-20", Units())


def test_an_exact_null_neither_warns_nor_spoils_a_scale():
    layout, scale = layout_of([-0.25, 0.25], [0.0, 0.0], [1, -1]), Scale(View(floor_db=-40))
    verdict = check(design(PENCIL), layout)
    report = verdict.beams[0]
    (heatmap, *_), traces = (
        uv_figure(design(PENCIL), 0, layout, report, scale).data,
        array_traces(design(PENCIL), 0, layout, verdict, scale),
    )
    assert np.isfinite(report.margin_db)
    assert heatmap.zmin == -40 <= np.nanmin(heatmap.z)
    assert min(trace.y.min() for trace in traces) >= -45


def test_a_steered_beam_appears_on_its_own_side_with_u_across():
    axis, level_db = uv_pattern(steered(0.5, -0.2), Isotropic(), points=201)
    row, column = np.unravel_index(np.nanargmax(level_db), level_db.shape)
    assert (axis[column], axis[row]) == pytest.approx((0.5, -0.2))
    layout = steered(0.5, -0.2)
    (heatmap, *_) = uv_figure(design(), 0, layout, check(design(), layout).beams[0], Scale(View(floor_db=-200))).data
    row, column = np.unravel_index(np.nanargmax(heatmap.z), heatmap.z.shape)
    assert (heatmap.x[column], heatmap.y[row]) == pytest.approx((0.5, -0.2), abs=0.01)


def test_theta_is_from_boresight_and_an_elevation_is_never_taken_for_it():
    assert phi_cut(steered(0, 0), Isotropic(), [0, 90], 0).argmax() == 0
    with pytest.raises(AmbiguousInput, match="horizon"):
        read_element(b"elevation,gain_db\n0,-20\n90,0", Units())


def test_lengths_follow_a_change_of_frequency():
    for frequency_ghz, x_wl in (10, 1), (30, 3):
        layout = read_layout(b"x_mm,y_mm\n29.9792458,0", Units(frequency_ghz=frequency_ghz)).layout
        assert layout.x_wl == pytest.approx([x_wl])
        assert layout_csv(layout, frequency_ghz).endswith(",29.9792458,0\n")


@pytest.mark.parametrize("angle_deg", [0, 2, -3])
def test_the_beamwidth_of_a_lobe_that_crosses_boresight(angle_deg):
    x, u = np.arange(16) / 2, np.sin(np.radians(angle_deg))
    wanted = fixed(even(16), {"upper_db": [[-90, 9], [90, 9]], "lower_db": [[angle_deg, 0]]})
    expected = np.degrees(np.arcsin(u + 0.05546) - np.arcsin(u - 0.05546))
    assert check(wanted, layout_of(x, 0 * x, np.exp(-2j * np.pi * x * u))).beams[0].beamwidth_deg == pytest.approx(
        expected, rel=0.002
    )


def test_negative_angles_of_a_passband_stay_in_it():
    mask = two_sided(flat_top(edge_deg=9, sidelobe_deg=14))
    assert (mask.lower([-8, 8]).tolist(), mask.upper([-13, -15]).tolist()) == ([-0.5, -0.5], [0.5, -20])


def test_directivity_does_not_depend_on_the_sampling():
    layout = random_layout(5, radius_wl=12)
    exact = abs(layout.weights().sum()) ** 2 / brute.radiated(design(PENCIL).to_dict(), layout_csv(layout))
    assert check(design(PENCIL), layout).min_directivity_dbi == pytest.approx(10 * np.log10(exact), abs=0.001)
