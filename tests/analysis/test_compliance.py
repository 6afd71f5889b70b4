"""The compliance rows, against closed forms and plain sums."""

import numpy as np
import pytest

from crisa_core import check
from crisa_core.io.layout_csv import layout_csv
from tests import brute
from tests.arrays.test_lines_and_grids import even, fixed
from tests.designs import NOTCHED_RING, design, layout_of, random_layout

# The first sidelobe of a long, uniform line stands 13.26 dB under its peak.
LINE = layout_of((np.arange(60) - 29.5) / 2, np.zeros(60), np.ones(60))


def rows_of(report, *kinds):
    return [row for row in report.compliance if row.kind in kinds]


def line_mask(sidelobe_db, ripple_db=1.0):
    half = [[0, ripple_db], [1.9, ripple_db], [1.9, sidelobe_db], [90, sidelobe_db]]
    return {"upper_db": [[-angle, level] for angle, level in half[:0:-1]] + half[1:], "lower_db": [[0, 0]]}


def test_a_sidelobe_shows_its_whole_shortfall_and_the_coverage_is_not_blamed():
    report = check(fixed(even(60), line_mask(-17.16)), LINE)
    missed = [row for row in report.compliance if not row.meets]
    assert [row.requirement for row in missed] == ["Upper bound from -90° to -1.9°", "Upper bound from 1.9° to 90°"]
    assert (missed[0].required, missed[0].achieved, missed[0].margin) == pytest.approx((-17.16, -13.26, -3.9), abs=0.02)
    assert missed[1].angle_deg == pytest.approx(np.degrees(np.arcsin(1.4303 / 30)), abs=0.02)
    assert report.margin_db == pytest.approx(-1.95, abs=0.01)
    assert "leaves its mask by 3.9" in report.summary()


def test_a_coverage_that_does_not_fit_is_told_of_by_its_ripple():
    # The line's field is sin(x) / x, with x = 30 π u.
    x = 30 * np.pi * np.sin(np.radians(0.8))
    ripple_db = -20 * np.log10(np.sin(x) / x)
    report = check(fixed(even(60), line_mask(-5) | {"lower_db": [[-0.8, 0], [0.8, 0]]}), LINE)
    (ripple,) = rows_of(report, "ripple")
    assert (ripple.required, ripple.achieved, ripple.meets) == pytest.approx((1, ripple_db, False), abs=0.01)
    assert report.shortfalls == (ripple.shortfall,)


def sums_by_segment(wanted, layout, spans_deg):
    """The highest level over the lower bound's least, in each span, on a polar grid over the band and the rim."""
    mask = wanted.beams[0]
    theta_deg = np.union1d(np.arange(0, 90.01, 0.25), mask.corners_deg())
    offsets = np.outer(np.sin(np.radians(theta_deg)), np.exp(2j * np.pi * np.arange(240) / 240))
    worst_db = np.full(len(spans_deg), -np.inf)
    scan = np.sin(np.radians(wanted.conditions.scan_deg))
    for ratio in {1 - wanted.conditions.band_percent / 200, 1 + wanted.conditions.band_percent / 200}:
        for shift in {0j, *(scan * np.exp(2j * np.pi * np.arange(12) / 12))}:
            towards = (offsets + shift).ravel()
            place = ratio * towards - shift
            field = brute.field(layout.x_wl, layout.y_wl, layout.weights(), place.real, place.imag)
            power = np.abs(field) ** 2 * np.maximum(1 - np.abs(towards) ** 2, 0)
            level_db = 10 * np.log10(power + 1e-30).reshape(offsets.shape)
            level_db -= (level_db.min(axis=1) - mask.lower(theta_deg)).min()
            highest_db = [level_db[(theta_deg >= start) & (theta_deg <= end)].max() for start, end in spans_deg]
            worst_db = np.maximum(worst_db, highest_db)
    return worst_db


@pytest.mark.parametrize("conditions", [{}, {"band_percent": 8, "scan_deg": 12, "scan_angles": "uv"}])
def test_every_segment_has_its_own_worst(conditions):
    upper = [[15, -8], [30, -8], [30, -25], [45, -25], [45, -12], [70, -12]]
    wanted = design(
        {"upper_db": upper, "lower_db": [[0, 0], [2, -1]]},
        element={"kind": "cosine", "exponent": 1},
        conditions=conditions,
    )
    layout = random_layout(5, radius_wl=2.5)
    rows = rows_of(check(wanted, layout), "upper")
    assert [row.span_deg for row in rows] == [(15, 30), (30, 45), (45, 70)]
    excess_db = np.array([row.achieved for row in rows]) - sums_by_segment(
        wanted, layout, [(15, 30), (30, 45), (45, 70)]
    )
    assert ((excess_db > -0.02) & (excess_db < 0.15)).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_rows_agree_with_the_verdict(seed):
    rng = np.random.default_rng(seed)
    masks = [
        NOTCHED_RING,
        {"upper_db": [[0, 3], [20, 3], [25, -rng.uniform(3, 12)], [90, -9]], "lower_db": [[0, -3], [4, -3]]},
        {"upper_db": [[20, -4], [90, -4]], "lower_db": [[0, 0]], "notches": [[40, 90, 5, -rng.uniform(5, 25)]]},
    ]
    wanted = design(masks[seed % 3], geometry={"kind": "free"}, min_spacing_wl=0.01, spare_margin_db=seed % 2 / 2)
    place = random_layout(seed).position_wl
    layout = layout_of(place.real, place.imag, np.ones(40))
    report = check(wanted, layout)
    assert report.meets == all(row.meets for row in report.compliance) == (not report.shortfalls)
    assert all(row.meets == (row.margin >= 0) for row in report.compliance)
    assert (report.margin_db >= 0) == all(row.meets for row in rows_of(report, "upper", "lower", "ripple"))
    if seed % 3 == 1:
        assert report.margin_db == pytest.approx(brute.judge(wanted.to_dict(), layout_csv(layout))[0], abs=0.02)


@pytest.mark.slow
def test_each_condition_has_a_row():
    conditions = {"band_percent": 2, "scan_deg": 10, "phase_bits": 6, "errors": {"phase_deg": 1}}
    mask = line_mask(-8, 3) | {"min_directivity_dbi": 20}
    report = check(fixed(even(60), mask, conditions=conditions), LINE)
    assert report.meets
    assert {"band", "scan", "phase_bits", "tables", "yield", "directivity"} <= {row.kind for row in report.compliance}
    assert f"at {report.tables.steerings} steerings" in report.summary()
