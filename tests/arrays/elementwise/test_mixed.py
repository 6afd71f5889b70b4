"""The models and the searches of a mix of feeds."""

from dataclasses import replace

import numpy as np
import pytest

from crisa_core import InputError, check, parse_design, synthesise
from crisa_core.arrays.elementwise.geometry import Elementwise
from crisa_core.arrays.elementwise.sizes import Sizes
from crisa_core.arrays.mixed_rings import MixedFractionalModel
from crisa_core.arrays.protocol import Aim
from crisa_core.model.tuning import TUNING
from crisa_core.pipeline import tuned_synthesis
from crisa_core.studies.prices import price_conditions
from crisa_core.studies.remedies import remedies
from tests import brute_mixed
from tests.designs import FLAT_TOP, SPOT, horns, map_data, mixed_data, mixed_design, mixed_rings
from tests.gradients import assert_gradient

ALL = np.arange(1, 4)
MOVING = {"band_percent": 4, "scan_deg": 5}
ON_A_MAP = map_data(element=None, feeds=horns(2, 3, 4.2), max_feed_kinds=2, min_spacing_wl=2)


@pytest.mark.parametrize(
    "data",
    [
        mixed_data(conditions=MOVING | {"errors": {"phase_deg": 3}}),
        mixed_data(SPOT | {"min_directivity_dbi": 25}, conditions=MOVING, geometry=None),
        ON_A_MAP | {"feeds": horns(0.7, 1, 1.4), "min_spacing_wl": 0.5},
    ],
)
def test_the_gradient_is_that_of_the_penalty(data):
    design = parse_design(data).mixing(ALL)
    # For regions the power is read from a table of pairs, whose slope changes a little from one row to the next.
    tolerance = 0.05 if design.has_regions else 0.01
    assert_gradient(design, Elementwise(design, TUNING).arrangement.parametrisation(mixed_rings()), 3e-3, tolerance)


def test_the_fractional_jacobian_is_that_of_its_rows():
    rings = mixed_rings().as_rings()
    design = mixed_design(SPOT | {"min_directivity_dbi": 25}, conditions=MOVING, geometry=None).mixing(ALL)
    model = MixedFractionalModel(design, replace(rings, count=rings.count + np.array([0, 0.3, 0.4])), 1.0, Aim(18))
    residuals, jacobian = model.penalty(model.x).rows()
    step = 1e-7 * model.scale * np.random.default_rng(0).normal(size=len(model.x))
    assert model.penalty(model.x + step).rows()[0] - residuals == pytest.approx(jacobian() @ step, rel=0.02, abs=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_sizes_grow_outwards_and_never_pass_the_limit_on_kinds(seed):
    design = mixed_design(feeds=horns(1.4, 0.5, 2, 0.7, 1), max_feed_kinds=2).mixing(np.arange(1, 6))
    sizes, rng = Sizes(design), np.random.default_rng(seed)
    rho_wl = np.linspace(0, 5, 200)
    taper = sizes.taper(rho_wl, np.exp(-(rho_wl**2) / 12), (np.arange(50) + 0.5) / 50, 50, 0.8, rng)
    assert (np.diff(sizes.rank(taper.feed)) >= 0).all()
    feed = taper.feed
    for step in range(60):
        feed = sizes.neighbour(feed, taper.rho_wl, feed, is_bold=step % 2 == 0, rng=rng)
        assert len(np.unique(feed)) <= 2


@pytest.mark.slow
@pytest.mark.parametrize("geometry", [{"kind": "free"}, None], ids=["free", "rings"])
def test_a_mix_meets_by_plain_sums_and_is_no_larger_than_one_size(geometry):
    data = mixed_data(geometry=geometry, feeds=horns(1, 1.4), conditions={"scan_deg": 4}, aperture_radius_wl=3.5)
    design = parse_design(data)
    tuning = TUNING.with_work(0.1).brief(1)
    result = tuned_synthesis(design, tuning, effort="quick")
    assert result.report.meets
    assert len(result.layout) <= len(tuned_synthesis(design.replace(max_feed_kinds=1), tuning, effort="quick").layout)
    margin_db, directivity_dbi = brute_mixed.judge_at(data, result.layout, shift=0.0697j)
    assert margin_db > -0.01
    assert directivity_dbi > 20.99
    assert (result.layout.as_rings() is None) == bool(geometry)


@pytest.mark.slow
@pytest.mark.parametrize("geometry", [{"kind": "free"}, None], ids=["free", "rings"])
def test_several_beams_share_a_mix(geometry):
    wide = FLAT_TOP | {"upper_db": [[0, 2], [26, 2], [26, -10], [90, -10]], "lower_db": [[0, -2], [9, -2]]}
    data = mixed_data(SPOT, wide, geometry=geometry)
    result = synthesise(parse_design(data).mixing(ALL), effort="quick")
    assert result.report.meets
    assert min(brute_mixed.judge_at(data, result.layout, beam=beam)[0] for beam in (0, 1)) > -0.01


@pytest.mark.slow
@pytest.mark.parametrize("geometry", [{"kind": "free"}, None], ids=["free", "rings"])
def test_regions_are_served_by_a_mix_whose_phases_can_be_found_anew(geometry):
    design = parse_design(ON_A_MAP | {"geometry": geometry})
    result = synthesise(design.mixing(ALL), effort="quick")
    assert result.report.meets
    assert len(result.layout.feeds_used) <= 2
    held = synthesise(design, start=result.layout, hold_positions=True, effort="quick")
    assert held.report.meets
    assert held.layout.feeds.tolist() == result.layout.feeds.tolist()


@pytest.mark.slow
@pytest.mark.any_layout
def test_a_mixed_start_with_too_many_kinds_is_mended():
    result = synthesise(mixed_design(max_feed_kinds=2), start=mixed_rings(), effort="quick")
    assert result.report.meets
    assert len(result.layout.feeds_used) <= 2


@pytest.mark.slow
def test_a_mix_that_misses_gets_advice_prices_and_checked_remedies():
    design = mixed_design(SPOT | {"min_directivity_dbi": 22.5}, geometry=None, conditions={"scan_deg": 3})
    tuning = TUNING.with_work(0.02)
    miss = tuned_synthesis(design.mixing(ALL), tuning.brief(1), elements=18, start=mixed_rings(), effort="quick")
    assert miss.state == "misses"
    assert "Most likely" in miss.advice
    remedy = next(remedies(design, replace(miss, layout=mixed_rings()), tuning, 18, 1))
    assert check(parse_design(remedy.design.to_dict()), remedy.result.layout).meets
    design = design.replace(beams=[SPOT])
    assert price_conditions(design, mixed_rings(), tuning, 1, lambda _: None).prices[0].margin_db > 0


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"geometry": {"kind": "sparse-linear"}}, "only rings or free positions mix feeds"),
        ({"geometry": None, "aperture_radius_wl": 90}, "past the limit of 80 λ"),
    ],
)
def test_what_cannot_mix_is_refused(fields, words):
    with pytest.raises(InputError, match=words):
        synthesise(mixed_design(**fields))
