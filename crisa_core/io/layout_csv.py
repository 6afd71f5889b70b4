"""The layout CSV: one row for each element."""

import csv
import io

import numpy as np

from ..model.errors import InputError
from ..model.layout import Layout, checked_layout
from ..model.values import wavelength_mm
from .files import PathLike, decode, read_bytes, write_atomically


def beam_column(name: str, beam: int) -> str:
    return name if beam == 0 else f"{name}_{beam + 1}"


def layout_csv(layout: Layout, frequency_ghz: float | None = None) -> str:
    columns = {
        "element": np.arange(1, len(layout) + 1),
        "ring": layout.ring,
        "x_wl": layout.x_wl,
        "y_wl": layout.y_wl,
        "amplitude": layout.amplitude[0],
    } | {beam_column("phase_deg", beam): phases for beam, phases in enumerate(layout.phase_deg)}
    if (layout.amplitude != layout.amplitude[0]).any():
        columns |= {beam_column("amplitude", beam): each for beam, each in enumerate(layout.amplitude)}
    if frequency_ghz:
        columns |= {
            "x_mm": layout.x_wl * wavelength_mm(frequency_ghz),
            "y_mm": layout.y_wl * wavelength_mm(frequency_ghz),
        }
    rows = (",".join(f"{round(value, 8) + 0:.12g}" for value in row) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows]) + "\n"


def save_layout(path: PathLike, layout: Layout, *, frequency_ghz: float | None = None) -> None:
    """Write the layout CSV. With a frequency it has millimetres too."""
    write_atomically(path, layout_csv(layout, frequency_ghz))


def load_layout(path: PathLike) -> Layout:
    """Read a layout CSV. Raises InputError."""
    return read_layout(read_bytes(path))


def read_layout(content: bytes) -> Layout:
    rows = list(csv.DictReader(io.StringIO(decode(content))))

    def column(name: str) -> np.ndarray:
        try:
            return np.array([float(row[name]) for row in rows])
        except (KeyError, TypeError, ValueError):
            raise InputError(f"The layout needs a number in the column {name} of every row; add it.") from None

    beams = [beam for beam in range(8) if rows and beam_column("phase_deg", beam) in rows[0]] or [0]
    phase_deg = np.array([column(beam_column("phase_deg", beam)) for beam in beams])
    names = [beam_column("amplitude", beam) for beam in beams]
    amplitude = np.array([column(name if rows and name in rows[0] else "amplitude") for name in names])
    return checked_layout(column("x_wl"), column("y_wl"), amplitude, phase_deg, column("ring"))
