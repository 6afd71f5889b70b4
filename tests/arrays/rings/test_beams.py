"""Several beams from one layout."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize

from crisa_core import best_source, check, load_layout, preset, save_layout, synthesise
from crisa_core.io.layout_csv import layout_csv
from crisa_core.sources.common import closest_flips, common_sources
from crisa_core.sources.nearest import enclosing_radius, nearest_flips
from tests import brute
from tests.designs import FLAT_TOP, design
from tests.sources.test_sources import hankel

WIDE = {"upper_db": [[0, 1.2], [36, 1.2], [36, -11], [90, -11]], "lower_db": [[0, -1.2], [22, -1.2]]}
PENCIL = {"upper_db": [[14, -16], [90, -16]], "lower_db": [[0, 0]]}


def families(wanted):
    return [best_source(wanted, beam) for beam in range(len(wanted.beams))]


def sphere_by_slsqp(points):
    inside = {"type": "ineq", "fun": lambda x: x[-1] - ((points - x[:-1]) ** 2).sum(axis=1)}
    return np.sqrt(minimize(lambda x: x[-1], np.append(points.mean(axis=0), 99), constraints=inside, tol=1e-12).x[-1])


@pytest.mark.parametrize("count", [2, 3, 5, 8])
def test_the_enclosing_sphere_agrees_with_a_general_optimiser(count):
    sets = np.random.default_rng(count).normal(size=(6, count, 4))
    assert enclosing_radius(sets) == pytest.approx([sphere_by_slsqp(points) for points in sets], rel=1e-4)


@pytest.mark.parametrize("exhaustive_bits", [12, 0], ids=["enumerated", "searched"])
@pytest.mark.parametrize(
    "beams", [(WIDE, PENCIL), (WIDE, FLAT_TOP), (WIDE, FLAT_TOP, PENCIL)], ids=["2", "2 shaped", "3"]
)
def test_the_flip_search_equals_brute_force(beams, exhaustive_bits):
    found, rho = families(design(*beams, aperture_radius_wl=4.2)), np.linspace(0, 4.2, 12)

    def radius(flipped):
        amplitudes = np.array(
            [np.abs(family.source(each).profile(rho)) for family, each in zip(found, flipped, strict=True)]
        ) * np.sqrt(rho)
        return sphere_by_slsqp(amplitudes / np.linalg.norm(amplitudes, axis=1, keepdims=True))

    subsets = [
        [roots[list(bits)] for bits in product([False, True], repeat=len(roots))] if len(roots) else [[]]
        for roots in (family.flips.free() for family in found)
    ]
    radii = [radius(flipped) for flipped in product(*subsets)]
    profiles = [family.basis.profile(rho) * np.sqrt(rho)[:, None] for family in found]
    (pick,) = nearest_flips([family.flips for family in found], profiles, exhaustive_bits=exhaustive_bits)
    assert max(radii) > 1.05 * min(radii)
    assert radius([np.flatnonzero(choice) for choice in pick]) == pytest.approx(min(radii), rel=1e-4)


def test_the_closest_flips_keep_each_pattern():
    found, theta = families(design(WIDE, FLAT_TOP)), np.linspace(0, 90, 50)
    for before, after in zip(found, closest_flips(found)[0], strict=True):
        np.testing.assert_allclose(
            np.abs(after.source([1]).field(theta)), np.abs(before.source().field(theta)), atol=1e-9
        )


@pytest.mark.parametrize("common_wl", [None, [0, 6], [5, 11]], ids=["whole", "core", "tail"])
def test_amplitudes_are_equal_on_the_common_range_with_both_masks_met(common_wl):
    wanted = preset("europe-and-earth").replace(common_range_wl=common_wl)
    shared, rho = common_sources(wanted, families(wanted)), np.linspace(0.01, 10.99, 500)
    first, second = (np.abs(each.source.profile(rho)) for each in shared)
    inside = (rho > common_wl[0]) & (rho < common_wl[1]) if common_wl else rho > 0
    np.testing.assert_allclose(first[inside], second[inside], rtol=1e-12)
    assert inside.all() or np.abs(first - second)[~inside].max() > 0.02 * first.max()
    for beam, each in zip(wanted.to_dict()["beams"], shared, strict=True):
        theta = brute.angles(beam, 0, 900)
        assert brute.margin_db(beam, theta, *[20 * np.log10(np.abs(hankel(each.source, theta)))] * 2) >= 0
        assert -0.05 < each.loss_db < 1.5


@pytest.mark.slow
@pytest.mark.parametrize("beams", [(FLAT_TOP, WIDE), (PENCIL, FLAT_TOP, WIDE)], ids=["two flat tops", "three beams"])
@pytest.mark.full_effort
def test_one_layout_meets_every_beam(beams):
    wanted = design(*beams)
    text = layout_csv(synthesise(wanted, effort="quick").layout)
    assert text.partition("\n")[0].endswith("amplitude,phase_deg,phase_deg_2" + ",phase_deg_3" * (len(beams) - 2))
    brute.assert_meets(wanted.to_dict(), text)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["complex", "amplitude", "refined"])
@pytest.mark.full_effort
def test_a_common_core_is_shared_and_the_csv_says_who_uses_the_rest(method, tmp_path):
    wanted = design(PENCIL, WIDE, common_range_wl=[0, 1.6], aperture_radius_wl=4)
    result = synthesise(wanted, method=method, effort="quick")
    save_layout(tmp_path / "layout.csv", result.layout)
    text = (tmp_path / "layout.csv").read_text()
    (x, y, first), (_, _, second) = brute.read(text, 0), brute.read(text, 1)
    core = np.hypot(x, y) < 1.6 - 1e-4
    assert np.abs([first[core], second[core]]) == pytest.approx(1)
    assert brute.least_spacing(x, y) >= 0.5 - 1e-4
    margin_db = min(brute.judge(wanted.to_dict(), text, beam)[0] for beam in (0, 1))
    assert check(wanted, load_layout(tmp_path / "layout.csv")).margin_db == pytest.approx(margin_db, abs=0.03)
    if method == "refined":
        brute.assert_meets(wanted.to_dict(), text)
    else:
        assert ((first == 0).any(), (second == 0).any()) == (True, True)
