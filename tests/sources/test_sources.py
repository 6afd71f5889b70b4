import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.optimize import linprog
from scipy.special import j0, j1

from crisa_core import SolverError, best_source, preset
from crisa_core.numerics import dense_lp
from crisa_core.sources.best import smallest_radius_wl
from crisa_core.sources.equivalents import described, shortlist
from crisa_core.sources.flips import all_choices, search_flips
from tests import brute
from tests.designs import FLAT_TOP, NOTCHED_RING, PENCIL, STEEP, design


def hankel(source, theta_deg):
    """The field by numerical integration of the profile."""
    rho = np.linspace(0, source.radius_wl, 4001)
    return simpson(source.profile(rho) * rho * j0(2 * np.pi * np.outer(np.sin(np.radians(theta_deg)), rho)), x=rho)


def test_an_unconstrained_pencil_is_the_uniform_aperture():
    family = best_source(design({"upper_db": [[30, -10], [90, -10]], "lower_db": [[0, 0]]}, aperture_radius_wl=8))
    theta = np.linspace(0.01, 90, 400)
    x, field = 16 * np.pi * np.sin(np.radians(theta)), family.source().field(theta)
    np.testing.assert_allclose(field / family.source().field(0), 2 * j1(x) / x, atol=1e-5)
    assert family.report.sidelobe_db == pytest.approx(-17.57, abs=0.03)
    # Rayleigh's formula for the power within a circle of the Airy pattern.
    outside = j0(16 * np.pi) ** 2 + j1(16 * np.pi) ** 2
    assert family.source().q() == pytest.approx(outside / (1 - outside), rel=1e-3)


@pytest.mark.parametrize("beam", [FLAT_TOP, STEEP, NOTCHED_RING])
def test_every_flipped_source_radiates_the_same_pattern_inside_the_mask(beam):
    family = best_source(design(beam, aperture_radius_wl=3 if beam is FLAT_TOP else 7))
    theta, size = brute.angles(beam, 0, 200), len(family.flips)
    reference = np.abs(hankel(family.source(), theta))
    assert brute.margin_db(beam, theta, *[20 * np.log10(reference)] * 2) >= 0
    choices = all_choices(size, np.arange(size)) if size <= 6 else np.random.default_rng(0).random((12, size)) < 0.5
    for choice in choices:
        np.testing.assert_allclose(np.abs(hankel(family.source(np.flatnonzero(choice)), theta)), reference, atol=1e-7)


def test_flips_change_the_source_and_flipping_all_conjugates_it():
    family, rho = best_source(preset("earth")), np.linspace(0, 11, 50)
    plain = family.source().profile(rho)
    assert (
        np.abs(np.abs(family.source(family.flips.telling()[:1]).profile(rho)) - np.abs(plain)).max()
        > 0.1 * np.abs(plain).max()
    )
    np.testing.assert_allclose(family.source(range(len(family.flips))).profile(rho), plain.conj(), atol=1e-10)


def test_the_cumulative_is_the_integral_of_the_profile():
    source, rho = best_source(design()).source(), np.linspace(0, 2.2, 2001)
    assert source.cumulative(rho[-1:])[0] == pytest.approx(simpson(source.profile(rho) * rho, x=rho), abs=1e-9)


def test_the_steep_mask_needs_between_six_and_seven_wavelengths():
    assert not best_source(design(STEEP, aperture_radius_wl=6)).feasible
    assert best_source(design(STEEP, aperture_radius_wl=7)).feasible
    radius = smallest_radius_wl(design(STEEP))
    assert 6 < radius < 7
    assert [best_source(design(STEEP), radius_wl=each).feasible for each in (radius - 0.051, radius)] == [False, True]


def test_the_wide_flat_top_has_its_known_directivity():
    # The known 17.29 dBi counts the power through the aperture. The half-space figure counts 1/cos θ more.
    family, rho = best_source(preset("flat-top-wide")), np.linspace(0, 5.86, 4001)
    least = np.abs(hankel(family.source(), np.linspace(0, 13.4, 200))).min() ** 2
    aperture_power = simpson(np.abs(family.source().profile(rho)) ** 2 * rho, x=rho)
    assert 10 * np.log10(8 * np.pi**2 * least / aperture_power) == pytest.approx(17.29, abs=0.02)
    assert family.report.min_directivity_dbi == pytest.approx(17.29, abs=0.1)


@pytest.mark.parametrize("beam", [FLAT_TOP, STEEP, NOTCHED_RING])
def test_a_larger_radius_is_never_called_infeasible(beam):
    feasible = [best_source(design(beam), radius_wl=radius).feasible for radius in np.arange(1, 16, 0.75)]
    assert feasible == sorted(feasible)
    assert (feasible[0], feasible[-1]) == (False, True)


def test_a_limit_on_q_is_kept():
    free = best_source(design(STEEP, aperture_radius_wl=7)).source().q()
    limited = best_source(design(STEEP, aperture_radius_wl=7, source={"max_q": free / 3}))
    assert limited.feasible
    assert limited.source().q() == pytest.approx(free / 3, rel=0.02)


def test_the_smallest_radius_is_not_reached_by_superdirectivity():
    earth = preset("earth")
    assert best_source(earth, radius_wl=smallest_radius_wl(earth)).source().q() <= 1.001
    assert smallest_radius_wl(earth.replace(source={"max_q": 1000})) < smallest_radius_wl(earth)


def test_the_edge_of_coverage_form_holds_the_whole_coverage():
    beam = {"upper_db": [[20, -20], [90, -20]], "lower_db": [[0, 0], [12, 0]]}
    source, theta = best_source(design(beam, aperture_radius_wl=8)).source(), brute.angles(beam, 0, 900)
    level_db = 20 * np.log10(np.abs(hankel(source, theta)))
    assert np.isreal(source.coefficients).all()
    assert level_db[theta <= 12].min() - level_db[theta >= 20].max() >= 20


def test_a_pencil_keeps_its_hole_and_dynamic_range():
    limits = {"hole_radius_wl": 0.6, "dynamic_range_db": 4}
    family = best_source(design(PENCIL | {"upper_db": [[13, -18], [90, -18]]}, source=limits))
    rho = np.linspace(0, 3.5, 200)
    amplitude = np.abs(family.source().profile(rho))
    assert family.feasible
    assert not amplitude[rho < 0.6].any()
    assert 20 * np.log10(amplitude.max() / amplitude[rho > 0.6].min()) <= 4.001
    theta = np.linspace(0, 90, 30)
    np.testing.assert_allclose(hankel(family.source(), theta), family.source().field(theta), atol=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_the_dense_solver_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    rows, least, cost = (
        rng.normal(size=(300, 12)) * 10 ** rng.uniform(-2, 2, (300, 1)),
        -rng.random(300),
        rng.normal(size=12),
    )
    point = dense_lp.solve_lp(cost, rows, least)
    assert (rows @ point >= least - 1e-8).all()
    assert cost @ point == pytest.approx(linprog(cost, -rows, -least, bounds=(None, None)).fun, abs=1e-4)


def test_a_failed_solver_falls_back_and_is_never_called_infeasible(monkeypatch):
    import cvxpy

    expected = best_source(design()).report.min_directivity_dbi
    monkeypatch.setattr(dense_lp, "_interior_point", lambda *_: None)
    assert best_source(design()).report.min_directivity_dbi == pytest.approx(expected, abs=0.01)

    def give_up(*_, **__):
        raise cvxpy.SolverError

    monkeypatch.setattr(cvxpy.Problem, "solve", give_up)
    for beam in FLAT_TOP, PENCIL:
        with pytest.raises(SolverError, match="does not mean"):
            best_source(design(beam))


@pytest.mark.parametrize("seed", range(5))
def test_the_flip_descent_finds_what_enumeration_finds(seed):
    rng = np.random.default_rng(seed)
    mixing, target = rng.normal(size=(9, 30)), rng.normal(size=30)

    def cost(choices):
        return ((choices @ mixing - mixing.sum(axis=0) / 2 - target) ** 2).sum(axis=1)

    every = np.array([[number >> bit & 1 for bit in range(9)] for number in range(512)], bool)
    for bits in 0, 12:
        assert (
            search_flips(cost, 9, np.arange(9), exhaustive_bits=bits)[0].tolist()
            == every[cost(every).argmin()].tolist()
        )


def test_a_large_family_gets_a_varied_shortlist():
    family = best_source(design(STEEP, aperture_radius_wl=20))
    rows, distinct = shortlist(family)
    assert distinct > 100 > len(rows) >= 12
    assert len({round(row["dynamic_range_db"], 1) for row in rows}) >= 10
    every = described(family, all_choices(len(family.flips), family.flips.free()))
    assert rows[0]["winding_turns"] == pytest.approx(min(row["winding_turns"] for row in every))
