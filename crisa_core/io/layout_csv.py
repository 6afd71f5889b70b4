"""Writes the layout CSV, the ring table and the source profile. They hold numbers only, never a user's text."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..model import Array, IntArray, Layout, RealArray, Rings, wavelength_mm, wrap_deg
from ..sources.source import Source
from .files import PathLike, write_atomically


def number_text(value: float) -> str:
    return f"{round(value, 9) + 0:.12g}"


def csv_text(columns: Mapping[str, Array]) -> str:
    """A header of these names, and a row for each index of the columns."""
    rows = (",".join(map(number_text, row)) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows]) + "\n"


def _per_beam(name: str, rows: RealArray) -> dict[str, RealArray]:
    return {f"{name}_{beam + 1}" if beam else name: row for beam, row in enumerate(rows)}


def _excitations(amplitude: RealArray, phase_deg: RealArray) -> dict[str, RealArray]:
    """Further amplitudes appear only where beams differ in them."""
    own = _per_beam("amplitude", amplitude) if (amplitude != amplitude[0]).any() else {}
    return {"amplitude": amplitude[0]} | _per_beam("phase_deg", phase_deg) | own


def _millimetres(frequency_ghz: float | None, **lengths_wl: RealArray) -> dict[str, RealArray]:
    return {f"{name}_mm": each * wavelength_mm(frequency_ghz) for name, each in lengths_wl.items() if frequency_ghz}


def _feed(feed: int | IntArray | None, rows: int) -> dict[str, Array]:
    return {} if feed is None else {"feed": np.full(rows, feed)}


def layout_columns(layout: Layout, frequency_ghz: float | None) -> dict[str, Array]:
    """Those of the layout CSV, by their names. A frequency adds the positions in mm."""
    places = {"element": layout.numbers, "ring": layout.ring, "x_wl": layout.x_wl, "y_wl": layout.y_wl}
    metric = _millimetres(frequency_ghz, x=layout.x_wl, y=layout.y_wl)
    return places | _excitations(layout.amplitude, layout.phase_deg) | metric | _feed(layout.feed, len(layout))


def layout_csv(layout: Layout, frequency_ghz: float | None = None) -> str:
    """A row for each element."""
    return csv_text(layout_columns(layout, frequency_ghz))


def rings_csv(rings: Rings, frequency_ghz: float | None = None, feed: int | IntArray | None = None) -> str:
    """A row for each ring. A frequency adds the radii in mm. `feed` is that of their layout."""
    feed = feed if rings.feed is None else rings.feed
    places = {name: getattr(rings, name) for name in ("radius_wl", "count", "rotation_deg")}
    places = {"ring": np.arange(1, len(rings) + 1)} | places
    excitations = _excitations(rings.used.astype(float), wrap_deg(rings.phase_deg))
    return csv_text(
        places | excitations | _millimetres(frequency_ghz, radius=rings.radius_wl) | _feed(feed, len(rings))
    )


def source_csv(sources: Sequence[Source], coordinate: str, frequency_ghz: float | None = None) -> str:
    """The profile of each beam's source against `coordinate`, which names the first column."""
    position_wl = sources[0].samples_wl()
    profiles = np.array([source.profile(position_wl) for source in sources])
    excitations = _excitations(np.abs(profiles) / np.abs(profiles).max(), np.angle(profiles, deg=True))
    return csv_text(
        {f"{coordinate}_wl": position_wl} | excitations | _millimetres(frequency_ghz, **{coordinate: position_wl})
    )


def save_layout(path: PathLike, layout: Layout, *, frequency_ghz: float | None = None) -> None:
    """Write the layout CSV, whole or not at all.

    Parameters
    ----------
    path, layout
        Where to write, and what.
    frequency_ghz
        With this, the file has millimetres too.

    Returns
    -------
    None

    Examples
    --------
    >>> pair = crisa.Layout([-0.25, 0.25], [0, 0], amplitude=[1, 1], phase_deg=[0, 0], ring=[0, 0])
    >>> crisa.save_layout("pair.csv", pair)
    >>> crisa.load_layout("pair.csv").x_wl.tolist()
    [-0.25, 0.25]
    """
    write_atomically(path, layout_csv(layout, frequency_ghz))
