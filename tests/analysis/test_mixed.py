"""The verdict on a mix of feeds, against plain sums."""

from dataclasses import replace

import numpy as np
import pytest

from crisa_core import InputError, Layout, check, parse_design, phi_cut, uv_pattern
from crisa_core.analysis.monte_carlo import draw
from crisa_core.analysis.tables import table_for
from crisa_core.analysis.verdict import monte_carlo
from crisa_core.io.earth.contours import GroundPattern
from crisa_core.requirements.operating import shift_of
from tests import brute_mixed
from tests.designs import SPOT, horns, map_data, mixed_data, mixed_design, mixed_rings, random_layout

TABLE = {"kind": "table", "points_db": [[0, 0], [20, -2], [50, -18], [90, -25]], "diameter_wl": 1}
GRID = {
    "kind": "grid",
    "theta_deg": [0, 30, 90],
    "phi_deg": [0, 90, 180, 270],
    "level_db": [[0, -3, -20], [0, -7, -30], [0, -2, -15], [0, -6, -25]],
}
FEEDS = {
    "horns": horns(0.6, 1.3, 2.4),
    "imported": [TABLE, {"kind": "cosine", "exponent": 1}, *horns(1.5)],
    "varying with φ": [GRID, TABLE, *horns(2)],
}


def random_mix(seed, count=18, radius_wl=2.5):
    return replace(random_layout(seed, count, radius_wl), feed=1 + np.arange(count) % 3)


def row_of(report, kind):
    return next(row for row in report.compliance if row.kind == kind)


@pytest.mark.parametrize("feeds", FEEDS.values(), ids=FEEDS)
def test_the_nominal_figures(feeds):
    data, layout = mixed_data(feeds=feeds), random_mix(1)
    report = check(parse_design(data), layout)
    assert (report.margin_db, report.min_directivity_dbi) == pytest.approx(brute_mixed.judge_at(data, layout), abs=0.02)


@pytest.mark.parametrize(("seed", "feeds"), list(enumerate(FEEDS.values())), ids=FEEDS)
def test_the_worst_of_band_and_scan(seed, feeds):
    data, layout = mixed_data(feeds=feeds, conditions={"band_percent": 8, "scan_deg": 9}), random_mix(seed)
    beam = check(parse_design(data), layout).beams[0]
    worst = 1 + beam.tightest_frequency_percent / 100, shift_of(*beam.tightest_steering_deg)
    assert beam.margin_db == pytest.approx(brute_mixed.judge_at(data, layout, *worst)[0], abs=0.02)
    for ratio, phi_deg in (0.96, 20), (1.04, 140), (1.04, 260):
        margin_db, directivity_dbi = brute_mixed.judge_at(data, layout, ratio, shift_of(9, phi_deg))
        assert beam.margin_db <= margin_db + 0.02
        assert beam.min_directivity_dbi <= directivity_dbi + 0.02


def test_far_apart_horns_add_their_fields_as_their_diameters():
    """Each has a directivity of about (π d)², and half of the power."""
    layout = Layout([-15, 15], [0, 0], [1, 1], [0, 0], [0, 0], feed=[1, 2])
    report = check(mixed_design(feeds=horns(6, 12), aperture_radius_wl=20), layout)
    assert report.beams[0].peak_directivity_dbi == pytest.approx(10 * np.log10((np.pi * 18) ** 2 / 2), abs=0.03)


def test_the_level_of_an_imported_pattern_plays_no_part():
    louder = TABLE | {"points_db": [[angle, level + 17] for angle, level in TABLE["points_db"]]}
    reports = [check(mixed_design(feeds=[*horns(0.6, 2), each]), random_mix(3)) for each in (TABLE, louder)]
    assert reports[0].beams[0].margin_db == reports[1].beams[0].margin_db
    assert any("add in whichever way is worst" in note for note in reports[0].notes)


def test_plots_have_the_mixed_pattern():
    data, layout = mixed_data(feeds=FEEDS["horns"]), random_mix(4)
    design = parse_design(data)
    element = design.fed_by(layout.feed).element
    offset_db = check(design, layout).beams[0].dbi_offset_db
    level_dbi = brute_mixed.directivity(data["feeds"], layout)
    theta_deg = np.array([-50, 0, 12, 33])
    along_y = 1j * np.sin(np.radians(theta_deg))
    assert phi_cut(layout, element, theta_deg, 90) + offset_db == pytest.approx(level_dbi(along_y), abs=0.01)
    axis, level_db = uv_pattern(layout, element, points=11, extent=0.5)
    assert level_db + offset_db == pytest.approx(level_dbi(axis + 1j * axis[:, None]), abs=0.01)


def test_each_build_is_judged_as_a_mix():
    data = mixed_data(SPOT, conditions={"errors": {"phase_deg": 8, "amplitude_db": 0.5}})
    # As in a search, more feeds are in use than this layout has.
    design, layout = parse_design(data).replace(feeds=horns(0.7, 1, 1.4, 2)).mixing(np.arange(1, 5)), mixed_rings()
    trials = monte_carlo(design, layout, 5, seed=3)
    gains = draw(layout, design.conditions.errors, 5, seed=3).gains
    by_sums = np.array([brute_mixed.judge_at(data, layout, spoil=each)[0] for each in gains.T])
    # Monte Carlo trials are summed on samples, with an allowance for what those hide.
    assert (trials.margin_db <= by_sums + 0.01).all()
    assert trials.margin_db == pytest.approx(by_sums, abs=0.1)


def test_a_rounded_table_is_judged_as_a_mix_and_beats_plain_rounding():
    data, layout = mixed_data(SPOT, conditions={"scan_deg": 6, "phase_bits": 3}), mixed_rings().quantised(3)
    table = table_for(parse_design(data), layout, (5, 40))
    shift = shift_of(5, 40)
    steering_deg = 360 * (layout.position_wl.conj() * shift).real

    def margin_db(phase_deg):
        return brute_mixed.judge_at(data, replace(layout, phase_deg=phase_deg + steering_deg), shift=shift)[0]

    assert table.margin_db == pytest.approx(margin_db(table.beams[0].phase_deg), abs=0.02)
    assert table.margin_db > margin_db(45 * np.rint((layout.phase_deg - steering_deg) / 45))


def test_gain_on_the_earth():
    data = map_data(element=None, feeds=horns(1, 2, 3), max_feed_kinds=3)
    design, layout = parse_design(data), random_mix(5, radius_wl=4)
    pattern = GroundPattern(design, layout, 0)
    level_dbi = brute_mixed.directivity(data["feeds"], layout)
    assert pattern.level[::40, ::40] == pytest.approx(level_dbi(pattern.u[::40] + 1j * pattern.v[::40, None]), abs=0.02)
    row = row_of(check(design, layout), "region")
    towards = pattern.view.uv(np.array(row.place_deg))
    assert row.achieved == pytest.approx(level_dbi(towards), abs=0.02)


@pytest.mark.parametrize(("apart_wl", "meets"), [(1.05, True), (1.04, False)])
def test_two_horns_keep_the_mean_of_their_diameters_apart(apart_wl, meets):
    """The nearest pair is of small horns, which fit."""
    layout = Layout([-0.7, 0, apart_wl], [0, 0, 0], [1, 1, 1], [0, 0, 0], [0, 0, 0], feed=[1, 1, 3])
    row = row_of(check(mixed_design(), layout), "spacing")
    assert row.meets == meets
    assert meets or (row.required, row.achieved) == (1.05, 1.04)


def test_too_many_kinds_miss_with_that_reason():
    assert row_of(check(mixed_design(), mixed_rings()), "feeds").meets
    report = check(mixed_design(max_feed_kinds=2), mixed_rings())
    assert not report.meets
    assert "The layout mixes 3 kinds of feed, but the design allows 2." in report.shortfalls


def test_a_ring_of_two_sizes_misses():
    layout = mixed_rings()
    layout = replace(layout, feed=np.where(np.arange(len(layout)) == 17, 2, layout.feed))
    assert "Ring 3 has more than one kind of feed." in check(mixed_design(geometry=None), layout).shortfalls
    assert layout.as_rings() is None


def test_a_feed_that_the_design_lacks_is_refused():
    with pytest.raises(InputError, match="uses feed 3, but the design has 2"):
        check(mixed_design(feeds=horns(0.7, 1)), mixed_rings())
