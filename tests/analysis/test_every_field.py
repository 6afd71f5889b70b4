"""For every geometry, each field of a design changes the verdict just where plain sums say that it should."""

from dataclasses import replace

import numpy as np
import pytest

from crisa_core import Design, InputError, Layout, check, parse_design, synthesise
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model import Beam, SourceLimits
from crisa_core.model.layout import Rings
from tests import brute, brute_earth
from tests.designs import design_data

KINDS = ["rings", "sparse-linear", "linear", "grid", "positions", "positions on a line", "free"]
STEP = 0.03  # to either side of a limit, in dB or in wavelengths


class Case:
    """A seeded layout with two beams, and a design that it meets with room to spare."""

    def __init__(self, kind, seed):
        rng, self.kind = np.random.default_rng([KINDS.index(kind), seed]), kind
        self.is_line, self.is_fixed = "line" in kind, kind not in ("rings", "sparse-linear", "free")
        pitch = round(rng.uniform(0.5, 0.7), 2)
        columns, rows = int(rng.integers(5, 8)), 1 if self.is_line else int(rng.integers(3, 5))
        x, y = (axis.ravel() for axis in np.meshgrid(*(pitch * (np.arange(n) - (n - 1) / 2) for n in (columns, rows))))
        ring = np.zeros(len(x), int)
        if kind == "rings":
            placed = Rings.of(pitch * np.arange(3), np.array([1, 5, columns + 4]), np.zeros(3), rng.uniform(0, 9, 3))
            x, y, ring = placed.layout().x_wl, placed.layout().y_wl, placed.layout().ring
        elif kind not in ("linear", "grid"):
            x, y = x + rng.uniform(-0.05, 0.05, len(x)), y * rng.uniform(0.95, 1.05, len(x))
        geometry = {
            "linear": {"elements": columns, "spacing_wl": pitch},
            "grid": {"columns": columns, "rows": rows, "spacing_wl": pitch},
            "positions": {"x_wl": x.tolist(), "y_wl": y.tolist()},
        }.get(kind.split()[0], {}) | {"kind": kind.split()[0]}
        amplitude = rng.uniform(0.6, 1, len(x)) if self.is_fixed else np.ones(len(x))
        self.layout = Layout(x, y, np.tile(amplitude, (2, 1)), rng.normal(0, 4, (2, len(x))), ring)
        self.start = -90 if self.is_line else 0
        beam = {"upper_db": [[self.start, 2], [90, 2]], "lower_db": [[0, -2], [2, -2]]}
        element = [{"kind": "isotropic"}, {"kind": "cosine", "exponent": 1.5}, {"kind": "circular", "diameter_wl": 0.3}]
        self.data = design_data(beam, beam, aperture_radius_wl=9, min_spacing_wl=0.2, element=element[seed % 3])
        self.data |= {} if kind == "rings" else {"geometry": geometry}
        self.text, self.radius = layout_csv(self.layout), np.hypot(x, y)

    def with_beam(self, **fields):
        """The changes that set these on the last beam."""
        return {"beams": [self.data["beams"][0], self.data["beams"][1] | fields]}

    def margin_db(self, changes):
        data = self.data | changes
        if self.is_line:
            return min(brute.judge_line(data, self.text, beam) for beam in (0, 1))
        is_round = not data["beams"][1].keys() & {"steer_deg", "notches", "mask_y"}
        last = brute.judge(data, self.text, 1)[0] if is_round else brute.judge_plane(data, self.text, 1)
        return min(brute.judge(data, self.text, 0)[0], last)

    def meets(self, changes, layout=None):
        """A design that is refused is not met."""
        try:
            return check(parse_design(self.data | changes), layout or self.layout).meets
        except InputError:
            return False

    def turned_off(self, index):
        amplitude = self.layout.amplitude.copy()
        amplitude[1, index] = 0
        return replace(self.layout, amplitude=amplitude)


def turns_at(case, changes_at, limit, sign=1):
    """The verdict is to meet just before a limit, and to miss just past it."""
    return [case.meets(changes_at(float(limit + sign * side))) for side in (-STEP, STEP)] == [True, False]


def follows_the_pattern(case, changes):
    """A change that breaks the mask does so by as much as plain sums say. Only a plane can take some."""
    if changes.get("beams", [{}])[-1].keys() & {"steer_deg", "notches", "mask_y"} and (
        case.is_line or case.kind == "rings"
    ):
        return not case.meets(changes)
    report, expected_db = check(parse_design(case.data | changes), case.layout), case.margin_db(changes)
    return not report.meets and expected_db < 0 and report.margin_db == pytest.approx(expected_db, abs=0.06)


def least_dbi(case):
    (x, y, weights), phi = brute.read(case.text, 1), np.radians([0] if case.is_line else np.arange(360))
    theta_deg = np.linspace(0, 2, 21)[:, None]
    u = np.sin(np.radians(theta_deg))
    power = (
        np.abs(
            brute.field(x, y, weights, u * np.cos(phi), u * np.sin(phi))
            * brute.element(case.data["element"], theta_deg)
        )
        ** 2
    )
    return 10 * np.log10(power.min() / brute.radiated(case.data, case.text, 1))


def eirp_floor(case):
    amplitude = case.layout.amplitude[1]
    eirp_dbw = least_dbi(case) + 10 * np.log10(3 * (amplitude**2).sum() / amplitude.max() ** 2) - 1.5
    amplifier = {"amplifier": {"power_w": 3, "loss_db": 1.5}}
    return turns_at(case, lambda floor: case.with_beam(min_eirp_dbw=floor) | amplifier, eirp_dbw)


def field_of_view(case):
    upper_db = [[case.start, 2], [40, 2], [40, -90], [90, -90]]
    return turns_at(case, lambda view_deg: case.with_beam(upper_db=upper_db, field_of_view_deg=view_deg), 40)


def element(case):
    spacing = brute.least_spacing(case.layout.x_wl, case.layout.y_wl)
    spike = {"kind": "table", "points_db": [[0, 0], [7.1, 0], [7.2, 12], [7.3, 0], [90, 0]]}
    overlaps = turns_at(case, lambda size: {"element": {"kind": "circular", "diameter_wl": size}}, spacing)
    return overlaps and follows_the_pattern(case, {"element": spike})


def keep_out(case):
    if case.kind == "sparse-linear":
        return not case.meets({"keep_out_wl": [[8, 9]]})
    return turns_at(case, lambda inner: {"keep_out_wl": [[inner, 8]]}, case.radius.max(), -1)


def strips(case):
    def strip(offset_wl):
        return {"keep_out_strips": [{"angle_deg": 120, "offset_wl": offset_wl + 0.5, "width_wl": 1}]}

    farthest = (case.layout.y_wl * np.cos(np.radians(120)) - case.layout.x_wl * np.sin(np.radians(120))).max()
    return turns_at(case, strip, farthest, -1)


def feeds(case):
    spike = {"kind": "table", "points_db": [[0, 0], [7.1, 0], [7.2, 12], [7.3, 0], [90, 0]]}
    too_large = {"kind": "table", "points_db": [[0, 0], [90, 0]], "diameter_wl": 1}
    wanted = parse_design(case.data).replace(feeds=[spike, case.data["element"], too_large])
    return [check(wanted, replace(case.layout, feed=feed)).meets for feed in (None, 1, 2, 3)] == [
        False,
        False,
        True,
        False,
    ]


def max_feed_kinds(case):
    wanted = parse_design(case.data).replace(feeds=2 * [case.data["element"]])
    layout = replace(case.layout, feed=1 + (case.radius == case.radius.min()))
    return [check(wanted.replace(max_feed_kinds=most), layout).meets for most in (1, 2)] == [False, True]


def coupled(case):
    """(the change that couples each pair by 20 exp(-j k d) / (k d)², the currents, the reflections)."""
    terms = [[0, 0]] * 5 + [[20, 0]] + [[0, 0]] * 19
    sample = {"x_wl": [0, 0.1], "y_wl": [0, 0], "fits": [{"own": [1, 0], "terms": terms, "sample": [[1, 0]] * 3}]}
    figures = {f"{name}_percent": 1 for name in ("residual", "mismatch", "change", "error")}
    identity = np.eye(len(case.layout))
    kd = 2 * np.pi * np.abs(case.layout.position_wl[:, None] - case.layout.position_wl) + identity
    drives = np.array([case.layout.weights(beam) for beam in (0, 1)])
    currents = np.linalg.solve(np.where(identity, 2, 20 * np.exp(-1j * kd) / kd**2), 2 * drives.T).T
    return {"coupling": sample | figures}, currents, 1 - currents / drives


def coupling(case):
    changes, currents, _ = coupled(case)
    radiating = replace(case.layout, amplitude=np.abs(currents), phase_deg=np.angle(currents, deg=True))
    with_drives_db = case.margin_db({})
    case.text = layout_csv(radiating)
    margin_db = check(parse_design(case.data | changes), case.layout).margin_db
    return margin_db == pytest.approx(case.margin_db({}), abs=0.06) and abs(margin_db - with_drives_db) > 0.002


def active_reflection(case):
    changes, _, reflections = coupled(case)
    report = check(parse_design(case.data | changes | {"max_active_reflection_db": -50}), case.layout)
    worst_db = 20 * np.log10(np.abs(reflections).max())
    return not report.meets and report.active_reflection_db == pytest.approx(worst_db, abs=0.01)


def common_range(case):
    layout = case.turned_off(case.radius.argmax())
    verdicts = [case.meets({"common_range_wl": [0, case.radius.max() + side]}, layout) for side in (-STEP, STEP)]
    return verdicts == [True, False] and not case.meets({}, layout)


def geometry(case):
    layout, nudge = case.layout, STEP * (np.arange(len(case.layout)) == 2)
    broken = [replace(layout, y_wl=layout.y_wl + nudge)]
    if case.kind == "free":
        broken = []
        assert not case.meets({"geometry": {"kind": "free", "symmetry": 3}})
    if case.is_fixed:
        broken.append(replace(layout, x_wl=layout.x_wl * 1.01))
    else:
        broken.append(replace(layout, amplitude=layout.amplitude * (1 - nudge)))
    return not any(case.meets({}, each) for each in broken)


def conditions(case):
    """Each of them breaks a design that is only just met, by plain sums, without it."""
    wide, horn = [[0, -2], [5, -2]], {"element": {"kind": "cosine", "exponent": 1.5}}
    margin_db, least_dbi = brute.judge_at(case.data | horn | case.with_beam(lower_db=wide), case.text, beam=1)
    tight = case.with_beam(lower_db=wide, min_directivity_dbi=float(least_dbi) - STEP)
    tight |= horn | {"spare_margin_db": float(margin_db) - 0.01}
    errors = {"phase_deg": 20, "amplitude_db": 3, "position_wl": 0.1, "failed_percent": 30}
    each = [{"band_percent": 20}, {"scan_deg": 40}, {"phase_bits": 6}]
    each += [{"errors": {name: size}} for name, size in errors.items()]
    return case.meets(tight) and not any(case.meets(tight | {"conditions": condition}) for condition in each)


def regions(case):
    """A ceiling over a patch of ground under the beam. A line is refused, since it is judged along one cut only."""
    patch = {"polygons": [[[-1, -1], [1, -1], [1, 1], [-1, 1]]]}

    def with_ceiling(gain_dbi):
        return case.with_beam(regions=[patch | {"max_gain_dbi": gain_dbi}]) | {"orbit": {"longitude_deg": 0}}

    if case.is_line:
        with pytest.raises(InputError, match="is a line"):
            parse_design(case.data | with_ceiling(0))
        return True
    (room_db,), _ = brute_earth.rooms_db(case.data | with_ceiling(0), case.text, beam=1)
    return turns_at(case, with_ceiling, -float(room_db), -1)


def never_ignored(changes, name):
    """These shape no layout of the case, so a search refuses them and a verdict says that they had no effect."""

    def holds(case):
        data = case.data | changes
        if name == "source.max_q":
            data |= {"beams": [beam | {"lower_db": [[0, 0]]} for beam in data["beams"]]}
        with pytest.raises(InputError, match=f"^{name} applies only"):
            synthesise(parse_design(data))
        return any(note.startswith(name) for note in check(parse_design(data), case.layout).notes)

    return holds


JUDGED = {
    "aperture_radius_wl": lambda case: turns_at(case, lambda it: {"aperture_radius_wl": it}, case.radius.max(), -1),
    "min_spacing_wl": lambda case: turns_at(
        case, lambda it: {"min_spacing_wl": it}, brute.least_spacing(case.layout.x_wl, case.layout.y_wl)
    ),
    "spare_margin_db": lambda case: turns_at(case, lambda it: {"spare_margin_db": it}, case.margin_db({})),
    "element": element,
    "keep_out_wl": keep_out,
    "keep_out_strips": strips,
    "feeds": feeds,
    "max_feed_kinds": max_feed_kinds,
    "coupling": coupling,
    "max_active_reflection_db": active_reflection,
    "common_range_wl": common_range,
    "geometry": geometry,
    "conditions": conditions,
    "beams": lambda case: not case.meets({"beams": case.data["beams"] * 2}),
    "min_directivity_dbi": lambda case: turns_at(
        case, lambda floor: case.with_beam(min_directivity_dbi=floor), least_dbi(case)
    ),
    "min_eirp_dbw": eirp_floor,
    "amplifier": eirp_floor,
    "field_of_view_deg": field_of_view,
    # Any of these arrays has far more than the 2 dBi of its upper bound.
    "level_unit": lambda case: not case.meets(case.with_beam(level_unit="dbi")),
    "upper_db": lambda case: follows_the_pattern(case, case.with_beam(upper_db=[[6, -30], [90, -30]])),
    "lower_db": lambda case: follows_the_pattern(case, case.with_beam(lower_db=[[0, 1.9], [9, 1.9]])),
    "steer_deg": lambda case: follows_the_pattern(case, case.with_beam(steer_deg=[14, 90], lower_db=[[0, 1.9]])),
    "notches": lambda case: follows_the_pattern(case, case.with_beam(notches=[[6, 45, 2, -20]])),
    "mask_y": lambda case: follows_the_pattern(
        case,
        case.with_beam(
            upper_db=[[-90, 2], [90, 2]],
            mask_y={"upper_db": [[-90, 0], [90, 0]], "lower_db": [[12, -0.1], [14, -0.1]]},
            lower_db=[[0, 1.9], [2, 1.9]],
        ),
    ),
    "orbit": never_ignored({"orbit": {"longitude_deg": 5}}, "orbit"),
    "regions": regions,
    "objective": never_ignored({"objective": "peak"}, "objective"),
    "hole_radius_wl": never_ignored({"source": {"hole_radius_wl": 1}}, "source.hole_radius_wl"),
    "dynamic_range_db": never_ignored({"source": {"dynamic_range_db": 9}}, "source.dynamic_range_db"),
    "max_q": never_ignored({"source": {"max_q": 9}}, "source.max_q"),
}


def test_no_field_is_left_out():
    labels = {"format", "version", "name", "frequency_ghz", "show_lengths_in", "source", "density_unit", "made_from"}
    labels |= {"polarisation", "min_xpd_db", "embedded"}  # each needs a solver's files, and has tests of its own
    labels |= {"colour"}  # it needs several beams on the Earth, and so has too
    assert {*Design.model_fields, *Beam.model_fields, *SourceLimits.model_fields} - labels == JUDGED.keys()


@pytest.mark.parametrize("field", JUDGED)
@pytest.mark.parametrize("kind", KINDS)
def test_a_broken_field_changes_the_verdict(kind, field):
    for seed in range(3):
        case = Case(kind, seed)
        assert case.meets({})
        assert JUDGED[field](case), seed
