"""Damaged files and links are refused in one clear sentence."""

import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crisa_core import InputError, parse_design, preset
from crisa_core.io.columns import Units
from crisa_core.io.design_file import parse_json
from crisa_core.io.layout_reader import read_layout
from crisa_core.io.link import from_link, to_link
from crisa_core.io.mask_table import read_mask
from crisa_core.io.patterns.reader import read_element
from crisa_core.io.saved_layout import layout_from_dict
from tests.designs import design_data
from tests.io.test_readers import ELEMENT, LAYOUT, MASK, RINGS, grasp_cut


def only_clear_errors(read, *arguments):
    """What is read, or None after a refusal in one sentence."""
    try:
        return read(*arguments)
    except InputError as error:
        message = str(error)
    assert re.fullmatch(r"[^\n]{10,400}\.", message), message
    return None


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3),
    max_leaves=6,
)
CELLS = st.sampled_from(
    [
        "x_wl",
        "y_wl",
        "x",
        "y",
        "radius_wl",
        "count",
        "phase",
        "phase_deg_2",
        "amplitude",
        "ring",
        "theta_deg",
        "upper_db",
        "lower_db",
        "gain_db",
        "phi",
        "re",
        "im",
        "0",
        "1",
        "-1",
        "90",
        "2,5",
        "1e999",
        "-inf",
        "1e-320",
        "nan",
        "3mm",
        "4°",
        "#",
        "!",
        '"',
        "1.2.3",
        "99999999999999999999",
    ]
) | st.text(max_size=3)


def places(value, path=()):
    yield path
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield from places(value[key], (*path, key))


def damaged(data, draw):
    """(the data with one value replaced, whether the new value is of a kind that cannot stand there)."""
    data = json.loads(json.dumps(data))
    *path, last = draw(st.sampled_from(list(places(data))[1:]))
    holder = data
    for key in path:
        holder = holder[key]
    old, new = holder[last], draw(JSON)
    holder[last] = new
    if type(new) in (int, float):
        return data, type(old) not in (int, float) or not abs(new) < np.inf
    return data, type(new) is not type(old) and (new is not None or isinstance(holder, list))


@pytest.mark.parametrize("name", ["europe-and-earth", "planar-steered", "planar-separable", "sparse-flat-top"])
@given(st.data())
@settings(max_examples=50)
def test_a_damaged_design_is_refused_clearly_unless_it_is_another_design(name, data):
    values, is_garbage = damaged(preset(name).to_dict(), data.draw)
    read = only_clear_errors(lambda: parse_design(parse_json(json.dumps(values).encode())))
    assert read is None or (not is_garbage and parse_design(read.to_dict()) == read)


@given(st.data())
def test_a_damaged_saved_layout_is_refused_clearly_unless_it_is_another_layout(data):
    rings = {"radius_wl": [0, 1], "count": [1, 6], "rotation_deg": [0, 5], "amplitude": [[1, 1]], "phase_deg": [[0, 9]]}
    values, is_garbage = damaged(rings, data.draw)
    read = only_clear_errors(layout_from_dict, values)
    assert read is None or (not is_garbage and len(read[0]) == sum(values["count"]))


@given(st.integers(0, 300), st.integers(0, 5), st.text(max_size=4))
def test_a_damaged_link_is_refused_clearly_or_opens_whole(start, length, text):
    link = to_link(design_data())
    assert from_link(link) == design_data()
    assert only_clear_errors(from_link, link[:start] + text + link[start + length :]) in (None, design_data())


@pytest.mark.parametrize("garbage", ["oops", "nan", "1.2.3", "1e999", "#REF!", "4 5x", "--1"])
@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_layout, "x_wl,y_wl,amplitude,phase_deg\n0,0,1,0\n1,0,1,20\n0,1,1,40"),
        (read_layout, "radius_wl,count,phase_deg\n0,1,0\n1,6,20\n2,9,40"),
        (read_mask, "theta_deg,upper_db,lower_db\n0,1,-1\n10,1,-1\n20,1,-30"),
        (read_element, "theta_deg,gain_db\n0,0\n45,-3\n90,-9"),
    ],
    ids=["elements", "rings", "mask", "element"],
)
def test_garbage_in_any_cell_that_counts_is_refused(read, text, garbage):
    assert read(text.encode(), Units())
    for cell in re.finditer(r"-?\d+", text):
        assert only_clear_errors(read, (text[: cell.start()] + garbage + text[cell.end() :]).encode(), Units()) is None


@pytest.mark.parametrize("read", [read_layout, read_mask, read_element])
@given(st.data())
def test_any_table_gives_only_clear_errors(read, data):
    rows = [
        line.split(",")
        for line in data.draw(st.sampled_from([LAYOUT, RINGS, MASK, ELEMENT, grasp_cut(1)[:300]])).splitlines()
    ]
    for _ in range(data.draw(st.integers(1, 4))):
        row = data.draw(st.sampled_from(rows))
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(CELLS)
    text = "\n".join(data.draw(st.sampled_from(",,;\t ")).join(row) for row in rows)
    assert not re.search(r"\b(nan|inf)\b", repr(only_clear_errors(read, text.encode(), Units(frequency_ghz=20))))
    assert only_clear_errors(read, data.draw(st.binary(max_size=60)), Units()) is None
