import numpy as np
import pytest

from crisa_core import best_source, check, preset, synthesise
from crisa_core.arrays.rings.packing import capacity, make_fit
from crisa_core.arrays.rings.taper import amplitude_taper, complex_taper, follow_curve
from crisa_core.model.layout import Rings
from crisa_core.requirements.placement import Placement
from crisa_core.sources.basis import DiniBasis
from crisa_core.sources.equivalents import smoothest
from crisa_core.sources.source import Source
from tests import brute
from tests.designs import assert_judged_truly, design


def test_a_uniform_source_gives_equal_areas_in_square_cells():
    taper = complex_taper(Placement(design(aperture_radius_wl=10)), Source(DiniBasis(10, 2), np.array([1, 0, 0j])), 300)
    rings, edges = taper.rings, taper.edges_wl
    assert rings.elements == 300
    np.testing.assert_allclose(rings.count, 3 * np.diff(edges**2), atol=1)
    np.testing.assert_allclose(rings.radius_wl, np.sqrt((edges[1:] ** 2 + edges[:-1] ** 2) / 2), atol=0.01)
    np.testing.assert_allclose(np.diff(edges)[:-1], np.sqrt(np.pi / 3), rtol=0.08)


def test_rings_take_the_direction_and_the_middle_of_their_chords():
    # On a circular arc both are those of the arc's own middle.
    rho = np.linspace(0, 6, 601)
    taper = follow_curve(rho, (np.exp(0.4j * rho) - 1) / 1j, 90, 0.5, 1.0)
    middle = (taper.edges_wl[1:] + taper.edges_wl[:-1]) / 2
    np.testing.assert_allclose(taper.rings.radius_wl, middle, atol=1e-3)
    np.testing.assert_allclose(taper.rings.phase_deg[0], np.degrees(0.4 * middle), atol=1e-6)


def test_both_tapers_agree_on_a_real_source():
    wanted = preset("pencil")
    first, second = (
        make(Placement(wanted), best_source(wanted).source(), 140).rings for make in (complex_taper, amplitude_taper)
    )
    np.testing.assert_allclose(first.layout().x_wl, second.layout().x_wl, atol=1e-9)


@pytest.mark.parametrize("make", [complex_taper, amplitude_taper])
def test_a_taper_converges_on_its_source(make):
    wanted = preset("earth").replace(min_spacing_wl=0.05, element={"kind": "isotropic"})
    family = best_source(wanted)
    reports = [
        check(wanted, make(Placement(wanted), smoothest(family, 1)[0], count).rings.layout()) for count in (900, 9000)
    ]
    coarse, fine = (abs(report.min_directivity_dbi - family.report.min_directivity_dbi) for report in reports)
    assert fine < min(coarse / 4, 0.1)


@pytest.mark.parametrize("seed", range(40))
def test_any_rings_are_made_to_fit(seed):
    rng = np.random.default_rng(seed)
    bands = np.sort(rng.uniform(-1, 4, 4)).clip(0).reshape(2, 2)
    spacing = rng.uniform(0.3, 1)
    wanted = design(
        aperture_radius_wl=5, min_spacing_wl=spacing, keep_out_wl=[band for band in bands.tolist() if band[1]]
    )
    size, elements = rng.integers(2, 12), int(rng.integers(4, 2 * capacity(Placement(wanted))))
    layout = make_fit(
        Placement(wanted), Rings.of(rng.uniform(0, 6, size), rng.uniform(1, 50, size), np.zeros(size)), elements
    ).layout()
    radius = np.hypot(layout.x_wl, layout.y_wl)
    assert len(layout) <= elements
    assert radius.max() <= 5 + 1e-9
    assert len(layout) < 2 or brute.least_spacing(layout.x_wl, layout.y_wl) >= spacing - 1e-9
    assert not any(((radius > inner + 1e-9) & (radius < outer - 1e-9)).any() for inner, outer in bands)


@pytest.mark.parametrize("method", ["complex", "amplitude"])
def test_an_unrefined_layout_fits_and_is_judged_honestly(method):
    wanted = preset("flat-top-wide")
    result = synthesise(wanted, elements=163, method=method)
    assert len(result.layout) <= 163
    assert result.report.min_spacing_wl >= 0.5
    assert_judged_truly(wanted, result)
