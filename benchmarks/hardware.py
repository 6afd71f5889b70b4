"""Free positions, strips and feeds: beside other people's records, at scale, and on generated designs."""

import json
import time
import tracemalloc
from pathlib import Path

import numpy as np

from crisa_core import Design, Layout, best_source, parse_design, preset, save_layout, synthesise
from crisa_core.arrays.elementwise.model import ElementModel
from crisa_core.arrays.elementwise.parametrisation import Parametrisation
from crisa_core.arrays.protocol import Aim
from crisa_core.io.design_file import design_text
from crisa_core.numerics.workers import one_blas_thread

from .generator import generate
from .measure import header, row, run_python, seconds
from .search import OUT

_FREE = {"kind": "free"}


def _pencil(radius_wl: float, spacing_wl: float, edge_deg: float, level_db: float, **more: object) -> Design:
    beam = {"upper_db": [[edge_deg, level_db], [90, level_db]], "lower_db": [[0, 0]]}
    sizes = {"aperture_radius_wl": radius_wl, "min_spacing_wl": spacing_wl}
    return parse_design({"format": "crisa-design", "version": 1, "beams": [beam]} | sizes | more)


def _line(half_length_wl: float, edge_deg: float, level_db: float) -> Design:
    side = [[edge_deg, 3], [edge_deg, level_db], [90, level_db]]
    beam = {"upper_db": [[-angle, level] for angle, level in side[::-1]] + side, "lower_db": [[0, 0]]}
    return _pencil(half_length_wl, 0.5, edge_deg, level_db, geometry={"kind": "sparse-linear"}, beams=[beam])


def cases() -> None:
    """Each mask of a record is what that record's layout achieves."""
    designs = {
        "europe-feeds": preset("europe-feeds"),
        "flat-top-heat-pipes": preset("flat-top-heat-pipes"),
        "pencil-free": preset("pencil").replace(geometry=_FREE),
        "rings-142": _pencil(4.7, 0.5, 7.79, -27.6),
        "plane-100": _pencil(4.5, 0.5, 10.37, -28.9, geometry=_FREE),
        "plane-200": _pencil(5.5, 0.5, 8.47, -33.2, geometry=_FREE),
        "plane-600": _pencil(60, 2.5, 0.774, -21.7, geometry=_FREE),
        "line-78": _line(36.5, 1.075, -25.6),
    }
    beside_earth(designs, OUT / "hardware")


def beside_earth(designs: dict[str, Design], folder: Path) -> None:
    """A default `crisa design` of each, timed against that of the earth preset."""
    header("Case", "Elements", "Verdict", "Seconds", "Against earth", "MB", "Remark")
    earth_s = None
    for name, design in ({"earth": preset("earth")} | designs).items():
        (out := folder / name).mkdir(parents=True, exist_ok=True)
        (out / "in.json").write_text(design_text(design), encoding="utf-8")
        taken_s, peak_mb, _ = run_python("-m", "crisa_core.cli", "design", str(out / "in.json"), "--out", str(out))
        report = json.loads((out / "report.json").read_text(encoding="utf-8"))
        earth_s = earth_s or taken_s
        remark = " ".join([report["advice"], *report["notes"]])
        row(name, report["elements"], report["state"], round(taken_s), taken_s / earth_s, peak_mb, remark)


@one_blas_thread()
def steps(density: float = 2.0) -> None:
    """One step of a refinement, with no symmetry, free phases and a floor on directivity: the dearest kind."""
    header("Elements", "Radius (λ)", "Step (ms)", "Peak memory (MB)")
    for count in 200, 632, 2000:
        index = np.arange(count)
        radius_wl = float(np.sqrt(count / density / np.pi))
        position_wl = radius_wl * np.sqrt((index + 0.5) / count) * np.exp(2.39996j * index)
        layout = Layout.of(
            position_wl.real, position_wl.imag, np.exp(1j * np.random.default_rng(0).normal(0, 0.1, count))
        )
        design = _pencil(radius_wl, 0.5, float(np.degrees(np.arcsin(0.8 / radius_wl))), -30, geometry=_FREE)
        design = design.replace(beams=[design.to_dict()["beams"][0] | {"min_directivity_dbi": 25}])
        best_source(design, radius_wl=2, persist=False)  # loads the libraries, which are no part of a step
        tracemalloc.start()
        model = ElementModel(design, Parametrisation.in_orbits(layout, index, ties_phases=False), Aim(count), 6)
        model.value_and_gradient(model.x)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        row(count, radius_wl, 1e3 * seconds(lambda model=model: model.value_and_gradient(model.x), 31), peak_mb)  # type: ignore[misc]


def _with_hardware(design: Design, seed: int) -> Design:
    """Strips for an even seed, and feeds for an odd one."""
    rng = np.random.default_rng([seed, 3])
    spacing_wl = design.spacing_in_force_wl
    if seed % 2:
        sizes_wl = np.round(spacing_wl * np.array([1, rng.uniform(1.2, 1.6), rng.uniform(1.7, 2.4)]), 2)
        return design.replace(feeds=[{"kind": "circular", "diameter_wl": size} for size in sizes_wl.tolist()])
    strips = [
        {
            "angle_deg": float(rng.integers(180)),
            "offset_wl": round(design.aperture_radius_wl * rng.uniform(-0.6, 0.6), 2),
            "width_wl": round(spacing_wl * rng.uniform(0.8, 1.6), 2),
        }
        for _ in range(rng.integers(1, 4))
    ]
    return design.replace(geometry=_FREE, keep_out_strips=strips)


def generated(wanted: int = 20, largest_wl: float = 9) -> None:
    header("Design", "With", "Elements", "Verdict", "Seconds")
    seeds = (seed for seed in range(300, 1000) if generate(seed).aperture_radius_wl <= largest_wl)
    for _, seed in zip(range(wanted), seeds, strict=False):
        design = _with_hardware(generate(seed), seed)
        start = time.perf_counter()
        result = synthesise(design, effort="quick")
        (out := OUT / "hardware" / str(seed)).mkdir(parents=True, exist_ok=True)
        (out / "design.json").write_text(design_text(design), encoding="utf-8")
        save_layout(out / "layout.csv", result.layout)
        what = f"feed {result.layout.feed} of 3" if design.feeds else f"{len(design.keep_out_strips)} strips"
        row(design.name, what, len(result.layout), result.state, time.perf_counter() - start)
