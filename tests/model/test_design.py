import json
import pickle

import numpy as np
import pytest

from crisa_core import InputError, parse_design, preset
from crisa_core.io.design_file import preset_names
from tests import brute
from tests.designs import FLAT_TOP, design, design_data


def beam(**changes):
    return {"beams": [FLAT_TOP | changes]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (beam(lower_db=[[0, -1], [30, -1]]), ["beams[0]", "12 dB above", "24°"]),
        (beam(upper_db=[[0, 1], [40, 1], [24, -13]]), ["beams[0].upper_db", "rising"]),
        (beam(upper_db=[[0, 1], [95, 1]]), ["upper_db", "95°"]),
        (beam(lower_db=[[-5, -1], [5, -1]]), ["beams[0]", "0 to 90"]),
        (beam(lower_db=[[0, float("nan")]]), ["lower_db[0][1]", "finite"]),
        (beam(lower_db=[]), ["lower_db", "at least one"]),
        (beam(lower_db=[[0, 1, 2]]), ["lower_db", "pair"]),
        (beam(upper_db=[[k / 10, 1] for k in range(501)]), ["upper_db", "limit of 500"]),
        ({"beams": [FLAT_TOP] * 9}, ["beams", "limit of 8"]),
        ({"beams": []}, ["beams", "at least 1"]),
        ({"aperture_radius_wl": 201}, ["aperture_radius_wl", "limit of 200"]),
        ({"aperture_radius_wl": "11"}, ["aperture_radius_wl", "give a number"]),
        ({"aperture_radius_wl": True}, ["aperture_radius_wl", "give a number"]),
        ({"min_spacing_wl": 0}, ["min_spacing_wl", "at least"]),
        ({"radius": 3}, ["radius", "not a known field"]),
        ({"version": 2}, ["version is 2", "upgrade"]),
        ({"format": "other"}, ["crisa-design"]),
        ({"element": {"kind": "horn"}}, ["element", "horn", "cosine"]),
        ({"element": {"kind": "cosine"}}, ["exponent", "missing"]),
        ({"keep_out_wl": [[2, 1]]}, ["keep_out_wl", "smaller radius first"]),
        ({"keep_out_wl": [[0, 9]]}, ["keep_out_wl", "no room"]),
    ],
)
def test_bad_input_gets_one_sentence_that_names_the_field(changes, words):
    with pytest.raises(InputError) as error:
        parse_design(design_data() | changes)
    assert "\n" not in str(error.value)
    assert [word for word in words if word not in str(error.value)] == []


def test_the_stricter_level_holds_at_a_step_and_none_outside_the_range():
    mask = design(
        {
            "upper_db": [[2, 1], [10, 3], [10, -20], [20, -20], [20, -5]],
            "lower_db": [[0, -3], [4, -1], [4, -9], [6, -9]],
        }
    ).beams[0]
    assert mask.upper([1, 2, 6, 10, 20, 21]).tolist() == [np.inf, 1, 2, -20, -20, np.inf]
    assert mask.lower([2, 4, 5, 7]).tolist() == [-2, -1, -9, -np.inf]


@pytest.mark.parametrize("seed", range(20))
def test_random_bounds_agree_with_a_plain_reading(seed):
    rng = np.random.default_rng(seed)
    upper, lower = (
        np.column_stack([np.sort(rng.integers(0, 12, 7)), rng.uniform(*span, 7)]).tolist() for span in ((0, 9), (-9, 0))
    )
    mask, theta = design({"upper_db": upper, "lower_db": lower}).beams[0], np.arange(0, 13, 0.25)
    np.testing.assert_allclose(mask.upper(theta), brute.bound(upper, theta, 1))
    np.testing.assert_allclose(mask.lower(theta), brute.bound(lower, theta, -1))


@pytest.mark.parametrize("name", preset_names())
def test_a_preset_survives_saving(name):
    assert parse_design(json.loads(json.dumps(preset(name).to_dict()))) == preset(name)


def test_free_bands_leave_out_overlapping_keep_outs():
    assert design(keep_out_wl=[[2, 2.5], [0, 1], [2.2, 3]]).free_bands_wl() == [(1, 2), (3, 3.5)]


@pytest.mark.parametrize(
    ("changes", "field", "code"),
    [
        ({"aperture_radius_wl": "20 cm"}, "aperture_radius_wl", "not-a-number"),
        ({"conditions": {"scan_deg": 99}}, "conditions.scan_deg", ""),
        ({"keep_out_wl": [[2, 1]]}, "keep_out_wl", ""),
        ({"beams": [FLAT_TOP | {"steer_deg": [9, 0]}]}, "beams[0]", "needs-free-positions"),
    ],
)
def test_a_refusal_gives_its_field_and_code_apart_from_its_sentence(changes, field, code):
    with pytest.raises(InputError) as refusal:
        design(**changes)
    # It must also survive the way back from a worker.
    sent = pickle.loads(pickle.dumps(refusal.value))
    assert (sent.field, sent.code, str(sent).split()[0]) == (field, code, field)
