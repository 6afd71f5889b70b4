"""Several sizes of horn in one array: what each further size saves, and generated designs beside direct sums."""

import time
from dataclasses import replace

import numpy as np

from crisa_core import Design, Layout, check, parse_design, preset, synthesise
from crisa_core.model import RealArray
from crisa_core.requirements.operating import lattice
from crisa_core.requirements.space import space_of

from . import direct
from .hardware import beside_earth
from .measure import header, row
from .search import OUT

_SAMPLES_PER_LOBE = 16


def _horns(*diameters_wl: float) -> list[dict[str, object]]:
    return [{"kind": "circular", "diameter_wl": each} for each in diameters_wl]


def cases() -> None:
    spots = preset("spots")
    designs = {
        "spots": spots,
        "spots-rings": spots.replace(geometry=None),
        "spots-one-kind": spots.replace(max_feed_kinds=1),
        "europe-feeds-mixed": preset("europe-feeds").replace(max_feed_kinds=3),
    }
    beside_earth(designs, OUT / "mixed")


def mixed_design(seed: int) -> Design:
    """A spot or a flat top with a choice of four horns, under some conditions."""
    rng = np.random.default_rng([seed, 29])
    edge_deg = round(rng.uniform(1, 2.5), 2)
    is_flat = seed % 3 == 0
    stop_deg = round(edge_deg * rng.uniform(2.3, 2.8), 2)
    level_db = -round(rng.uniform(15, 21))
    far_deg = round(stop_deg * rng.uniform(4, 8))
    upper_db = [[stop_deg, level_db], [far_deg, level_db], [far_deg, -10], [90, -10]]
    beam: dict[str, object] = {
        "upper_db": [[0, 1.5], [stop_deg, 1.5], *upper_db] if is_flat else upper_db,
        "lower_db": [[0, 0], [edge_deg, 0]],
        "min_directivity_dbi": round(34 - 20 * np.log10(edge_deg) - rng.uniform(0.5, 3) - 1.5 * is_flat, 1),
    }
    conditions = {"scan_deg": round(edge_deg * rng.uniform(1, 3), 1), "band_percent": float(rng.integers(2, 8))}
    smallest_wl = 1.3 / edge_deg * rng.uniform(0.9, 1.3)
    fields = {
        "name": f"{'flat top' if is_flat else 'spot'} {seed}",
        "aperture_radius_wl": round((27 if is_flat else 20) / edge_deg, 1),
        "min_spacing_wl": 0.5,
        "feeds": _horns(*(smallest_wl * np.array([1, 1.4, 1.9, 2.5])).round(2).tolist()),
        "max_feed_kinds": int(rng.integers(2, 4)),
        "conditions": {name: value for name, value in conditions.items() if rng.random() < 0.6},
        "geometry": {"kind": "free"} if seed % 2 else None,
    }
    return parse_design({"format": "crisa-design", "version": 1, "beams": [beam]} | fields)


def _departures_db(design: Design, layout: Layout) -> RealArray:
    """Of the verdict's margin and least directivity, from the worst of a lattice of operating points."""
    found = []
    for ratio, shift in lattice(design.conditions, space_of(design), 3, 24):
        steered = layout.weights() * np.exp(-2j * np.pi * (layout.position_wl.conj() * shift).real)
        seen = direct.sky(design, layout.position_wl, steered, ratio, shift, layout.feeds, _SAMPLES_PER_LOBE)
        found.append(direct.figures(seen))
    report = check(design, layout)
    return np.array([report.margin_db, report.min_directivity_dbi]) - np.min(found, axis=0)


def generated(seeds: range = range(100, 115)) -> None:
    """Quick searches. The last two columns are the verdict's greatest departures from direct sums."""
    header("Design", "Geometry", "One size", "Mixed", "Kinds", "Verdict", "Seconds", "Margin (dB)", "Directivity (dB)")
    for seed in seeds:
        design = mixed_design(seed)
        single = synthesise(design.replace(max_feed_kinds=1), effort="quick")
        start = time.perf_counter()
        mixed = synthesise(design, effort="quick")
        taken_s = time.perf_counter() - start
        # The best layout may have one size, so its elements are also judged with sizes at random.
        shuffled = replace(mixed.layout, feed=np.random.default_rng(seed).integers(1, 5, len(mixed.layout)))
        departures_db = np.abs([_departures_db(design, each) for each in (mixed.layout, shuffled)])
        errors_db = [f"{each:.3f}" for each in departures_db.max(axis=0)]
        one_size = len(single.layout) if single.report.meets else "misses"
        kinds = len(mixed.layout.feeds_used)
        row(design.name, design.arrangement.kind, one_size, len(mixed.layout), kinds, mixed.state, taken_s, *errors_db)
