"""Counts with a common odd symmetry, against direct sums."""

import numpy as np
import pytest

from crisa_core import preset
from crisa_core.arrays import geometry_of
from crisa_core.arrays.protocol import Aim, Candidate
from crisa_core.arrays.rings.fractional import USUAL, settle_fractional
from crisa_core.arrays.rings.symmetry import joined, order_of, parted, reorderings, symmetrised
from crisa_core.model.layout import Rings
from tests import brute

WANTED = preset("flat-top-3deg")
RADIUS_WL = np.array([0, 1.4, 2.4, 3.7, 4.8, 6, 10.8, 12.2])


def rings_of(*counts):
    phase_deg = [0, 0, 0, 0, 0, 0, 180, 180][: len(counts)]
    return Rings.of(RADIUS_WL[: len(counts)], np.array(counts), np.array(phase_deg, float))


def level(rings, u, phi):
    layout = rings.layout()
    weights = np.exp(1j * np.radians(layout.phase_deg[0]))
    return np.abs(brute.field(layout.x_wl, layout.y_wl, weights, u * np.cos(phi), u * np.sin(phi)))


@pytest.mark.parametrize(
    ("counts", "order"),
    [((1, 8, 21, 21), 21), ((1, 8, 14, 28), 7), ((1, 8, 30, 45), 15), ((1, 8, 16, 32), 0), ((1, 9, 12), 0), ((1,), 0)],
)
def test_the_order_is_the_odd_part_of_what_the_outer_rings_share(counts, order):
    assert order_of(rings_of(*counts)) == order


@pytest.mark.parametrize("seed", range(8))
def test_the_pattern_of_the_tied_rings_repeats_at_the_order(seed):
    rng = np.random.default_rng(seed)
    real = rings_of(1, *(np.array([9, 14, 20, 22, 23, 24, 22]) + rng.uniform(-1, 1, 7)))
    rings, order = symmetrised(WANTED, geometry_of(WANTED).placement, real, 140, rng)
    tied, rest = parted(rings, order)
    assert order % 2 == 1
    assert tied.radius_wl[-2:] == pytest.approx(RADIUS_WL[-2:])
    assert joined(tied, rest).count == pytest.approx(rings.count)
    u, phi = rng.uniform(0.3, 1, 50), rng.uniform(0, 2 * np.pi, 50)
    assert level(tied, u, phi + 2 * np.pi / order) == pytest.approx(level(tied, u, phi), abs=1e-6)


@pytest.mark.parametrize(
    ("counts", "elements", "orders"),
    [
        ((1, 10, 15, 21, 21, 21, 21, 21), 141, [23, 21]),
        ((1, 10, 15, 21, 21, 21, 21, 21), 125, [19, 17]),
        ((1, 10, 15, 21, 21, 21, 21, 21), 60, []),
        ((1, 10, 15, 20, 22, 24, 21, 21), 150, []),  # too few share it
        ((1, 7, 12, 18, 27, 30, 18, 27), 150, []),  # from 9 to 11 is too far
    ],
)
def test_a_symmetry_steps_to_the_orders_that_a_count_allows(counts, elements, orders):
    found = list(reorderings(rings_of(*counts), elements))
    assert [rings.count.tolist() for rings, _ in found] == [[1, 10, 15, *[order] * 5] for order in orders]
    assert [order for _, order in found] == orders


def test_held_rings_keep_their_counts_while_the_rest_settle():
    start = rings_of(1, 6, 12, 21, 21, 21, 21, 21)
    settled = settle_fractional(WANTED, start, Aim(140), 0.8, USUAL, start.count == 21).shape
    assert settled.count[3:].tolist() == [21] * 5
    assert settled.count[1:3].sum() > 19


@pytest.mark.parametrize("move", ["reshape", "prune", "resize", "retouch"])
def test_every_move_from_a_symmetric_parent_gives_whole_rings_in_order(move):
    geometry, parent = geometry_of(WANTED), Candidate(rings_of(1, 10, 15, 21, 21, 21, 21, 21))
    for seed, elements in enumerate([20, 106, 128, 131, 150]):
        rings = geometry.propose(move, parent, Aim(elements, least_slack=-1e3), np.random.default_rng(seed)).shape
        assert len(rings.layout()) == rings.count.sum() <= elements
        assert (np.diff(rings.radius_wl) >= 0).all()
