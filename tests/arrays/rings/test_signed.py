"""Signed rings, against an independent solver and closed forms."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.special import j0

from crisa_core.arrays.rings.signed import signed_rings, without_thin_rings
from crisa_core.model import Rings
from crisa_core.requirements.cases import Case
from tests.designs import design

RADII_WL = np.arange(0, 6.1, 0.5)
ROOM = np.maximum(np.floor(4 * np.pi * RADII_WL), 1)
RING_BEAM = {
    "upper_db": [[0, -11], [2.6, -11], [2.6, 1], [15, 1], [15, -14], [90, -14]],
    "lower_db": [[7, -1], [10, -1]],
}


def case_of(beam):
    return Case.of(design(beam, aperture_radius_wl=6, element={"kind": "isotropic"}), 0)


def signed(rings):
    return rings.count * np.cos(np.radians(rings.phase_deg[0]))


def test_a_lenient_pencil_has_all_its_elements_in_phase():
    case = case_of({"upper_db": [[20, -6], [90, -6]], "lower_db": [[0, 0]]})
    assert signed(signed_rings(case, RADII_WL, ROOM, 80, 0)).sum() == pytest.approx(80, abs=4)


def test_a_ring_shaped_beam_changes_sign_and_is_as_high_as_another_solver_can_make_it():
    rings = signed_rings(case_of(RING_BEAM), RADII_WL, ROOM, 70, 0)
    theta_deg = np.linspace(0, 90, 901)
    upper = 10 ** (np.select([theta_deg <= 2.6, theta_deg < 15], [-11, 1], -14) / 20)
    covered = (theta_deg >= 7) & (theta_deg <= 10)
    bessel = j0(2 * np.pi * np.outer(np.sin(np.radians(theta_deg)), RADII_WL))
    field = np.hstack([bessel, -bessel])  # by the counts in phase, and those in antiphase
    lower = np.full(covered.sum(), 10 ** (-1 / 20))
    rows = [
        np.column_stack([field, -upper]),
        np.column_stack([-field, -upper]),
        np.column_stack([-field[covered], lower]),
        [[1] * field.shape[1] + [0]],
    ]
    limits = np.append(np.zeros(2 * len(field) + covered.sum()), 70)
    cost = np.append(np.zeros(field.shape[1]), -1)
    best = linprog(cost, np.vstack(rows), limits, bounds=[(0, each) for each in [*ROOM, *ROOM, None]])

    ours = j0(2 * np.pi * np.outer(np.sin(np.radians(theta_deg[covered])), rings.radius_wl)) @ signed(rings)
    assert (ours / lower).min() > 0.9 * best.x[-1] > 10
    assert rings.count.sum() <= 70.01
    assert (rings.count <= ROOM[np.searchsorted(RADII_WL, rings.radius_wl)] + 0.01).all()
    assert signed(rings)[1] > 0 > signed(rings)[rings.count.argmax()]


def test_a_thin_ring_joins_a_neighbour_of_its_sign_or_is_dropped():
    rings = Rings.of(np.array([0, 1, 1.5, 3, 4]), np.array([1.0, 9, 1, 2, 20]), np.array([0.0, 0, 0, 0, 180]))
    kept = without_thin_rings(case_of(RING_BEAM), rings, 0.5)
    assert kept.radius_wl == pytest.approx([0, 1.05, 4])
    assert signed(kept) == pytest.approx([1, 10, -20])
