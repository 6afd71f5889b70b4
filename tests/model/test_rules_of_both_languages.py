"""The rules that the core and the browser both need. A test in `tests/js` reads the same table."""

import json

import numpy as np
import pytest

from crisa_core.model import Mask, Ruler, limits
from tests.designs import DATA, design

TABLE = json.loads((DATA / "rules-of-both-languages.json").read_text(encoding="utf-8"))


def test_the_limits():
    ours = {"beams": limits.MAX_BEAMS, "bound_points": limits.MAX_BOUND_POINTS, "level_db": limits.MAX_LEVEL_DB}
    assert ours == TABLE["limits"]


@pytest.mark.parametrize("row", TABLE["levels"])
def test_a_bounds_level(row):
    mask = Mask(**TABLE["mask"])
    found = [float(bound(row["theta_deg"])) for bound in (mask.upper, mask.lower)]
    assert [each if np.isfinite(each) else None for each in found] == [row["upper_db"], row["lower_db"]]


@pytest.mark.parametrize("row", TABLE["lengths"])
def test_a_length(row):
    ruler = design(frequency_ghz=row["frequency_ghz"], show_lengths_in=row["show_lengths_in"]).ruler
    assert ruler.text(row["length_wl"]) == row["text"]


@pytest.mark.parametrize(("text", "shown"), TABLE["sentences_at_10_mm"].items())
def test_a_sentence(text, shown):
    assert Ruler(10).reworded(text) == shown


@pytest.mark.parametrize(("text", "shown"), TABLE["sentences_at_18.95_ghz"].items())
def test_a_sentence_with_a_band(text, shown):
    assert Ruler(frequency_ghz=18.95).reworded(text) == shown
