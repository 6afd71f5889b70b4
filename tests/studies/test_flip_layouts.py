"""The layouts of single flips."""

import pytest

from crisa_core import best_source, preset
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model.tuning import TUNING
from crisa_core.sources.equivalents import shortlist
from crisa_core.sources.parent import Kinship
from crisa_core.studies.flip_layouts import GLANCE, FlipStudy
from tests import brute

EARTH = preset("earth")


@pytest.fixture(scope="module")
def family():
    return best_source(EARTH, radius_wl=8.14)


def test_flips_that_barely_differ_are_one_row(family):
    rows, distinct = shortlist(family)
    assert distinct == len(rows) == 2 < 2 ** len(family.flips.free())


def test_a_taper_follows_its_own_flip_and_no_other(family):
    study = FlipStudy(EARTH, family, "complex", 400, TUNING)
    flips = [row["flipped"] for row in shortlist(family)[0]]
    layouts = [study.layout(flipped, GLANCE, 1).layout for flipped in flips]
    holds = [[Kinship(family, flipped).holds(layout) for layout in layouts] for flipped in flips]
    assert holds == [[True, False], [False, True]]


@pytest.mark.slow
def test_a_search_keeps_to_the_worse_flip(family):
    # Left free, new shapes of this flip turn into those of the other.
    flipped = shortlist(family)[0][1]["flipped"]
    result = FlipStudy(EARTH, family, "refined", None, TUNING).layout(flipped, 1, 1)
    assert brute.judge(EARTH.to_dict(), layout_csv(result.layout))[0] == pytest.approx(
        result.report.margin_db, abs=0.06
    )
    assert Kinship(family, flipped).holds(result.layout)
