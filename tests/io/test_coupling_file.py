"""Touchstone files and NEC's output, and the model that is fitted to them."""

from pathlib import Path

import numpy as np
import pytest
import skrf

from crisa_core import InputError, Layout, check
from crisa_core.io.coupling_file import read_coupling, read_network
from crisa_core.io.link import from_link, to_link
from crisa_core.io.nec_deck import ports_deck
from crisa_core.io.sample_array import sample_array
from crisa_core.requirements.impedance import impedances_at
from crisa_core.requirements.placement import least_spacing_wl
from tests import solver
from tests.designs import design, horns, layout_of

SAMPLE = solver.spiral(14)
PUBLIC_FILES = sorted((Path(skrf.__file__).parent / "data").glob("*.s*p"))


def matrix():
    return solver.scattering(solver.run_nec(ports_deck(SAMPLE, 1, [1])))


def fitted(scattering, layout=SAMPLE, wanted=None, name="a.s14p"):
    return read_coupling(solver.touchstone({1: scattering}).encode(), name, wanted or solver.dipoles(), layout)


@pytest.mark.parametrize("path", PUBLIC_FILES, ids=lambda path: path.name)
def test_public_files_are_read_as_their_first_line_says(path):
    lines = [line.split("!")[0].split() for line in path.read_text().splitlines()]
    options = next(line for line in lines if line[:1] == ["#"])
    frequency, first, second = next(map(float, line[:3]) for line in lines if line and line[0][0].isdigit())
    forms = {
        "GHZ S RI": (frequency, first + 1j * second),
        "HZ S MA": (frequency / 1e9, first * np.exp(1j * np.radians(second))),
    }
    network = read_network(path.read_bytes(), path.name, 19)
    assert (network.frequency_ghz[0], network.scattering[0, 0, 0]) == pytest.approx(
        forms[" ".join(options[1:4]).upper()]
    )
    assert network.scattering.shape[1] == int(path.suffix[2:-1])


def test_necs_output_is_the_matrix_of_its_currents():
    output = solver.run_nec(ports_deck(SAMPLE, 1, [1]))
    assert read_network(output.encode(), "a.out", 14).scattering[0] == pytest.approx(matrix(), abs=1e-9)
    with pytest.raises(InputError, match="cut short"):
        read_network(output[: output.rindex("CURRENTS AND LOCATION") + 600].encode(), "a.out", 14)


@pytest.mark.parametrize("line_deg", [0, 37, 90, 151])
def test_the_line_before_the_ports_is_found_and_changes_nothing(line_deg):
    plain, turned = fitted(matrix()), fitted(matrix() * np.exp(-2j * np.radians(line_deg)))
    assert (turned.fits[0].line_deg - line_deg + 90) % 180 - 90 == pytest.approx(0, abs=5)
    assert turned.is_suited
    position_wl = solver.spiral(30).position_wl
    assert impedances_at(turned, 1).of(position_wl) == pytest.approx(impedances_at(plain, 1).of(position_wl), abs=2e-3)


def test_an_element_that_lies_askew_is_fitted_as_well():
    turned = SAMPLE.position_wl * np.exp(0.5j)
    coupling = fitted(matrix(), layout_of(turned.real, turned.imag, np.ones(14)))
    assert coupling.residual_percent < 1.2 * fitted(matrix()).residual_percent


def test_short_dipoles_in_free_space_are_fitted_by_their_closed_form():
    """Side by side, as for a plane of vertical ones."""
    kd = 2 * np.pi * np.abs(SAMPLE.position_wl[:, None] - SAMPLE.position_wl) + np.eye(14)
    impedances = np.where(np.eye(14), 1, 1.5j * np.exp(-1j * kd) * (1 / kd - 1j / kd**2 - 1 / kd**3))
    vertical = {
        "kind": "table",
        "points_db": [[each, 20 * np.log10(np.sin(np.radians(each)) + 1e-4)] for each in range(91)],
    }
    coupling = fitted(
        np.linalg.solve(impedances + np.eye(14), impedances - np.eye(14)), wanted=design(element=vertical)
    )
    kd = 2 * np.pi * 9
    expected = 1.5j * np.exp(-1j * kd) * (1 / kd - 1j / kd**2 - 1 / kd**3)
    assert impedances_at(coupling, 1).mutual(np.array([9j]))[0] == pytest.approx(expected, rel=0.02)


def test_a_pattern_that_is_not_the_elements_is_said_not_to_suit():
    assert "does not suit" in fitted(matrix(), wanted=design(element=horns(1.2)[0])).in_words()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: 4 * s, "not passive"),
        (lambda s: np.triu(s), "not reciprocal"),
        (lambda s: np.diag(np.diagonal(s)), "do not couple at all"),
        (lambda s: np.roll(s, 5, axis=(0, 1)), "does not follow these positions"),
    ],
)
def test_a_matrix_that_cannot_be_this_arrays_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        fitted(change(matrix()))


def test_other_refusals_give_their_cause():
    with pytest.raises(InputError, match="has 14 ports, but there are 15 positions"):
        fitted(matrix(), solver.spiral(15))
    with pytest.raises(InputError, match="not a whole Touchstone matrix of 15 ports"):
        fitted(matrix(), solver.spiral(15), name="a.txt")
    with pytest.raises(InputError, match="nothing at 2 GHz: its nearest is 1 GHz"):
        fitted(matrix(), wanted=solver.dipoles(frequency_ghz=2))
    with pytest.raises(InputError, match="make only 4 different pairs"):
        fitted(
            matrix()[:4, :4], Layout.of(np.array([0, 0, 1, 1.0]), np.array([0, 1, 0, 1.0]), np.ones(4)), name="a.s4p"
        )
    with pytest.raises(InputError, match="no Touchstone option line"):
        read_network(b"\x80\x04cos\nsystem\n.", "a.s2p", 2)
    with pytest.raises(InputError, match="cannot have coupling"):
        fitted(matrix(), wanted=design().replace(feeds=horns(1, 2)))


def test_the_bands_ends_are_taken_where_the_file_has_them():
    banded = solver.dipoles(conditions={"band_percent": 4})
    assert [fit.ratio for fit in banded.coupling.fits] == [0.98, 1, 1.02]
    assert not any("band's ends" in note for note in check(banded, SAMPLE).notes)
    centre_only = banded.replace(coupling=fitted(matrix(), wanted=banded).model_dump())
    assert any("not simulated at the band's ends" in note for note in check(centre_only, SAMPLE).notes)
    between = solver.touchstone({0.99: 0.9 * matrix(), 1.01: 1.1 * matrix()}).encode()
    assert read_coupling(between, "a.s14p", solver.dipoles(), SAMPLE).fits[0].own == pytest.approx(
        centre_only.coupling.fits[0].own, abs=1e-3
    )


def test_a_link_carries_the_model():
    assert from_link(to_link(solver.dipoles().to_dict()))["coupling"] == solver.dipole_data()["coupling"]


def test_the_sample_array_is_as_close_as_the_design_allows():
    assert least_spacing_wl(sample_array(design(min_spacing_wl=0.8))) == pytest.approx(0.8, abs=1e-3)


def _forms_of(scattering, ohms=75):
    """One network as Touchstone files may hold it, by the textbook's conversions."""
    one = np.eye(len(scattering))
    impedance = ohms * (one + scattering) @ np.linalg.inv(one - scattering)
    own_ohms = np.array([ohms, 50, ohms, 50, ohms])
    normalised = impedance / np.sqrt(np.outer(own_ohms, own_ohms))
    first, second = "# GHz {} RI R 75\n", "[Version] 2.0\n# GHz {} RI R 75\n[Number of Ports] 5\n"
    information = "[Begin Information]\n[Lab] 3\n[End Information]\n"
    return {
        "options in any order": ("# R 75 ri S GHz ! by hand\n", scattering),
        "options left out": ("# RI R 75\n", scattering),
        "Y": (first.format("Y"), np.linalg.inv(impedance) * ohms),
        "Z": (first.format("Z"), impedance / ohms),
        "Y in siemens": (second.format("Y"), np.linalg.inv(impedance)),
        "Z in ohms": (second.format("Z"), impedance),
        "information": (second.format("S") + information, scattering),
        "references": (
            second.format("S") + "[Reference] 75 50 75 50 75\n",
            (normalised - one) @ np.linalg.inv(normalised + one),
        ),
        "lower": (second.format("S") + "[Matrix Format] Lower\n", [row[: at + 1] for at, row in enumerate(scattering)]),
        "upper": (second.format("S") + "[Matrix Format] Upper\n", [row[at:] for at, row in enumerate(scattering)]),
    }


_HALF = np.random.default_rng(0).normal(0, 0.06, (5, 10)).view(complex)
FIVE = _HALF + _HALF.T


@pytest.mark.parametrize("form", _forms_of(FIVE))
def test_every_form_of_touchstone_gives_the_same_network(form):
    head, rows = _forms_of(FIVE)[form]
    numbers = solver.touchstone({2: rows}).partition("\n")[2]
    network = read_network((head + "[Network Data]\n" * ("Version" in head) + numbers).encode(), "five.s5p", 5)
    assert network.frequency_ghz.tolist() == [2]
    assert network.scattering[0] == pytest.approx(FIVE, abs=1e-6)


def test_the_output_of_the_fortran_nec_is_read_like_that_of_nec2c():
    text = solver.run_nec(ports_deck(solver.spiral(5), 1, [1]))
    fortran = text.replace("DATA CARD No:", "***** DATA CARD NO.").replace(" LD ", "   LD ")
    assert read_network(fortran.encode(), "a.out", 5).scattering[0] == pytest.approx(solver.scattering(text))


def test_a_deck_whose_dipoles_would_overlap_is_refused():
    assert ports_deck(layout_of([0, 0.46, 0.2], [0, 0, 0.1], np.ones(3)), 1, [1]).count("GW") == 3
    with pytest.raises(InputError, match="Elements 2 and 3 would overlap"):
        ports_deck(layout_of([0, 1, 1.4], [0, 0, 0.001], np.ones(3)), 1, [1])
