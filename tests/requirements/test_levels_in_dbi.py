"""Masks whose bounds are levels of directivity: the verdict against plain sums, and searches that meet them."""

import numpy as np
import pytest

from crisa_core import InputError, check, parse_design, synthesise
from crisa_core.analysis.monte_carlo import draw
from crisa_core.analysis.tables import table_for
from crisa_core.analysis.verdict import monte_carlo
from crisa_core.io.exports import export
from crisa_core.io.layout_csv import layout_csv
from tests import brute
from tests.designs import IN_DBI, design, layout_of, random_layout

HORN = {"kind": "circular", "diameter_wl": 0.5}
AT_A_LOW_LEVEL = IN_DBI | {"upper_db": [[0, 14], [30, 14], [30, 3], [90, 3]], "lower_db": [[0, 12], [11, 12]]}
ON_A_LINE = {
    "level_unit": "dbi",
    "upper_db": [[-90, -3], [-28, -3], [-28, 11], [28, 11], [28, -3], [90, -3]],
    "lower_db": [[-10, 8.5], [10, 8.5]],
}


def raised(beam, step_db):
    return beam | {name: [[angle, level + step_db] for angle, level in beam[name]] for name in ("upper_db", "lower_db")}


def test_one_element_has_the_margin_of_its_closed_form():
    # A field of cos θ has a directivity of 6 cos² θ.
    beam = {"level_unit": "dbi", "upper_db": [[0, 9], [90, 9]], "lower_db": [[0, 6], [30, 6]]}
    report = check(design(beam, element={"kind": "cosine", "exponent": 1}), layout_of([0], [0], [1]))
    upper_rows = [row for row in report.compliance if row.kind == "upper"]
    (lower,) = (row for row in report.compliance if row.kind == "lower")
    assert report.margin_db == lower.margin == pytest.approx(10 * np.log10(4.5) - 6, abs=0.001)
    assert [row.achieved for row in upper_rows] == pytest.approx(10 * np.log10([6, 4.5]), abs=0.001)
    assert (lower.unit, "held against directivity" in " ".join(report.notes)) == ("dBi", True)


@pytest.mark.parametrize(("step_db", "kind"), [(-3, "upper"), (3, "lower")])
def test_a_pattern_of_the_right_shape_misses_at_the_wrong_level_and_says_so(step_db, kind):
    beam = {"level_unit": "dbi", "upper_db": [[0, 4], [90, 4]], "lower_db": [[0, 2], [30, 2]]}
    alone = layout_of([0], [0], [1])
    assert check(design(beam), alone).meets
    assert check(design(raised(beam, step_db) | {"level_unit": "db"}), alone).meets
    report = check(design(raised(beam, step_db)), alone)
    assert {row.kind for row in report.compliance if not row.meets} == {kind}
    assert "3.01 dBi against a bound of" in report.summary()


@pytest.mark.parametrize("seed", range(4))
def test_the_margin_over_band_and_scan_is_that_of_plain_sums(seed):
    beam = raised(IN_DBI, [-12, 0, 0, 6][seed]) | {"lower_db": [[0, [2, 5, 14, 20][seed]], [4, 2]]}
    wanted = design(beam, element=HORN, conditions={"band_percent": 6, "scan_deg": 12})
    layout = random_layout(seed, 25, 2)
    report = check(wanted, layout).beams[0]
    theta, phi = np.radians(report.tightest_steering_deg)
    tightest = 1 + report.tightest_frequency_percent / 100, np.sin(theta) * np.exp(1j * phi)
    others = [(ratio, np.sin(np.radians(12)) * np.exp(1j * turn)) for ratio in (0.97, 1.03) for turn in range(3)]
    margins_db = [brute.judge_at(wanted.to_dict(), layout_csv(layout), *point)[0] for point in [tightest, *others]]
    assert [margins_db[0], min(margins_db)] == pytest.approx([report.margin_db] * 2, abs=0.03)


@pytest.mark.parametrize("step_db", [0, 7])
def test_each_build_has_the_margin_of_plain_sums(step_db):
    beam = raised(IN_DBI | {"lower_db": [[0, 14], [4, 14]]}, step_db)
    wanted = design(beam, conditions={"errors": {"phase_deg": 8, "amplitude_db": 0.5}})
    layout = random_layout(1, 25, 2)
    fast_db = monte_carlo(wanted, layout, 8, 3).margin_db
    gains, _ = draw(layout, wanted.conditions.errors, 8, 3)
    true_db = np.array([brute.judge_at(wanted.to_dict(), layout_csv(layout), spoil=each)[0] for each in gains.T])
    assert fast_db == pytest.approx(true_db, abs=0.15)
    assert fast_db.mean() <= true_db.mean()


@pytest.mark.slow
@pytest.mark.parametrize(
    "wanted",
    [
        design(IN_DBI),
        design(AT_A_LOW_LEVEL),
        design(IN_DBI, geometry={"kind": "free"}, aperture_radius_wl=2.5),
        design(ON_A_LINE, geometry={"kind": "sparse-linear"}),
        design(raised(ON_A_LINE, -1.5), geometry={"kind": "linear", "elements": 12, "spacing_wl": 0.5}),
    ],
    ids=["rings", "rings at a low level", "free", "sparse line", "even line"],
)
def test_a_search_meets_by_plain_sums(wanted):
    result = synthesise(wanted, effort="quick")
    assert result.report.meets, result.summary()
    assert brute.judge_at(wanted.to_dict(), layout_csv(result.layout))[0] >= -0.005


def test_bounds_that_are_too_low_for_their_shape_are_missed_by_what_plain_sums_say_and_their_level_is_named():
    # Only a pattern that hugged two thirds of this upper bound, everywhere, would radiate all of its power.
    wanted = design(raised(IN_DBI, -3))
    result = synthesise(wanted, effort="quick")
    margin_db = brute.judge_at(wanted.to_dict(), layout_csv(result.layout))[0]
    assert result.report.margin_db == pytest.approx(margin_db, abs=0.03)
    assert (result.report.meets, "upper bound's level binds" in result.advice) == (False, True)


@pytest.mark.slow
def test_a_search_and_its_rounded_tables_meet_under_scan():
    beam = ON_A_LINE | {"lower_db": [[-8, 8], [8, 8]]}
    wanted = design(beam, geometry={"kind": "sparse-linear"}, conditions={"scan_deg": 8, "phase_bits": 5})
    result = synthesise(wanted, effort="quick")
    assert result.report.meets, result.summary()
    steered = table_for(wanted, result.layout, (7.3, 0)).set_in(result.layout)
    shift = complex(np.sin(np.radians(7.3)))
    unsteer = np.exp(2j * np.pi * steered.x_wl * shift.real)
    assert brute.judge_at(wanted.to_dict(), layout_csv(steered), shift=shift, spoil=unsteer)[0] >= -0.005


def test_more_directivity_than_any_source_has_is_named_in_the_advice():
    result = synthesise(design(raised(IN_DBI, 8)), method="complex")
    assert (result.state, "lower bound's level binds" in result.advice) == ("misses", True)


def test_the_unit_is_stored_only_when_it_is_dbi_and_the_report_uses_it():
    assert "level_unit" not in design().to_dict()["beams"][0]
    assert parse_design(design(IN_DBI).to_dict()).beams[0].level_unit == "dbi"
    assert "14.5 dBi from 0° to 11°" in export("report", design(IN_DBI), random_layout(0))[1].decode()
    with pytest.raises(InputError, match="level_unit is 'dBW'; use 'db' or 'dbi'"):
        design(IN_DBI | {"level_unit": "dBW"})
