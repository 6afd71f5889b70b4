"""The size and the efficiency of elements."""

import numpy as np
import pytest

from crisa_core import InputError, check
from crisa_core.model import Cosine, Tabulated, jinc
from tests.designs import PENCIL, design, layout_of

PAIR = layout_of([-0.75, 0.75], [0, 0], [1, 1])
LOOSE = {"upper_db": [[0, 90], [90, 90]], "lower_db": [[0, 0]]}


def horn_table(diameter_wl):
    theta_deg = np.linspace(0, 90, 361)
    field = jinc(np.pi * diameter_wl * np.sin(np.radians(theta_deg)))
    return Tabulated(points_db=np.column_stack([theta_deg, 20 * np.log10(np.abs(field) + 1e-4)]).tolist())


@pytest.mark.parametrize(("exponent", "width_wl"), [(0.5, 0), (2.25, 0), (4, 1.35), (77.8, 5.63)])
def test_an_element_of_high_gain_has_the_least_size_for_its_directivity(exponent, width_wl):
    # A field of cos^q θ has a directivity of 2 (2q + 1).
    element = Cosine(exponent=exponent)
    assert element.directivity_dbi == pytest.approx(10 * np.log10(4 * exponent + 2), abs=1e-3)
    assert element.width_wl == width_wl


def test_a_horn_with_no_stated_size_may_not_overlap_and_the_verdict_says_why():
    report = check(design(LOOSE, element=horn_table(5.6).model_dump()), PAIR)
    assert report.element_diameter_wl == pytest.approx(5.6, abs=0.06)
    assert (report.meets, "so they overlap" in report.summary()) == (False, True)
    assert any("no stated size" in note for note in report.notes)


def test_a_stated_size_stands_but_one_that_is_too_small_is_remarked_on():
    report = check(design(LOOSE, element=horn_table(5.6).model_dump() | {"diameter_wl": 1.5}), PAIR)
    assert report.meets
    assert any("needs 5.6" in note for note in report.notes)


def test_an_import_keeps_only_a_size_that_could_have_its_pattern():
    assert [horn_table(2).in_place_of(size).diameter_wl for size in (None, 1, 2, 3)] == [None, None, 2, 3]


def test_a_less_efficient_horn_has_the_pattern_of_a_smaller_one_and_takes_the_same_room():
    real, ideal = (
        check(design(PENCIL, element={"kind": "circular", **fields}), PAIR)
        for fields in ({"diameter_wl": 2, "efficiency_percent": 56.25}, {"diameter_wl": 1.5})
    )
    assert (real.margin_db, real.min_directivity_dbi) == (ideal.margin_db, ideal.min_directivity_dbi)
    assert ["overlap" in each.summary() for each in (real, ideal)] == [True, False]
    assert ["56.25 %" in real.notes[0], "100 %" in ideal.notes[0]] == [True, True]


def test_an_efficiency_is_saved_only_when_it_is_set():
    horn = {"kind": "circular", "diameter_wl": 2}
    for element in horn, horn | {"efficiency_percent": 83}:
        assert design(element=element).to_dict()["element"] == element
    with pytest.raises(InputError, match="efficiency_percent is 120"):
        design(element=horn | {"efficiency_percent": 120})
