"""The guess at which whole counts ripple least, against direct sums."""

import numpy as np
import pytest

from crisa_core.arrays.rings import moves
from crisa_core.arrays.rings.parity import likeliest
from crisa_core.model.layout import Rings
from crisa_core.requirements.compiled import requirements_of
from tests.designs import design

WANTED = design({"upper_db": [[0, 0], [20, 0], [20, -15], [90, -15]], "lower_db": [[0, 0]]}, aperture_radius_wl=5)


def sparse_rings(rng):
    radius_wl = np.arange(1, 5) + rng.uniform(-0.2, 0.2, 4)
    return Rings.of(radius_wl, np.array([6, 9, 11, 12]) + rng.uniform(-1, 1, 4), np.zeros(4))


def sidelobe_db(rings):
    layout = rings.layout()
    u, phi = np.linspace(np.sin(np.radians(20)), 1, 40)[:, None, None], np.linspace(0, np.pi, 120)[:, None]
    field = np.exp(2j * np.pi * u * (layout.x_wl * np.cos(phi) + layout.y_wl * np.sin(phi))).mean(axis=2)
    return 20 * np.log10(np.abs(field).max())


def test_the_likeliest_rounding_has_lower_sidelobes_than_a_random_one():
    rng, gains_db = np.random.default_rng(0), []
    for _ in range(12):
        rings = sparse_rings(rng)
        options = moves.roundings(requirements_of(WANTED).placement, rings, 38, rng, 12)
        gains_db.append(
            np.mean([sidelobe_db(each) for each in options]) - sidelobe_db(likeliest(WANTED, rings, options))
        )
    assert np.mean(gains_db) > 0.2


@pytest.mark.parametrize("elements", [3, 20, 38])
def test_every_rounding_has_whole_counts_within_the_total(elements):
    rng = np.random.default_rng(elements)
    for option in moves.roundings(requirements_of(WANTED).placement, sparse_rings(rng), elements, rng, 12):
        assert len(option.layout()) == option.count.sum() <= elements
