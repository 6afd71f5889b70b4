"""Whatever a move does to a ring table, the rings can be made to fit again."""

import numpy as np
import pytest

from crisa_core.arrays.rings import moves
from crisa_core.arrays.rings.packing import make_fit
from crisa_core.model.layout import Rings
from crisa_core.requirements.compiled import requirements_of
from tests import brute
from tests.arrays.rings.test_models import RINGS
from tests.designs import design

WANTED = design(keep_out_wl=[[1.5, 1.9]])
PLACEMENT = requirements_of(WANTED).placement


@pytest.mark.parametrize("move", [*moves.RESHAPING, moves.split], ids=lambda move: move.__name__)
@pytest.mark.parametrize("kept", [[0], [2], [0, 1], [0, 1, 2, 3, 4]], ids=str)
def test_a_reshaped_table_fits_and_its_parent_is_untouched(move, kept):
    parent = RINGS.take(np.array(kept))
    for seed in range(10):
        layout = make_fit(PLACEMENT, move(PLACEMENT, parent, np.random.default_rng(seed)), 48).layout()
        radius_wl = np.hypot(layout.x_wl, layout.y_wl)
        assert len(layout) <= 48
        assert radius_wl.max() <= WANTED.aperture_radius_wl + 1e-9
        assert not (np.abs(radius_wl - 1.7) < 0.2 - 1e-9).any()
        assert len(layout) == 1 or brute.least_spacing(layout.x_wl, layout.y_wl) >= 0.5 - 1e-9
    for name in "radius_wl", "count", "phase_deg":
        assert np.array_equal(getattr(parent, name), getattr(RINGS, name)[..., kept])


def test_two_rings_merge_at_their_centre_of_weight_with_the_phase_of_their_sum():
    pair = Rings.of(np.array([1.0, 2.0]), np.array([6, 18]), np.array([0.0, 90.0]))
    merged = moves._merge(PLACEMENT, pair, np.random.default_rng(0))
    assert (merged.radius_wl.tolist(), merged.count.tolist()) == ([1.75], [24])
    assert merged.phase_deg[0, 0] == pytest.approx(np.degrees(np.arctan(3)))


def test_the_ring_that_is_split_is_the_full_one():
    rings = Rings.of(np.array([1.0, 2.0, 3.0]), np.array([4, 25, 10]), np.array([0.0, 40.0, 90.0]))
    for seed in range(10):
        grown = moves.split(PLACEMENT, rings, np.random.default_rng(seed))
        assert (grown.radius_wl.tolist(), grown.phase_deg[0].tolist()) == ([1, 1.5, 2, 3], [0, 40, 40, 90])


def test_of_many_rings_only_the_sparsest_are_left_out():
    radius_wl = np.arange(1.0, 41)
    rings = Rings.of(radius_wl, np.where(radius_wl % 2, 12 * radius_wl, 20).astype(int), np.zeros(40))
    left_out = [set(radius_wl) - set(each.radius_wl) for each in moves.less_one_ring(rings)]
    assert left_out == [{radius} for radius in range(10, 41, 2)]
