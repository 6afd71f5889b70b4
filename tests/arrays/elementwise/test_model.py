"""The optimiser's fast sums, against plain ones."""

import numpy as np
import pytest

from crisa_core.arrays import geometry_of
from crisa_core.arrays.elementwise.sampling import Sampling
from crisa_core.arrays.elementwise.sector import Sector, orbits_of
from crisa_core.arrays.elementwise.transform import GridTransform
from crisa_core.io.layout_csv import layout_csv
from crisa_core.requirements.compiled import requirements_of
from crisa_core.requirements.operating import NOMINAL
from tests import brute
from tests.designs import FLAT_TOP, IN_DBI, PENCIL, design
from tests.gradients import assert_gradient

FREE = {"kind": "free"}
# Its coverage is so narrow that no scatter has a null in it, where the penalty is not smooth.
FLOOR = FLAT_TOP | {"lower_db": [[0, -1], [4, -1]], "min_directivity_dbi": 22}


def scatter(seed, count, radius_wl, fold=1, beams=1, spread=0.4):
    """So many elements in each of `fold` sectors, whose phases repeat too."""
    rng = np.random.default_rng(seed)
    place = radius_wl * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
    return Sector(place, np.ones(count, int), fold).layout(np.tile(spread * rng.normal(size=(beams, count)), fold))


def test_the_transform_and_its_interpolation_give_the_plain_sum():
    layout, step = scatter(0, 60, 9, spread=1), 1 / (2 * 6 * 9)
    transform = GridTransform(step * np.arange(-5, 120), step * np.arange(-40, 41))
    (field,) = transform.field(layout.position_wl, layout.weights()[None])
    u, v = np.meshgrid(transform.u, transform.v, indexing="ij")
    assert np.abs(field - brute.field(layout.x_wl, layout.y_wl, layout.weights(), u, v).ravel()).max() < 1e-2
    between = np.random.default_rng(1).random((200, 2)) @ [1, 0.6j] - 0.3j
    plain = brute.field(layout.x_wl, layout.y_wl, layout.weights(), between.real, between.imag)
    assert np.abs(transform.interpolation(between) @ field - plain).max() < 1e-2


@pytest.mark.parametrize(
    ("fold", "element"), [(1, {"kind": "isotropic"}), (4, {"kind": "circular", "diameter_wl": 0.9})]
)
def test_the_grid_weighs_the_power_that_is_radiated(fold, element):
    wanted, layout = design(FLOOR, geometry=FREE, element=element), scatter(2, 40 // fold, 3.5, fold)
    sampling = Sampling(wanted, 3.5, 3, fold)
    (field,) = sampling.transform.field(layout.position_wl, layout.weights()[None])
    power = sampling.power_weights[NOMINAL] @ np.abs(field) ** 2
    assert power == pytest.approx(brute.radiated(wanted.to_dict(), layout_csv(layout)), rel=1e-3)


STRIP = {"angle_deg": 30, "offset_wl": 1, "width_wl": 0.8}
AS_FLOWN = {"band_percent": 4, "scan_deg": 6, "errors": {"phase_deg": 3}}


@pytest.mark.parametrize(
    ("wanted", "layout"),
    [
        (design(PENCIL, geometry=FREE), scatter(3, 12, 3, 5, spread=0)),
        (design(IN_DBI | {"lower_db": [[0, 15], [4, 15]]}, geometry=FREE), scatter(7, 40, 3)),
        (design(FLOOR, PENCIL, geometry=FREE, keep_out_wl=[[1, 1.4]]), scatter(4, 20, 3.7, 2, beams=2)),
        (design(FLOOR, geometry=FREE, conditions=AS_FLOWN), scatter(5, 50, 3)),
        (design(PENCIL | {"steer_deg": [20, 70]}, geometry=FREE, keep_out_strips=[STRIP]), scatter(6, 50, 3)),
    ],
)
def test_the_gradient_is_the_slope_of_the_penalty(wanted, layout):
    assert_gradient(wanted, geometry_of(wanted).arrangement.parametrisation(layout))


@pytest.mark.parametrize("fold", [1, 2, 5, 6])
def test_a_layout_keeps_its_symmetry_as_it_is_made_to_fit(fold):
    strips = [{"angle_deg": 75, "offset_wl": -2.6, "width_wl": 0.4}]
    wanted = design(geometry=FREE | {"symmetry": fold}, keep_out_wl=[[0, 0.6]], keep_out_strips=strips)
    layout = geometry_of(wanted).adopt(scatter(fold, 30 // fold, 3.9, fold)).layout()
    assert requirements_of(wanted).placement.shortfalls(layout) == []
    assert (len(layout), len(set(orbits_of(layout, fold, with_phases=True)))) == (30, 30 // fold)
