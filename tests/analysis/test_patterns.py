import numpy as np
import pytest
from scipy.special import j0

from crisa_core import check, load_layout, phi_cut, preset, uv_pattern
from crisa_core.analysis import beam_figures
from crisa_core.analysis.envelope import Envelope, Pattern
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model import Mask
from crisa_core.model.element import Cosine, Isotropic
from crisa_core.model.layout import Rings
from tests import brute
from tests.designs import DATA, PENCIL, design, design_data, layout_of, random_layout

ELEMENTS = [{"kind": "isotropic"}, {"kind": "cosine", "exponent": 1.5}, {"kind": "circular", "diameter_wl": 1.4}]


@pytest.mark.parametrize("seed", range(4))
def test_isotropic_directivity_equals_the_pair_sum(seed):
    layout = random_layout(seed, radius_wl=1 + 4 * seed)
    weights, distance = (
        layout.weights(),
        np.hypot(layout.x_wl - layout.x_wl[:, None], layout.y_wl - layout.y_wl[:, None]),
    )
    expected = 2 * abs(weights.sum()) ** 2 / (weights.conj() @ np.sinc(2 * distance) @ weights).real
    assert check(design(PENCIL), layout).min_directivity_dbi == pytest.approx(10 * np.log10(expected), abs=0.002)


@pytest.mark.parametrize("exponent", [0, 1, 20])
def test_one_cosine_element_has_its_closed_form_directivity(exponent):
    offset_db = Pattern(layout_of([0.0], [0.0], [1]), Cosine(exponent=exponent)).dbi_offset_db()
    assert offset_db == pytest.approx(10 * np.log10(2 * (2 * exponent + 1)), abs=0.001)


@pytest.mark.parametrize("seed", range(6))
def test_the_verdict_agrees_with_brute_force(seed):
    data, layout = design_data(element=ELEMENTS[seed % 3]), random_layout(seed, radius_wl=1.2)
    report = check(design(**data), layout)
    assert (report.margin_db, report.min_directivity_dbi) == pytest.approx(
        brute.judge(data, layout_csv(layout)), abs=0.02
    )
    assert report.min_spacing_wl == pytest.approx(brute.least_spacing(layout.x_wl, layout.y_wl), abs=1e-5)


def test_the_published_layout_misses_where_and_by_how_much_it_is_known_to():
    report = check(preset("flat-top-3deg"), load_layout(DATA / "published-578.csv"))
    assert (report.meets, report.elements, report.rings) == (False, 578, 12)
    assert report.margin_db == pytest.approx(-0.86, abs=0.02)
    assert report.beams[0].tightest_upper_deg == pytest.approx(65.5, abs=0.3)
    assert report.min_directivity_dbi == pytest.approx(23.16, abs=0.01)


def test_the_uv_pattern_equals_the_plain_sum_with_u_across_and_v_down():
    layout = random_layout(1, count=1500, radius_wl=40)
    axis, level_db = uv_pattern(layout, Cosine(exponent=1), points=41)
    u, v = np.meshgrid(axis, axis)
    inside = np.hypot(u, v) < 0.999
    expected = np.abs(brute.field(layout.x_wl, layout.y_wl, layout.weights(), u, v))[inside] * np.sqrt(
        1 - u[inside] ** 2 - v[inside] ** 2
    )
    np.testing.assert_allclose(level_db[inside], 20 * np.log10(expected), atol=0.005)
    assert np.isnan(level_db[0, 0])


def test_a_dense_ring_radiates_j0():
    theta = np.linspace(0, 90, 50)
    found = Pattern(Rings.of(np.array([2.0]), np.array([60]), np.zeros(1)).layout(), Isotropic()).envelope(theta)
    for level_db in found.low_db, found.high_db:
        np.testing.assert_allclose(
            10 ** (level_db / 20), 60 * np.abs(j0(4 * np.pi * np.sin(np.radians(theta)))), atol=0.01
        )


@pytest.mark.parametrize("radius_wl", [0.02, 0.3, 1.7, 9, 41, 140])
def test_elements_on_the_rim_have_their_closed_form_mean_at_any_radius(radius_wl):
    """They have the highest harmonics in φ, and the fastest change with θ, that any layout of their size has."""
    theta = np.append(np.random.default_rng(0).uniform(0, 90, 60), [0, 90])
    pair = layout_of(radius_wl * np.array([-0.8, 0.8]), radius_wl * np.array([-0.6, 0.6]), np.array([1, -1]))
    found = Pattern(pair, Isotropic()).envelope(theta)
    mean = 2 - 2 * j0(4 * np.pi * radius_wl * np.sin(np.radians(theta)))
    np.testing.assert_allclose(10 ** (found.mean_db / 10), mean, atol=3e-4)


def test_the_envelope_holds_every_cut_and_touches_some():
    layout, theta = random_layout(2), np.linspace(0, 90, 31)
    cuts = np.array([phi_cut(layout, Isotropic(), theta, phi) for phi in np.arange(0, 360, 0.25)])
    np.testing.assert_allclose(Pattern(layout, Isotropic()).envelope(theta).high_db, cuts.max(axis=0), atol=0.01)


def test_a_filled_disc_has_the_airy_sidelobe_and_beamwidth():
    # A Gauss rule in radius and an even one in azimuth integrate the disc exactly.
    nodes, weights = np.polynomial.legendre.leggauss(30)
    place = np.outer(2.5 * (nodes + 1), np.exp(2j * np.pi * np.arange(60) / 60)).ravel()
    beam = check(design(PENCIL), layout_of(place.real, place.imag, np.repeat(weights * (nodes + 1), 60))).beams[0]
    assert beam.sidelobe_db == pytest.approx(-17.57, abs=0.05)
    assert beam.beamwidth_deg == pytest.approx(2 * np.degrees(np.arcsin(1.6163 / (10 * np.pi))), rel=0.005)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"min_spacing_wl": 1.1}, "1.0000 λ apart"),
        ({"aperture_radius_wl": 0.9}, "reach 1.0000"),
        ({"keep_out_wl": [[0, 0.5]]}, "holds 1 of"),
    ],
)
def test_a_fault_of_placement_is_named(changes, words):
    loose = {"upper_db": [[0, 99], [90, 99]], "lower_db": [[0, 0]]}
    layout = Rings.of(np.array([0.0, 1.0]), np.array([1, 6]), np.zeros(2)).layout()
    assert check(design(loose), layout).meets
    (shortfall,) = check(design(loose, **changes), layout).shortfalls
    assert words in shortfall


def test_a_dip_in_the_beam_is_neither_its_edge_nor_the_start_of_its_sidelobes():
    theta_deg = np.arange(0, 30.5, 0.5)
    level_db = np.interp(theta_deg, [0, 2, 3, 4, 5, 5.5, 8, 10, 30], [0, -4, -1, -2, -1.5, -3.0103, -40, -20, -30])
    found, mask = (
        Envelope(theta_deg, level_db, level_db, level_db),
        Mask(upper_db=[[0, 1]], lower_db=[[0, -1], [4, -1]]),
    )
    assert (beam_figures.sidelobe_db(found, mask), beam_figures.beamwidth_deg(found, mask)) == pytest.approx(
        (-20, 11), abs=1e-3
    )
