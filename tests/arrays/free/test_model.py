"""The fast sums of free positions, against plain ones."""

import numpy as np
import pytest

from crisa_core.arrays.free.constraints import fitted
from crisa_core.arrays.free.model import FreeModel
from crisa_core.arrays.free.sampling import Sampling
from crisa_core.arrays.free.sector import Sector
from crisa_core.arrays.free.transform import GridTransform
from crisa_core.arrays.protocol import Aim
from crisa_core.io.layout_csv import layout_csv
from crisa_core.requirements.compiled import requirements_of
from tests import brute
from tests.designs import FLAT_TOP, IN_DBI, PENCIL, design

FREE = {"kind": "free"}
# Its coverage is so narrow that no scatter has a null in it, where the penalty is not smooth.
FLOOR = FLAT_TOP | {"lower_db": [[0, -1], [4, -1]], "min_directivity_dbi": 22}


def scatter(seed, count, radius_wl, fold=1, beams=1, spread=0.4):
    rng = np.random.default_rng(seed)
    place = radius_wl * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
    return Sector(place, spread * rng.normal(size=(beams, count)), fold)


@pytest.mark.parametrize("spread", [0, 1])
def test_the_transform_and_its_interpolation_give_the_plain_sum(spread):
    sector, step = scatter(0, 60, 9, spread=spread), 1 / (2 * 6 * 9)
    weights = np.exp(1j * sector.phase[0]) if spread else np.ones(60)
    transform = GridTransform(9, step * np.arange(-5, 120), step * np.arange(-40, 41))
    field = transform.field(transform.footprints(sector.position_wl), weights)
    x, y = sector.position_wl.real, sector.position_wl.imag
    assert (
        np.abs(field - brute.field(x, y, weights, *np.meshgrid(transform.u, transform.v, indexing="ij"))).max() < 5e-3
    )
    between = np.random.default_rng(1).random((200, 2)) @ [1, 0.6j] - 0.3j
    found = transform.interpolation(between) @ field.ravel()
    assert np.abs(found - brute.field(x, y, weights, between.real, between.imag)).max() < 5e-3


@pytest.mark.parametrize(
    ("fold", "element"), [(1, {"kind": "isotropic"}), (4, {"kind": "circular", "diameter_wl": 0.9})]
)
def test_the_grid_weighs_the_power_that_is_radiated(fold, element):
    wanted, layout = design(FLOOR, geometry=FREE, element=element), scatter(2, 40 // fold, 3.5, fold).layout()
    sampling = Sampling(wanted, 3.5, 3, fold)
    field = sampling.transform.field(sampling.transform.footprints(layout.position_wl), layout.weights())
    power = sampling.power_weights[0] @ np.abs(field.ravel()) ** 2
    assert power == pytest.approx(brute.radiated(wanted.to_dict(), layout_csv(layout)), rel=1e-3)


@pytest.mark.parametrize(
    ("wanted", "sector"),
    [
        (design(PENCIL, geometry=FREE), scatter(3, 12, 3, 5, spread=0)),
        (design(IN_DBI | {"lower_db": [[0, 15], [4, 15]]}, geometry=FREE), scatter(7, 40, 3)),
        (design(FLOOR, PENCIL, geometry=FREE, keep_out_wl=[[1, 1.4]]), scatter(4, 20, 3.7, 2, beams=2)),
        (
            design(FLOOR, geometry=FREE, conditions={"band_percent": 4, "scan_deg": 6, "errors": {"phase_deg": 3}}),
            scatter(5, 50, 3),
        ),
        (
            design(
                PENCIL | {"steer_deg": [20, 70]},
                geometry=FREE,
                keep_out_strips=[{"angle_deg": 30, "offset_wl": 1, "width_wl": 0.8}],
            ),
            scatter(6, 50, 3),
        ),
    ],
)
def test_the_gradient_is_the_slope_of_the_penalty(wanted, sector):
    model = FreeModel(wanted, sector, Aim(sector.elements), 3)
    model.stiffness, x = 3, model.x + model.variables.pack(slack=0.05)
    gradient = model.value_and_gradient(x)[1]
    for step in 2e-4 * np.random.default_rng(0).normal(size=(4, len(x))):
        rise = (model.value_and_gradient(x + step)[0] - model.value_and_gradient(x - step)[0]) / 2
        assert gradient @ step == pytest.approx(rise, abs=0.01 * 2e-4 * np.linalg.norm(gradient))


@pytest.mark.parametrize("fold", [1, 2, 5, 6])
def test_a_layout_gives_back_its_symmetry_and_can_be_made_to_fit(fold):
    strips = [{"angle_deg": 75, "offset_wl": -2.6, "width_wl": 0.4}]
    wanted = design(geometry=FREE | {"symmetry": fold}, keep_out_wl=[[0, 0.6]], keep_out_strips=strips)
    placement = requirements_of(wanted).placement
    layout = fitted(placement, scatter(fold, 30 // fold, 3.9, fold)).layout()
    assert placement.shortfalls(layout) == []
    found = Sector.of(layout)
    assert (found.fold, found.elements) == (fold, 30)
    assert np.sort_complex(found.layout().position_wl.round(6)) == pytest.approx(
        np.sort_complex(layout.position_wl.round(6)), abs=2e-6
    )
