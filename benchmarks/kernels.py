"""The shaped source, the uv pattern, and refusals."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from crisa_core import Layout, best_source, load_layout, preset, uv_pattern
from crisa_core.io.columns import Units
from crisa_core.io.link import to_link
from crisa_core.io.patterns.reader import read_element
from crisa_core.model.element import Isotropic
from crisa_core.model.templates import flat_top
from tests.io import pattern_files
from tests.model.test_limits import oversize_cases, refusal

from .measure import header, row, seconds

_PUBLISHED = Path(__file__).parent.parent / "tests" / "data" / "published-578.csv"


def sources() -> None:
    steep = preset("earth").replace(
        element={"kind": "isotropic"}, beams=[flat_top(14.478, 0.25, 20.487, -35).model_dump()]
    )
    header("Mask", "11 λ (s)", "25 λ (s)", "60 λ (s)", "Feasible from (λ)", "Infeasible above that, to 30 λ")
    for name, design in ("earth", preset("earth")), ("europe", preset("europe")), ("±0.25 dB, -35 dB", steep):
        times = [seconds(partial(best_source, design, radius_wl=radius_wl), 3) for radius_wl in (11, 25, 60)]
        radii_wl = np.arange(1, 30.1, 0.25)
        feasible = np.array([best_source(design, radius_wl=radius_wl).feasible for radius_wl in radii_wl])
        row(name, *times, radii_wl[feasible.argmax()], int((~feasible[feasible.argmax() :]).sum()))


def _cost(layout: Layout) -> tuple[float, float]:
    """(milliseconds, peak MB) of the 401² pattern."""
    work = partial(uv_pattern, layout, Isotropic())
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return 1e3 * seconds(work, 21), peak / 1e6


def uv() -> None:
    from phased_array import array_factor_uv

    layout = load_layout(_PUBLISHED)
    axis, level_db = uv_pattern(layout, Isotropic())
    u, v = np.meshgrid(axis, axis)
    theirs: list[np.ndarray] = []
    their_ms = 1e3 * seconds(
        lambda: theirs.append(array_factor_uv(u, v, layout.x_wl, layout.y_wl, layout.weights(), 2 * np.pi))
    )
    their_db = 20 * np.log10(np.abs(theirs[0]))
    worst_db = np.nanmax(np.abs(level_db - their_db)[their_db > their_db.max() - 60])
    # Ten turned copies, spread to the same density.
    place = np.sqrt(10) * np.outer(np.exp(0.1j * np.arange(10)), layout.x_wl + 1j * layout.y_wl).ravel()
    amplitude, phase_deg = (np.tile(each, 10) for each in (layout.amplitude, layout.phase_deg))
    tenfold = Layout(place.real, place.imag, amplitude, phase_deg, np.tile(layout.ring, 10))
    header("401² uv pattern", "Elements", "Time (ms)", "Peak memory (MB)")
    row("phased-array-modeling", len(layout), round(their_ms), "")
    row("CRISA", len(layout), *(cost := _cost(layout)))
    row("CRISA", len(tenfold), *_cost(tenfold))
    print(f"\n{their_ms / cost[0]:.0f} times faster; within {worst_db:.4f} dB above -60 dB.")


def patterns() -> None:
    """A whole sphere in steps of 1°, at five frequencies."""
    header("Format", "MB", "Seconds", "Stored levels", "Link (kB)")
    for name in "grasp", "cst_text", "cst_source", "hfss_data", "hfss_long", "hfss_wide", "feko", "nec":
        content = getattr(pattern_files, name)(np.arange(181.0), np.arange(361.0), True, [8, 9, 10, 11, 12]).encode()
        read = partial(read_element, content, Units(frequency_ghz=10))
        element = read().model_dump()
        row(name, round(len(content) / 1e6), seconds(read), np.size(element["level_db"]), len(to_link(element)) // 1000)


def limits() -> None:
    """The whole command, start-up included, under a 2 GB cap."""
    header("Past the limit on", "Refused after (s)")
    with tempfile.TemporaryDirectory() as folder:
        for name, case in oversize_cases().items():
            row(name, seconds(refusal(Path(folder), case), 3))
