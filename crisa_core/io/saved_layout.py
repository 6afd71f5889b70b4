"""A layout as JSON values, as it is kept in a design file's `layout` field and in the browser."""

from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from ..model import Checked, Count, InputError, IntArray, Layout, Number, Rings, checked_layout, validated, wrap_deg
from ..model.limits import MAX_BEAMS, MAX_ELEMENTS, MAX_FEEDS, MAX_RADIUS_WL

Column = Annotated[list[Number], Field(min_length=1, max_length=MAX_ELEMENTS)]
PerBeam = Annotated[list[Column], Field(min_length=1, max_length=MAX_BEAMS)]
Feed = Annotated[Count, Field(ge=1, le=MAX_FEEDS)]
Flipped = Annotated[list[Annotated[Count, Field(ge=0, le=1000)]], Field(max_length=1000)]


class Origin(Checked):
    """Which of a beam's equivalent sources a layout was made from."""

    radius_wl: Annotated[Number, Field(ge=0.1, le=MAX_RADIUS_WL)] | None = None  # None is the aperture's
    flipped: Flipped = Field(default=[])


class _Table(Checked):
    amplitude: PerBeam
    phase_deg: PerBeam
    source: Origin | None = None
    feed: Feed | Annotated[list[Feed], Field(max_length=MAX_ELEMENTS)] | None = None  # for all, or for each

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        columns = [value for name, value in self if name not in _Table.model_fields and value is not None]
        if isinstance(self.feed, list):
            columns.append(self.feed)
        if len({len(each) for each in [*columns, *self.amplitude, *self.phase_deg]}) > 1:
            raise ValueError("has lists of different lengths; give each the same number of entries")
        if len(self.amplitude) != len(self.phase_deg):
            raise ValueError("needs one list of amplitudes and one of phases for each beam")
        return self

    def feeds(self, rows: int) -> IntArray | None:
        return None if self.feed is None else np.broadcast_to(self.feed, rows)


class _RingTable(_Table):
    radius_wl: Annotated[list[Annotated[Number, Field(ge=0)]], Field(max_length=MAX_ELEMENTS)]
    count: Annotated[list[Annotated[Count, Field(ge=1, le=MAX_ELEMENTS)]], Field(max_length=MAX_ELEMENTS)]
    rotation_deg: Column


class _ElementTable(_Table):
    x_wl: Column
    y_wl: Column
    ring: Column
    number: Annotated[list[Count], Field(max_length=MAX_ELEMENTS)] | None = None


def layout_to_dict(layout: Layout, rings: Rings | None = None) -> dict[str, Any]:
    """A ring table if there is one, else a list of elements. Only a list holds their own numbers."""
    rings = rings if layout.number is None else None
    numbers = layout.feed if rings is None or rings.feed is None else rings.feed
    feed = {} if numbers is None else {"feed": np.asarray(numbers).tolist()}
    if rings is None:
        names = "x_wl", "y_wl", "ring", "amplitude", "phase_deg", "number"
        return {name: column.tolist() for name in names if (column := getattr(layout, name)) is not None} | feed
    return {
        "radius_wl": rings.radius_wl.tolist(),
        "count": rings.count.tolist(),
        "rotation_deg": (rings.rotation_deg % (360 / rings.count)).tolist(),
        "amplitude": rings.used.astype(int).tolist(),
        "phase_deg": wrap_deg(rings.phase_deg).tolist(),
    } | feed


def layout_from_dict(data: object) -> tuple[Layout, Rings | None]:
    """Raises InputError."""
    if not isinstance(data, dict) or "count" not in data:
        table = validated(_ElementTable, data, "layout")
        columns = table.x_wl, table.y_wl, table.amplitude, table.phase_deg, table.ring
        number = None if table.number is None else np.array(table.number)
        return replace(checked_layout(*map(np.array, columns)), feed=table.feeds(len(table.x_wl)), number=number), None
    saved = validated(_RingTable, data, "layout")
    if sum(saved.count) > MAX_ELEMENTS:
        raise InputError(
            f"layout has {sum(saved.count)} elements, past the limit of {MAX_ELEMENTS}; use a smaller one."
        )
    amplitude = np.array(saved.amplitude)
    radius_wl, count, rotation_deg, phase_deg = map(
        np.array, (saved.radius_wl, saved.count, saved.rotation_deg, saved.phase_deg)
    )
    rings = Rings(radius_wl, count, rotation_deg, phase_deg, amplitude != 0, saved.feeds(len(count)))
    places = rings.layout()
    layout = checked_layout(places.x_wl, places.y_wl, amplitude[:, places.ring - 1], places.phase_deg, places.ring)
    if not places.is_mixed:
        rings = replace(rings, feed=None)
    # A ring table knows only on and off.
    return replace(layout, feed=places.feed), rings if np.isin(amplitude, (0, 1)).all() else None


def origin_of(data: object) -> Origin | None:
    """The source that a saved layout names, if it names one. Raises InputError."""
    named = data.get("source") if isinstance(data, dict) else None
    return None if named is None else validated(Origin, named, "layout.source")
