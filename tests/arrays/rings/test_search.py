import re

import numpy as np
import pytest

from benchmarks.generator import generate
from crisa_core import InputError, preset, synthesise
from crisa_core.arrays.protocol import Candidate
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model.layout import Rings
from crisa_core.model.tuning import TUNING
from crisa_core.search.population import Population
from tests import brute
from tests.designs import FLAT_TOP, NOTCHED_RING, PENCIL, STEEP, assert_judged_truly, design


def assert_meets(wanted, result):
    assert result.report.meets
    brute.assert_meets(wanted.to_dict(), layout_csv(result.layout))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("flat-top-wide", 163), ("pencil", 142)])
@pytest.mark.full_effort
def test_a_quick_search_beats_the_reference_counts(name, most):
    result = synthesise(preset(name), effort="quick")
    assert len(result.layout) < most
    assert_meets(preset(name), result)


@pytest.mark.slow
def test_the_layout_does_not_depend_on_the_number_of_workers():
    assert len({layout_csv(synthesise(design(), effort="quick", workers=workers).layout) for workers in (1, 2, 3)}) == 1


def test_layouts_stream_in_checked_and_ever_smaller():
    heard = []
    result = synthesise(design(), effort="quick", progress=heard.append)
    bests = [each.best for each in heard if each.best]
    counts = [len(best.layout) for best in bests]
    assert counts == sorted(counts, reverse=True)
    assert counts[-1] == len(result.layout)
    assert_meets(design(), bests[0])
    assert [each.fraction for each in heard] == sorted(each.fraction for each in heard)


@pytest.mark.slow
def test_the_tradeoff_has_true_verdicts_on_both_sides_of_the_best():
    result = synthesise(design(), effort="quick")
    for point in result.tradeoff:
        assert_judged_truly(design(), point)
    assert {(len(point.layout) >= len(result.layout), point.report.meets) for point in result.tradeoff} == {
        (True, True),
        (False, False),
    }
    assert result.tradeoff[-1].report.margin_db > result.report.margin_db + 0.1


def test_a_given_count_is_spent_on_margin():
    result = synthesise(design(), effort="quick", elements=90)
    assert len(result.layout) <= 90
    assert result.report.margin_db > 0.4
    assert_meets(design(), result)


@pytest.mark.slow
@pytest.mark.parametrize(
    "wanted",
    [
        design(spare_margin_db=0.3),
        design(FLAT_TOP | {"min_directivity_dbi": 15.5}),
        design(aperture_radius_wl=4.5, keep_out_wl=[[0, 0.4], [1.9, 2.5]]),
        design({"upper_db": [[0, 0], [13, 0], [13, -19], [90, -19]], "lower_db": [[0, 0]]}),
        design(
            {"upper_db": [[16, -14], [90, -14]], "lower_db": [[0, 0], [5, 0]]},
            element={"kind": "cosine", "exponent": 1},
        ),
        design(
            {
                "upper_db": [[0, -10], [4, -10], [4, 1.5], [36, 1.5], [36, -10], [90, -10]],
                "lower_db": [[17, -1.5], [23, -1.5]],
            }
        ),
    ],
    ids=[
        "spare margin",
        "directivity floor",
        "keep-out bands",
        "touching bounds",
        "edge of coverage",
        "ring-shaped beam",
    ],
)
def test_each_kind_of_requirement_is_met(wanted):
    assert_meets(wanted, synthesise(wanted, effort="quick"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 3, 11])
def test_the_verdict_on_a_generated_design_is_true(seed):
    wanted = generate(seed)
    result = synthesise(wanted, effort="quick")
    figures = brute.judge(wanted.to_dict(), layout_csv(result.layout))
    assert (result.report.margin_db, result.report.min_directivity_dbi) == pytest.approx(figures, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wanted", "elements", "state", "words"),
    [
        (
            design(STEEP, aperture_radius_wl=4),
            None,
            "infeasible",
            r"at least \d.*radius binds.*misses by \d",
        ),
        (design(FLAT_TOP | {"min_directivity_dbi": 25}), None, "misses", "directivity floor binds"),
        (design(PENCIL), 20, "misses", "element count binds"),
        (design(PENCIL, min_spacing_wl=1.1), None, "misses", r"spacing binds.*upper bound from 13° to 90°"),
    ],
)
def test_a_miss_names_what_binds(wanted, elements, state, words):
    result = synthesise(wanted, effort="quick", elements=elements)
    assert result.state == state
    assert_judged_truly(wanted, result)
    assert result.report.min_spacing_wl >= wanted.min_spacing_wl - 1e-4
    assert re.search(words, result.advice), result.advice


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wanted", "elements"),
    [
        (design(), 1),
        (design(), 2),
        (design(), 3),
        (design(aperture_radius_wl=0.3), None),
        (design(NOTCHED_RING, keep_out_wl=[[0, 3.4]]), None),
    ],
)
def test_a_hopeless_design_still_gives_a_layout_that_fits(wanted, elements):
    result = synthesise(wanted, effort="quick", elements=elements)
    assert not result.report.meets
    assert len(result.layout) <= (elements or np.inf)
    assert all("mask" in shortfall for shortfall in result.report.shortfalls)


@pytest.mark.parametrize(
    ("elements", "words"), [(500, "rings hold only"), (20001, "limit of 20000"), (0, "1 or more"), (2.5, "whole")]
)
def test_an_impossible_count_is_refused(elements, words):
    with pytest.raises(InputError, match=words):
        synthesise(design(), elements=elements)


def test_a_member_far_too_large_does_not_outrank_one_that_nearly_passes():
    population = Population(TUNING)
    population.goal = 200
    for count, slack in (1000, 0.5), (190, -0.01):
        population.offer(Candidate(Rings.of(np.array([count / 10]), np.array([count]), np.zeros(1)), slack))
    assert [each.elements for each in population.ranked()] == [190, 1000]
