"""Arrays of dipoles, designed without and with their coupling, beside NEC-2. It needs `nec2c`."""

import time
from collections.abc import Iterator

import numpy as np

from crisa_core import Design, check, save_layout, synthesise
from crisa_core.io.nec_deck import pattern_deck
from crisa_core.model import Effort
from crisa_core.requirements.hardware import hardware_of
from tests import solver

from .measure import header, row
from .search import OUT


def _flat_top(edge_deg: float, stop_deg: float, ripple_db: float, level_db: float) -> dict[str, object]:
    upper_db = [[0, ripple_db], [stop_deg, ripple_db], [stop_deg, level_db], [90, level_db]]
    return {"upper_db": upper_db, "lower_db": [[0, 0], [edge_deg, 0]]}


def _pencil(stop_deg: float, level_db: float) -> dict[str, object]:
    return {"upper_db": [[stop_deg, level_db], [90, level_db]], "lower_db": [[0, 0]]}


def _designs() -> Iterator[tuple[str, Design, Effort]]:
    yield "Flat top, -20 dB", solver.dipoles(_flat_top(12, 24, 1, -19.5), aperture_radius_wl=5), "default"
    wide = _flat_top(16, 32, 1.5, -15)
    yield "Wide flat top, -15 dB", solver.dipoles(wide, aperture_radius_wl=4), "quick"
    yield "The same, in rings", solver.dipoles(wide, aperture_radius_wl=4, geometry=None), "quick"
    yield "Pencil, -22 dB, in rings", solver.dipoles(_pencil(12, -22), aperture_radius_wl=4, geometry=None), "quick"
    yield "Pencil, -28 dB", solver.dipoles(_pencil(16, -28), aperture_radius_wl=4), "quick"


def cases() -> None:
    """The last column is the greatest difference from NEC in the size of an active reflection."""
    header("Design", "Coupling", "Elements", "Seconds", "Coupled verdict (dB)", "NEC (dB)", "Reflections")
    (out := OUT / "coupled").mkdir(parents=True, exist_ok=True)
    for number, (name, design, effort) in enumerate(_designs(), start=1):
        for designed_for in design.uncoupled(), design:
            start = time.perf_counter()
            layout = synthesise(designed_for, effort=effort).layout
            taken_s = round(time.perf_counter() - start)
            which = "with" if designed_for.coupling else "without"
            save_layout(out / f"{number}-{which}.csv", layout)
            output = solver.run_nec(pattern_deck(layout, 0, 1))
            reflected = hardware_of(design).reflected(layout, layout.weights(), 1)
            assert reflected is not None
            apart = np.abs(np.abs(reflected) - np.abs(solver.reflections(output))).max()
            in_nec_db = float(solver.margin_db(design.to_dict()["beams"][0], output))
            row(name, which, len(layout), taken_s, check(design, layout).margin_db, in_nec_db, f"{apart:.3f}")
