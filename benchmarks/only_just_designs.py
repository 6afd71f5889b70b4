"""Seeded layouts under two conditions or more, each with requirements that it only just meets."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from crisa_core import Design, InputError, Layout, Report, check, parse_design
from crisa_core.analysis.monte_carlo import VERDICT_SEED, verdict_trials
from crisa_core.analysis.verdict import judge_with_trials
from crisa_core.model import sine
from crisa_core.model.earth.view import view_from
from crisa_core.model.tuning import TUNING
from crisa_core.pipeline import tuned_synthesis

Data = dict[str, Any]

_ERRORS = {"phase_deg": 2, "amplitude_db": 0.2}
_FOR_MASKS = ["band scan", "scan errors", "band scan errors", "scan bits", "band errors", "band scan bits", "band scan"]
_FOR_REGIONS = ["band", "band errors", "band bits", "band bits errors", "errors"]
# One design in so many has bits, a scan and errors all at once, which is by far the dearest to judge.
_DEAREST_EVERY = 20
# Requirements are eased until this share of the trials pass, which the verdict just accepts for a yield of 90 %.
_PASSING_PERCENT = 93


def _conditions(names: str, rng: Generator) -> Data:
    values: dict[str, Data] = {
        "band": {"band_percent": float(rng.choice([3, 10, 20, 40]))},
        "scan": {"scan_deg": round(rng.uniform(8, 60)), "scan_angles": "uv" if rng.random() < 0.25 else "true"},
        "bits": {"phase_bits": int(rng.integers(4, 7))},
        "errors": {"errors": _ERRORS},
    }
    return {field: value for name in names.split() for field, value in values[name].items()}


def _mask_data(names: str, rng: Generator) -> Data:
    """A pencil or a spot, under sidelobes that slope, step down and have a notch."""
    conditions = _conditions(names, rng)
    radius_wl = round(rng.uniform(2.5, 4.5), 1)
    squeeze = np.cos(np.radians(conditions.get("scan_deg", 0))) * (1 - conditions.get("band_percent", 0) / 200)
    first_deg = round(48 / radius_wl / squeeze**0.7, 1)
    notch_deg = round(first_deg + rng.uniform(15, 30), 1)
    upper_db = [
        [first_deg, -14],
        [notch_deg, -17],
        [notch_deg, -20],
        [notch_deg + 2, -20],
        [notch_deg + 2, -16],
        [90, -16],
    ]
    lower_db = [[0, 0]] if rng.random() < 0.5 else [[0, -1], [round(8 / radius_wl, 1), -2]]
    elements = [{"kind": "isotropic"}, {"kind": "cosine", "exponent": 0.75}, {"kind": "circular", "diameter_wl": 0.5}]
    return {
        "aperture_radius_wl": radius_wl,
        "element": elements[rng.integers(len(elements))],
        "beams": [{"upper_db": upper_db, "lower_db": lower_db}],
        "conditions": conditions,
    }


def _region_data(names: str, rng: Generator) -> Data:
    """A served patch, a neighbour of about one lobe, and two sites of a few hundred metres."""
    is_low = rng.random() < 0.6
    radius_wl = round(rng.uniform(5, 14) if is_low else rng.uniform(15, 28), 1)
    orbit = {"longitude_deg": 0, "altitude_km": float(rng.choice([550, 1200])) if is_low else 35786.0}
    view = view_from(parse_design(_whole({"aperture_radius_wl": 1, "orbit": orbit} | _mask_data("", rng))).orbit)
    reach = sine(50 if is_low else 7)
    lobe = 1 / (2 * radius_wl)

    def patch(centre: complex, size: float) -> list[list[list[float]]]:
        corners = centre + size * np.exp(2j * np.pi * (np.arange(4) / 4 + rng.random()))
        return [view.place_deg(corners).round(5).tolist()]

    regions = [{"polygons": patch(0, 0.4 * lobe), "min_gain_dbi": 0}]
    for size, level in (0.6 * lobe, "isolation_db"), (1e-5, "isolation_db"), (1e-5, "max_gain_dbi"):
        centre = reach * rng.uniform(0.55, 0.9) * np.exp(2j * np.pi * rng.random())
        regions.append({"polygons": patch(centre, size), level: 15})
    return {
        "aperture_radius_wl": radius_wl,
        "min_spacing_wl": 0.5 if is_low else 2,
        "element": {"kind": "cosine", "exponent": 1} if is_low else {"kind": "circular", "diameter_wl": 2},
        "orbit": orbit,
        "beams": [{"regions": regions}],
        "conditions": _conditions(names, rng),
    }


def _whole(data: Data) -> Data:
    return {"format": "crisa-design", "version": 1, "geometry": {"kind": "free"}, "min_spacing_wl": 0.5} | data


def _sunflower(design: Design, rng: Generator) -> Layout:
    """As sparse as its aperture allows, so that it has many lobes."""
    count = int(rng.integers(50, 100))
    index = np.arange(count)
    position_wl = design.aperture_radius_wl * np.sqrt((index + 0.5) / count) * np.exp(2.399963j * index)
    layout = Layout.of(position_wl.real, position_wl.imag, np.exp(1j * rng.normal(0, 0.15, count)))
    return layout.quantised(design.conditions.phase_bits)


def _searched(design: Design, rng: Generator) -> Layout:
    """Its lobes are all about as tight, which is the hardest kind to judge."""
    swept = design.under(design.conditions.without("errors", "phase_bits"))
    count = int(rng.uniform(4, 6) * design.aperture_radius_wl**2)
    found = tuned_synthesis(swept.replace(geometry=None), TUNING.brief(0.3), elements=count, effort="quick", workers=1)
    return replace(found.layout, ring=0 * found.layout.ring).quantised(design.conditions.phase_bits)


def _mask_and_layout(names: str, rng: Generator) -> tuple[Design, Layout]:
    """A wide band may close a mask's transition, and then another is drawn."""
    while True:
        design = parse_design(_whole(_mask_data(names, rng)))
        with suppress(InputError):
            return design, _searched(design, rng)


def _with_margins_spent(design: Design, report: Report, eased_db: float) -> Design:
    """With each requirement at what was achieved, and then eased by so much."""
    (beam,) = design.to_dict()["beams"]
    if "regions" in beam:
        for region, row in zip(beam["regions"], report.compliance, strict=False):
            (name,) = set(region) - {"polygons"}
            region[name] += (row.margin - eased_db - 1e-3) * (-1 if name.startswith("max") else 1)
    else:
        least_db = min(report.margin_db, report.tables.margin_db) if report.tables else report.margin_db
        beam["upper_db"] = [[angle, level - 2 * (least_db - eased_db - 1e-3)] for angle, level in beam["upper_db"]]
        if not (design.conditions.has_errors or design.conditions.rounds_steering):
            beam["min_directivity_dbi"] = report.min_directivity_dbi
    return design.replace(beams=[beam])


def only_just(seed: int) -> tuple[Design, Layout]:
    """Odd seeds have regions, and even ones a mask."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        design = parse_design(_whole(_region_data(_FOR_REGIONS[seed // 2 % len(_FOR_REGIONS)], rng)))
        layout = _sunflower(design, rng)
    else:
        names = _FOR_MASKS[seed // 2 % len(_FOR_MASKS)] if seed % _DEAREST_EVERY else "scan bits errors"
        design, layout = _mask_and_layout(names, rng)

    # Tables are chosen to suit the mask, so it is set first by exact steering, and then by the tables.
    exact = design.under(design.conditions.without("errors", "phase_bits"))
    design = _with_margins_spent(design, check(exact, layout), 0)
    if design.conditions.rounds_steering:
        design = _with_margins_spent(design, check(design.under(design.conditions.without("errors")), layout), 0)
    # The trials' own tables are judged only once the yield is within reach, so that takes a second look.
    for _ in range(design.conditions.has_errors * (1 + design.conditions.rounds_steering)):
        report, trials = judge_with_trials(design, layout, verdict_trials(design.conditions.errors), VERDICT_SEED)
        assert trials is not None
        unbuilt_db = min(report.margin_db, report.tables.margin_db) if report.tables else report.margin_db
        taken_db = unbuilt_db - np.percentile(trials.margin_db, 100 - _PASSING_PERCENT)
        design = _with_margins_spent(design, report, float(taken_db))
    return design, layout
