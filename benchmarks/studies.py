"""Sweeps beside separate searches, and steered beams beside their lattices."""

import time

import numpy as np

from crisa_core import Design, load_result, preset, sweep, synthesise
from crisa_core.model.varied import with_values

from .measure import header, row


def _sweeps() -> dict[str, tuple[Design, dict[str, list[float]]]]:
    spain = [{"regions": [{"country": "Spain", "min_eirp_dbw": 55}, {"country": "Egypt", "isolation_db": 22}]}]
    on_earth = preset("italy").replace(beams=spain, orbit={"longitude_deg": 5, "aim_deg": [-3.7, 40]})
    return {
        "A flat top, by its sidelobes": (preset("flat-top-wide"), {"sidelobe_db": np.arange(-22.0, -12).tolist()}),
        "Spain, by EIRP and horn": (on_earth, {"min_eirp_dbw": [52, 53, 54, 55, 56], "diameter_wl": [3, 3.5]}),
    }


def sweeps() -> None:
    """Ten points at the default effort, on every core."""
    header("Sweep", "Time (s)", "Separate searches (s)", "Ratio", "Counts", "Separate counts", "Worst ratio")
    for name, (design, vary) in _sweeps().items():
        began = time.perf_counter()
        study = sweep(design, vary)
        swept_s = time.perf_counter() - began
        apart = [synthesise(with_values(design, {field: point[field] for field in vary})) for point in study.rows]
        apart_s = time.perf_counter() - began - swept_s
        counts = [point["elements"] if point["meets"] else np.inf for point in study.rows]
        own = [len(each.layout) if each.report.meets else np.inf for each in apart]
        ratios = [ours / theirs for ours, theirs in zip(counts, own, strict=True) if np.isfinite(theirs)]
        row(name, swept_s, apart_s, swept_s / apart_s, counts, own, f"{max(ratios):.3f}")


def lattices() -> None:
    """The steered presets."""
    header("Preset", "Its elements", "Time for the lattice (s)", "The lattice")
    for name in "ku-terminal", "low-orbit-link":
        sparse = load_result(name)
        began = time.perf_counter()
        lattice = sparse.lattice()
        row(name, len(sparse.layout), time.perf_counter() - began, lattice.advice if lattice else "None found")
