"""Seeded designs for the audit of the search. They are freer than those of `generator.py`.

Their apertures are up to twice as large as the mask needs, and their sidelobe bounds range from lenient to deep. Both
leave room for shapes that differ greatly in their counts, which is where a search can lose the best one.
"""

from typing import Any

import numpy as np
from numpy.random import Generator

from crisa_core.model.design import Design, parse_design
from crisa_core.pipeline import best_source

from .generator import random_element

FAMILIES = "flat top", "isoflux", "notch", "ring", "stepped pencil", "slope", "dimple", "blocked centre"
_NEEDED_RADIUS_WL = 3, 11
_OVERSIZE = 1.0, 2.0
_WIDEST_U = 0.7

# Corners, as (lobes of the needed radius, dB).
Bound = list[tuple[float, float]]


def _coverage(family: str, rng: Generator) -> tuple[Bound, Bound]:
    """(the lower bound, the upper bound out to the coverage's edge)."""
    ripple_db = round(rng.uniform(0.5, 1.2), 2)
    edge = rng.uniform(1.0, 2.8)
    if family == "stepped pencil":
        return [(0, 0)], []
    if family == "ring":
        hole_db = -round(rng.uniform(8, 13), 1)
        hole = rng.uniform(0.2, 0.5)
        inner = hole + rng.uniform(0.9, 1.4)
        lower = [(inner, -ripple_db), (inner + rng.uniform(0.4, 0.9), -ripple_db)]
        return lower, [(0, hole_db), (hole, hole_db), (hole, ripple_db), (lower[-1][0], ripple_db)]
    depth_db = round(rng.uniform(1.5, 4), 1)
    nominal: Bound = {
        "isoflux": [(0, -depth_db), (0.6 * edge, -0.7 * depth_db), (edge, 0)],
        "slope": [(0, 0), (0.4 * edge, 0), (edge + 0.6, -2 * depth_db)],
        "dimple": [(0, -2 * depth_db), (edge, 0), (edge + 0.4, 0)],
    }.get(family, [(0, 0), (edge, 0)])
    return [(at, db - ripple_db) for at, db in nominal], [(at, db + ripple_db) for at, db in nominal]


def _sidelobes(family: str, rng: Generator, start: float) -> Bound:
    near_db = -round(rng.uniform(11, 22), 1)
    if family == "stepped pencil":
        near_db -= 7
    far_db = near_db + round(rng.uniform(0, 5), 1)
    bound = [(start, near_db)]
    step = start + rng.uniform(2.5, 6)
    if family in ("notch", "stepped pencil"):
        deep_db = near_db - round(rng.uniform(4, 10), 1)
        first = start + rng.uniform(0.8, 1.5)
        step = first + rng.uniform(0.8, 2)
        return [*bound, (first, near_db), (first, deep_db), (step, deep_db), (step, far_db)]
    return [*bound, (step, near_db), (step, far_db)]


def _drawn(family: str, rng: Generator) -> dict[str, Any] | None:
    """The fields of a design; None if its beam is too wide."""
    needed_wl = float(np.exp(rng.uniform(*np.log(_NEEDED_RADIUS_WL))))
    lobe_u = 1 / (2 * needed_wl)
    lower, upper = _coverage(family, rng)
    stop = lower[-1][0] + rng.uniform(1.2, 2.0)
    if upper:
        upper.append((stop, upper[-1][1]))
    upper += _sidelobes(family, rng, stop)
    if stop * lobe_u > _WIDEST_U or upper[-1][0] * lobe_u > 1:
        return None

    def in_degrees(bound: Bound) -> list[list[float]]:
        return [[round(float(np.degrees(np.arcsin(at * lobe_u))), 2), round(db, 2)] for at, db in bound]

    element, spacing_wl = random_element(
        rng, stop * lobe_u, width_in_lobes=(0.12, 0.25), most_diameter_wl=2, most_exponent=2, most_spacing_wl=0.65
    )
    fields = {
        "aperture_radius_wl": round(needed_wl * rng.uniform(*_OVERSIZE), 1),
        "min_spacing_wl": spacing_wl,
        "element": element,
        "beams": [{"upper_db": [*in_degrees(upper), [90, round(upper[-1][1], 2)]], "lower_db": in_degrees(lower)}],
    }
    if family == "blocked centre":
        fields["keep_out_wl"] = [[0, round(spacing_wl * rng.uniform(0.6, 1.2), 2)]]
    return fields


def _errors(rng: Generator) -> dict[str, float]:
    return {
        "phase_deg": round(rng.uniform(1, 3), 1),
        "amplitude_db": round(rng.uniform(0.1, 0.3), 2),
        "failed_percent": float(rng.choice([0, 0, 0.3])),
        "yield_percent": float(rng.choice([70, 80, 90])),
    }


def audit_design(seed: int) -> Design:
    """One that a continuous source can meet. Half have a floor on directivity, and every third has errors."""
    rng = np.random.default_rng([seed, 2])
    family = FAMILIES[seed % len(FAMILIES)]
    while True:
        if (fields := _drawn(family, rng)) is None:
            continue
        design = parse_design({"format": "crisa-design", "version": 1, "name": f"{family} {seed}"} | fields)
        source = best_source(design)
        if source.feasible:
            break
    if rng.random() < 0.5:
        floor_dbi = round(source.report.min_directivity_dbi - rng.uniform(2.5, 7), 1)
        design = design.replace(beams=[fields["beams"][0] | {"min_directivity_dbi": floor_dbi}])
    if seed % 3 == 0:
        design = design.replace(conditions={"errors": _errors(rng)})
    return design
