"""Beams that are on at once: their lattice, their verdict, their search and their files."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from crisa_core import InputError, check, cover_with_spots, parse_design, preset
from crisa_core.arrays.elementwise.advice import foreseen
from crisa_core.arrays.elementwise.parametrisation import Parametrisation
from crisa_core.io.columns import Units
from crisa_core.io.design_file import preset_file
from crisa_core.io.earth.payload_map import PayloadMap
from crisa_core.io.exports import export
from crisa_core.io.layout_reader import read_layout
from crisa_core.io.saved_layout import layout_from_dict
from crisa_core.model.tuning import TUNING
from crisa_core.pipeline import tuned_synthesis
from crisa_core.requirements.earth.spots import colours_for
from crisa_core.studies.relaxations import dials
from tests import brute_earth, brute_mixed
from tests.designs import NEIGHBOUR, horns, map_data
from tests.gradients import assert_gradient
from tests.spots import generated, patch, small_payload, steered

SPARED = [{"polygons": [NEIGHBOUR], "max_gain_dbi": 15}, {"beyond_deg": 4, "isolation_db": 8}]


def rays(design, places):
    uv = brute_earth.directions(design.to_dict()["orbit"], places)
    return np.column_stack([uv.real, uv.imag, np.sqrt(1 - np.abs(uv) ** 2)])


def centres(design):
    return [beam.regions[0].spot.centre_deg for beam in design.beams]


def searched(design, **options):
    return tuned_synthesis(design, TUNING.with_work(0.3), effort="quick", workers=1, **options)


@pytest.mark.parametrize("colours", [1, 3, 4, 7])
@pytest.mark.parametrize(("orbit", "width_deg"), [({}, 0.9), ({"altitude_km": 1500, "latitude_deg": 28}, 14)])
def test_spots_cover_their_area_and_rivals_are_a_reuse_distance_apart(colours, orbit, width_deg):
    area = patch(178, 30, 7)
    wanted = parse_design(map_data(area, orbit={"longitude_deg": 175} | orbit))
    spots = cover_with_spots(wanted, width_deg=width_deg, colours=colours)
    axes = rays(spots, centres(spots))
    ground = shapely.get_coordinates(shapely.Polygon(area["polygons"][0]).segmentize(0.2))
    places = np.vstack([ground, ground[:-1:3] / 2 + np.roll(ground[:-1:3], 20, axis=0) / 2])
    assert np.degrees(np.arccos((rays(spots, places) @ axes.T).max(axis=1))).max() < 1.001 * width_deg / 2
    apart_deg = np.degrees(np.arccos((axes @ axes.T).clip(-1, 1))) + 99 * np.eye(len(axes))
    for each in [beam.colour for beam in spots.beams], colours_for(spots.orbit, centres(spots), colours):
        assert set(each) == set(range(1, colours + 1))
        least_deg = apart_deg[np.equal.outer(each, each)].min()
        assert least_deg == pytest.approx(np.sqrt(3 * colours) / 2 * width_deg, rel=0.1)


def test_spots_keep_what_is_spared_and_stay_on_the_earth_at_its_limb():
    wanted = parse_design(map_data(patch(10, 20, 3), *SPARED, orbit={"longitude_deg": -20}))
    spots = cover_with_spots(wanted, "Norway", width_deg=0.5, min_gain_dbi=20)
    assert len(rays(spots, centres(spots))) == len(spots.beams) > 3
    assert {beam.regions[1:] for beam in spots.beams} == {wanted.beams[0].regions[1:]}


@pytest.mark.parametrize(
    ("asked", "words"),
    [({"width_deg": 0.05}, "more than 256"), ({"colours": 5}, "colours is 5"), ({"countries": "Japan"}, "in sight")],
)
def test_spots_that_cannot_be_laid_are_refused(asked, words):
    with pytest.raises(InputError, match=words):
        cover_with_spots(parse_design(map_data()), **asked)


@pytest.mark.parametrize("seed", [pytest.param(each, marks=[pytest.mark.slow] * (each > 2)) for each in range(20)])
def test_gain_and_ci_are_those_of_plain_sums(seed):
    design = generated(seed)
    layout = steered(design, 40, seed)
    report = check(design, layout)
    for beam, (judged, (gain_dbi, ci_db)) in enumerate(
        zip(report.beams, brute_earth.payload_db(design.to_dict(), layout), strict=True)
    ):
        assert judged.min_gain_dbi == pytest.approx(gain_dbi, abs=0.05)
        assert judged.min_ci_db == (pytest.approx(ci_db, abs=0.05) if design.rivals_of(beam) else None)


def test_the_ci_of_mixed_horns_is_that_of_plain_sums():
    design = small_payload(feeds=horns(3, 4), max_feed_kinds=2)
    layout = replace(steered(design, 24), feed=1 + np.arange(24) // 15)
    towards = brute_earth.samples(data := design.to_dict(), data["beams"][0]["regions"][0])
    own, *rivals = (brute_mixed.directivity(data["feeds"], layout, beam=b)(towards) for b in [0, *design.rivals_of(0)])
    ci_db = own - 10 * np.log10(np.sum(10 ** (np.array(rivals) / 10), axis=0))
    assert check(design, layout).beams[0].min_ci_db == pytest.approx(ci_db.min(), abs=0.05)


def test_beams_that_are_on_at_once_share_the_power():
    design = small_payload(amplifier={"power_w": 2})
    judged = check(design, steered(design, 20)).beams[0]
    assert judged.min_eirp_dbw - judged.min_gain_dbi == pytest.approx(10 * np.log10(40 / len(design.beams)), abs=0.002)


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"conditions": {"band_percent": 4, "pointing_deg": 0.1}},
        {"conditions": {"errors": {"phase_deg": 5, "amplitude_db": 0.5}}},
        {"feeds": horns(3, 4), "max_feed_kinds": 2},
    ],
)
@pytest.mark.parametrize("is_held", [False, True])
def test_the_gradient(fields, is_held):
    design = small_payload(**fields)
    design = design.replace(beams=[beam | {"regions": beam["regions"] + SPARED} for beam in design.to_dict()["beams"]])
    layout = steered(design, 18)
    layout = replace(layout, feed=1 + np.arange(18) // 12) if design.feeds else layout
    free = Parametrisation.in_orbits(layout, np.arange(18), ties_phases=False)
    assert_gradient(design, Parametrisation.held(layout) if is_held else free, tolerance=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    "fields",
    [
        {"conditions": {"band_percent": 4, "pointing_deg": 0.1}},
        {"conditions": {"phase_bits": 4}},
        {"geometry": None},
        {"geometry": {"kind": "free", "symmetry": 3}},
    ],
)
def test_a_search_meets_by_plain_sums(fields):
    design = small_payload(**fields)
    result = searched(design)
    assert result.report.meets
    assert (brute_earth.payload_db(design.to_dict(), result.layout).min(axis=0) > [27.99, 11.99]).all()
    if bits := design.conditions.phase_bits:
        codes = result.layout.phase_deg / 360 * 2**bits
        assert codes == pytest.approx(np.rint(codes), abs=1e-4)


@pytest.mark.slow
def test_a_search_with_mixed_horns_meets():
    assert searched(small_payload(feeds=horns(3, 4), max_feed_kinds=2)).report.meets


@pytest.mark.slow
def test_the_yield_is_that_of_plain_sums():
    design = small_payload(conditions={"errors": {"phase_deg": 5, "yield_percent": 80}})
    result = searched(design)
    assert result.report.meets
    errors = np.exp(1j * np.radians(5) * np.random.default_rng(1).normal(size=(60, len(result.layout))))
    passed = [
        (brute_earth.payload_db(design.to_dict(), result.layout, each).min(axis=0) > [28, 12]).all() for each in errors
    ]
    assert 100 * np.mean(passed) == pytest.approx(result.report.yield_percent, abs=12)


def test_own_phases_beat_steering_with_the_positions_held():
    design = small_payload(min_ci_db=16)
    built = steered(design, 24, phase_error_deg=0)
    result = searched(design, start=built, hold_positions=True)
    assert (check(design, built).meets, result.report.meets) == (False, True)
    assert result.layout.position_wl == pytest.approx(built.position_wl)
    assert brute_earth.payload_db(design.to_dict(), result.layout)[:, 1].min() > 15.99


def test_the_advice_may_recolour_or_lower_the_ci_of_every_spot():
    design = small_payload(min_ci_db=30)
    changes = [each for dial in dials(design, check(design, steered(design, 20))).specification for each in dial]
    recoloured = next(each.design for each in changes if each.words.startswith("Use 4 colours"))
    assert {beam.colour for beam in recoloured.beams} == {1, 2, 3, 4}
    lowered = next(each.design for each in changes if "C/I" in each.words)
    (level_db,) = {beam.regions[0].min_ci_db for beam in lowered.beams}
    assert level_db < 30


def test_the_preset_is_solved_and_its_map_and_files_agree_with_its_verdict():
    design, (layout, _) = preset("europe-spots"), layout_from_dict(preset_file("europe-spots")["layout"])
    report = check(design, layout)
    assert report.meets
    overview = PayloadMap(design, layout)
    for quantity, least in ("gain", 43), ("ci", 18):
        assert least <= overview.levels[quantity][overview.is_served].min() < least + 0.5
        assert overview.bands(quantity)[0].level == least
    page = export("report", design, layout)[1].decode()
    assert page.count("<td>Spot ") >= len(design.beams)
    assert f"{overview.percentiles('ci')[1]:.1f} at the 50th" in page
    features = json.loads(export("footprints", design, layout)[1])["features"]
    assert {each["properties"]["beam"] for each in features} == {beam.name for beam in design.beams}


def test_one_table_has_the_codes_of_every_beam_and_reads_back():
    design = small_payload(conditions={"phase_bits": 3})
    layout = steered(design, 9)
    layout = replace(layout, phase_deg=45 * np.rint(layout.phase_deg / 45))
    content = export("beams", design, layout)[1]
    rows = list(csv.DictReader(io.StringIO(content.decode())))
    codes = [[int(row[f"code_{beam + 1}"]) for row in rows] for beam in range(layout.beams)]
    assert codes == (layout.phase_deg / 45 % 8).tolist()
    assert read_layout(content, Units()).layout.weights(layout.beams - 1) == pytest.approx(
        layout.weights(layout.beams - 1)
    )


def test_the_guess_names_two_spots_of_one_colour_that_lie_too_close():
    design = small_payload(min_ci_db=30)
    crowded = design.replace(beams=[beam | {"colour": 1} for beam in design.to_dict()["beams"]])
    assert next(foreseen(crowded, 100)).startswith("Most likely the colours bind: Spot ")
    assert not any(
        "colours" in each for each in foreseen(small_payload(min_ci_db=3).replace(aperture_radius_wl=70), 100)
    )
