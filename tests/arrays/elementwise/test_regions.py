"""Searches for regions: in rings and at free positions, under each condition, and with the positions held."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from crisa_core import InputError, check, load_layout, parse_design, save_layout, synthesise
from crisa_core.arrays import geometry_of
from crisa_core.arrays.elementwise.arrangements import Anywhere, Held, InRings
from crisa_core.arrays.elementwise.geometry import Elementwise
from crisa_core.arrays.protocol import Aim
from crisa_core.cli import main
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model import Rings
from crisa_core.model.study import Study
from crisa_core.model.tuning import TUNING
from crisa_core.pipeline import tuned_synthesis
from crisa_core.studies.remedies import remedies
from crisa_core.studies.tolerances import study
from tests import brute, brute_earth
from tests.designs import HOME, NEIGHBOUR, map_data, map_design
from tests.gradients import assert_gradient

SERVED = {"name": "Home", "polygons": [HOME], "min_gain_dbi": 30}
ELSEWHERE = {"name": "Elsewhere", "polygons": [[[15, 40], [28, 38], [27, 47], [17, 47]]], "min_gain_dbi": 28}
SHORT = TUNING.brief(0.2)


def searched(data, **options):
    return tuned_synthesis(parse_design(data), SHORT, **{"effort": "quick", "workers": 1} | options)


@cache
def built():
    return searched(map_data()).layout


@pytest.mark.parametrize("arrangement", [Anywhere, InRings, Held])
def test_the_gradient_is_that_of_the_penalty(arrangement):
    regions = [SERVED | {"min_eirp_dbw": 52, "max_gain_dbi": 31}, {"beyond_deg": 3, "isolation_db": 25}]
    beams = [{"regions": regions}, {"regions": [ELSEWHERE], "upper_db": [[12, -20], [90, -20]]}]
    conditions = {"band_percent": 5, "errors": {"phase_deg": 3}}
    wanted = map_design(beams=beams, geometry=None, amplifier={"power_w": 2}, conditions=conditions)
    geometry = geometry_of(wanted)
    rng = np.random.default_rng(1)
    layout = geometry.propose("fresh", geometry.starts()[0], Aim(25), rng).shape
    assert_gradient(wanted, Elementwise(wanted, TUNING, arrangement).arrangement.parametrisation(layout))


HORNS = [{"kind": "circular", "diameter_wl": each} for each in (2, 3.5)]
VARIANTS = {
    "free": {},
    "rings": {"geometry": None},
    "band and pointing": {"conditions": {"band_percent": 6, "pointing_deg": 0.15}, "spare_margin_db": 0.2},
    "bits": {"conditions": {"phase_bits": 4}},
    "bits in rings": {"conditions": {"phase_bits": 5}, "geometry": None},
    "feeds": {"element": None, "feeds": HORNS, "min_spacing_wl": 2},
    "strips and a hole": {
        "keep_out_strips": [{"angle_deg": 0, "offset_wl": 3, "width_wl": 4}],
        "keep_out_wl": [[0, 2]],
    },
    "a symmetry": {"geometry": {"kind": "free", "symmetry": 3}},
    "two beams": {"beams": [{"regions": [SERVED]}, {"regions": [ELSEWHERE]}]},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_a_search_meets_by_plain_sums(name):
    data = map_data(**VARIANTS[name])
    result = searched(data)
    layout = result.layout
    assert result.state == "meets", result.summary()
    brute_earth.assert_meets(data, layout_csv(layout))
    # 30 dBi takes at least 11 horns of 3 λ, all in phase.
    assert 8 <= len(layout) <= 45
    assert layout.ring.all() == ("geometry" not in data)
    if bits := data.get("conditions", {}).get("phase_bits"):
        steps = layout.phase_deg * 2**bits / 360
        assert steps == pytest.approx(np.rint(steps), abs=1e-6)
    if "keep_out_strips" in data:
        assert np.abs(layout.y_wl - 3).min() > 2 - 1e-4
    for ring in set(layout.ring) - {0}:
        own = layout.position_wl[layout.ring == ring]
        assert np.ptp(np.abs(own)) < 1e-6
        assert len(own) == 1 or abs(own.sum()) < 1e-6


@pytest.mark.slow
def test_a_search_with_errors_has_its_yield_in_plain_trials():
    data = map_data(conditions={"errors": {"phase_deg": 5, "yield_percent": 80}})
    result = searched(data)
    gains = np.exp(1j * np.radians(np.random.default_rng(3).normal(0, 5, (len(result.layout), 600))))
    assert result.state == "meets"
    assert np.mean(brute_earth.rooms_db(data, layout_csv(result.layout), gains=gains)[0].min(axis=0) > 0) > 0.78


@pytest.mark.slow
def test_a_mask_beside_regions_bounds_what_spills_past_the_earth():
    mask = {"upper_db": [[12, -9], [90, -9]], "lower_db": [[0, 0]]}
    data = map_data(beams=[{"regions": [SERVED], **mask}])
    result = searched(data)
    assert result.state == "meets"
    brute_earth.assert_meets(data, layout_csv(result.layout))
    assert brute.judge(data, layout_csv(result.layout))[0] > -0.01


@pytest.mark.slow
def test_the_layout_is_the_same_on_any_number_of_cores():
    assert layout_csv(searched(map_data(), workers=2).layout) == layout_csv(built())


@pytest.mark.slow
def test_after_an_edit_new_phases_come_first_for_the_same_positions():
    heard = []
    moved = map_data(SERVED | {"polygons": [[[-14, 34], *HOME[1:]]]}, {"polygons": [NEIGHBOUR], "isolation_db": 15})
    result = searched(moved, start=built(), progress=lambda step: heard.append(step.best))
    first = next(filter(None, heard))
    assert first.layout.position_wl == pytest.approx(built().position_wl)
    assert first.report.margin_db > check(parse_design(moved), built()).margin_db
    assert result.state == "meets"


@pytest.mark.slow
@pytest.mark.parametrize(("floor_dbi", "status"), [(28, 0), (36, 1)])
def test_a_built_array_gets_new_phases_or_is_told_how_far_it_falls_short(tmp_path, capsys, floor_dbi, status):
    data = map_data(ELSEWHERE | {"min_gain_dbi": floor_dbi})
    (tmp_path / "new.json").write_text(json.dumps(data))
    save_layout(tmp_path / "built.csv", built())
    flags = ["--start", str(tmp_path / "built.csv"), "--hold-positions", "--effort", "quick", "--out", str(tmp_path)]
    assert main(["design", str(tmp_path / "new.json"), *flags, "--workers", "1"]) == status
    assert load_layout(tmp_path / "layout.csv").position_wl == pytest.approx(built().position_wl, abs=1e-6)
    (room_db,), _ = brute_earth.rooms_db(data, (tmp_path / "layout.csv").read_text())
    assert json.loads((tmp_path / "report.json").read_text())["beams"][0]["margin_db"] == pytest.approx(
        room_db, abs=0.02
    )
    assert room_db > brute_earth.rooms_db(data, layout_csv(built()))[0][0] + 1
    assert ("the least gain misses by" in capsys.readouterr().out) == bool(status)


@pytest.mark.slow
def test_a_start_keeps_its_feed_and_one_that_is_too_large_is_never_shown():
    data = map_data(element=None, feeds=[HORNS[0], {"kind": "circular", "diameter_wl": 3}], min_spacing_wl=2)
    heard = []
    searched(data, start=replace(built(), feed=2), progress=lambda step: heard.append(step.best))
    first = next(filter(None, heard))
    assert (first.layout.feed, first.state, len(first.layout)) == (2, "meets", len(built()))

    heard = []
    miss = searched(map_data(), start=built(), elements=5, progress=lambda step: heard.append(step.best))
    assert {len(each.layout) for each in [miss, *filter(None, heard)]} == {5}
    assert miss.advice.startswith("Most likely the element count binds")


def test_rings_that_are_all_in_phase_are_a_start_like_any_other():
    rings = Rings.of(np.array([0, 3.1, 6.2]), np.array([1, 6, 12]), np.zeros(3))
    geometry = geometry_of(map_design(SERVED, geometry=None))
    smaller = geometry.refine(
        geometry.propose("retouch", geometry.adopt(rings.layout()), Aim(18), np.random.default_rng(0)), Aim(18)
    )
    assert (smaller.elements, smaller.passes) == (18, True)


@pytest.mark.slow
def test_trial_shifters_get_phases_that_beat_plain_rounding():
    """The beam is steered off the aim, so that its phases run through every step."""
    data = map_data(ELSEWHERE)
    steered = searched(data, start=built(), hold_positions=True).layout
    studied = study(parse_design(data), steered, Study(bits=2))
    layouts = steered.quantised(2), studied.layout
    summed_db = [brute_earth.rooms_db(data, layout_csv(each))[0].min() for each in layouts]
    section = studied.sections["quantised"]
    assert [section["rounded_margin_db"], section["margin_db"]] == pytest.approx(summed_db, abs=0.05)
    assert summed_db[1] > summed_db[0]
    assert studied.layout.phase_deg % 90 == pytest.approx(0)


def test_what_cannot_be_held_or_searched_is_refused():
    refusals = [
        (map_design(), {"hold_positions": True}, "needs a layout to hold"),
        (map_design(), {"method": "complex"}, "no source to taper"),
        (map_design(geometry=None), {"start": built()}, "not made of labelled, even rings"),
    ]
    for wanted, options, words in refusals:
        with pytest.raises(InputError, match=words):
            synthesise(wanted, **options)


@pytest.mark.slow
def test_a_miss_by_an_isolation_close_to_the_coverage_is_explained_and_the_changes_offered_meet():
    close = {"name": "Next door", "polygons": [[[23, 44], [30, 44], [30, 52], [23, 52]]], "isolation_db": 27}
    wanted = map_design(SERVED, close, aperture_radius_wl=9)
    miss = searched(wanted.to_dict())
    assert miss.state == "misses"
    assert miss.advice.startswith("Most likely the gap binds: Next door lies only ")
    remedy = next(remedies(wanted, miss, TUNING.with_work(0.05), None, 1))
    brute_earth.assert_meets(remedy.design.to_dict(), layout_csv(remedy.result.layout))
    assert geometry_of(map_design()).own_guess(miss) is None
    assert "40 dBi over Home is out of reach" in geometry_of(map_design(SERVED | {"min_gain_dbi": 40})).own_guess(miss)
