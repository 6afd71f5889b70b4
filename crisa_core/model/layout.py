"""Layouts: any set of elements, and the ring table that describes a concentric one."""

from contextlib import suppress
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .limits import MAX_ELEMENTS, MAX_RADIUS_WL
from .markup import notebook_table
from .values import Array, BoolArray, ComplexArray, IntArray, RealArray, counted, on_shifter_grid, wrap_deg


def _finite(name: str, values: ArrayLike) -> RealArray:
    with suppress(TypeError, ValueError):
        if not np.iscomplexobj(values) and (np.abs(numbers := np.asarray(values, float)) < 1e9).all():
            return numbers
    raise InputError(f"The layout's {name} holds a value that is not finite, not real or too large; correct it.")


def _checked_feed(feed: object, count: int) -> int | IntArray | None:
    """One number, unless the elements differ."""
    if feed is None:
        return None
    with suppress(ValueError):
        numbers = np.asarray(feed)
        if numbers.dtype.kind in "iu" and numbers.shape in ((), (count,)) and (numbers >= 1).all():
            return numbers if np.ptp(numbers) else int(numbers.flat[0])
    raise InputError(
        f"The layout's feed is {feed!r:.20}; give a whole number, counted from 1, or one for each element."
    )


def _checked_numbers(number: ArrayLike | None, count: int) -> IntArray | None:
    """None, unless they differ from the usual ones."""
    if number is None:
        return None
    numbers = _finite("number", number)
    if numbers.shape != (count,) or len(np.unique(numbers)) < count or (numbers % 1).any():
        raise InputError("The layout's number must give each element a whole number of its own; correct it.")
    return None if (numbers == np.arange(1, count + 1)).all() else numbers.astype(int)


def recentred(x_wl: RealArray, y_wl: RealArray) -> tuple[RealArray, RealArray]:
    """Positions about their own middle. That changes no level, and needs the fewest samples."""
    return x_wl - (x_wl.min() + x_wl.max()) / 2, y_wl - (y_wl.min() + y_wl.max()) / 2


def reach_wl(x_wl: RealArray, y_wl: RealArray) -> float:
    """The radius of an array about its own middle."""
    return float(np.hypot(*recentred(x_wl, y_wl)).max())


@dataclass(frozen=True, eq=False, repr=False)
class Layout:
    """N elements and their excitations for B beams. Raises InputError.

    Parameters
    ----------
    x_wl, y_wl
        Positions, (N,).
    amplitude, phase_deg
        (B, N). Amplitudes are linear, and one row of them may serve all beams.
    ring
        (N,), counted from 1; 0 in an array without rings.
    feed
        Which of a design's `feeds` the elements are, counted from 1: one number for all, or (N,) where they differ.
    number
        (N,), the elements' own numbers, if they are not 1 to N in order.

    Examples
    --------
    >>> pair = crisa.Layout([-0.25, 0.25], [0, 0], amplitude=[1, 1], phase_deg=[0, 0], ring=[0, 0])
    >>> len(pair), pair.beams, pair.radius_wl
    (2, 1, 0.25)
    """

    x_wl: RealArray  # (N,)
    y_wl: RealArray  # (N,)
    amplitude: RealArray  # (B, N), linear; 0 where a beam leaves an element unused
    phase_deg: RealArray  # (B, N)
    ring: IntArray  # (N,), counted from 1; 0 in an array without rings
    feed: int | IntArray | None = None  # an array only where the elements differ
    number: IntArray | None = None  # (N,), only if they are not 1 to N

    def __post_init__(self) -> None:
        columns = {field.name: _finite(field.name, getattr(self, field.name)) for field in fields(self)[:-2]}
        columns["ring"], columns["phase_deg"] = columns["ring"].astype(int), np.atleast_2d(columns["phase_deg"])
        if columns["x_wl"].ndim != 1 or not (count := columns["x_wl"].size):
            raise InputError("The layout has no list of elements; give x_wl a value for each.")
        table = len(columns["phase_deg"]), count
        if columns["amplitude"].shape in (table[1:], (1, count)):
            columns["amplitude"] = np.broadcast_to(columns["amplitude"], table)
        for name, values in columns.items():
            if values.shape != (shape := table if name in ("amplitude", "phase_deg") else table[1:]):
                raise InputError(f"The layout's {name} has the shape {values.shape}; give it the shape {shape}.")
            object.__setattr__(self, name, values)
        object.__setattr__(self, "feed", _checked_feed(self.feed, count))
        object.__setattr__(self, "number", _checked_numbers(self.number, count))
        if not self.amplitude.any(axis=1).all():
            raise InputError("The layout's amplitude is zero throughout a beam; drive at least one element.")

    @classmethod
    def of(cls, x_wl: RealArray, y_wl: RealArray, weights: ComplexArray) -> "Layout":
        """An array without rings, from complex excitations (B, N). Each beam's largest amplitude becomes 1."""
        amplitude = np.abs(np.atleast_2d(weights)) + 1e-300
        amplitude = (amplitude / amplitude.max(axis=1, keepdims=True)).round(10)
        return cls(x_wl, y_wl, amplitude, np.angle(np.atleast_2d(weights), deg=True), np.zeros(len(x_wl), int))

    def __len__(self) -> int:
        return len(self.x_wl)

    def __repr__(self) -> str:
        rings = f" in {counted(int(self.ring.max()), 'ring')}" * bool(self.ring.all())
        return (
            f"<Layout: {counted(len(self))}{rings}, out to {self.radius_wl:.4g} λ, for {counted(self.beams, 'beam')}>"
        )

    def _repr_html_(self) -> str:
        columns = {"element": self.numbers, "ring": self.ring, "x_wl": self.x_wl, "y_wl": self.y_wl}
        columns |= {"amplitude": self.amplitude[0], "phase_deg": self.phase_deg[0]} | self.feed_columns
        rows = [[f"{round(each, 3) + 0:g}" for each in row] for row in zip(*columns.values(), strict=True)]
        return notebook_table(repr(self).strip("<>"), columns, rows)

    @property
    def beams(self) -> int:
        """How many it has excitations for."""
        return len(self.phase_deg)

    @property
    def feeds(self) -> IntArray:
        """The feed of each element, (N,). Where the layout names none, that is the first."""
        return np.broadcast_to(1 if self.feed is None else self.feed, len(self))

    @property
    def feeds_used(self) -> tuple[int, ...]:
        """The numbers of its feeds, rising; none if it names none."""
        return () if self.feed is None else tuple(np.unique(self.feed).tolist())

    @property
    def numbers(self) -> IntArray:
        """By which files, tables and messages name its elements, (N,)."""
        return np.arange(1, len(self) + 1) if self.number is None else self.number

    @property
    def has_failed(self) -> BoolArray:
        """Which elements no beam drives, (N,)."""
        return (self.amplitude == 0).all(axis=0)

    def as_new(self) -> "Layout":
        """As the start for an array that is yet to be built: every element works, and none has its number yet."""
        strongest = self.amplitude.max(axis=1, keepdims=True)
        return replace(self, amplitude=np.where(self.has_failed, strongest, self.amplitude), number=None)

    @property
    def mixed_feeds(self) -> tuple[int, ...]:
        """The numbers of its feeds if it has several, and else none."""
        return self.feeds_used if self.is_mixed else ()

    @property
    def feed_columns(self) -> dict[str, IntArray]:
        """What a table of its elements adds if they are of several feeds."""
        return {"feed": self.feeds} if self.is_mixed else {}

    @property
    def reach_wl(self) -> float:
        """Its radius about its own middle."""
        return reach_wl(self.x_wl, self.y_wl)

    @property
    def is_mixed(self) -> bool:
        """Whether its elements are of several feeds."""
        return isinstance(self.feed, np.ndarray)

    def take(self, index: Array) -> "Layout":
        """The elements that an index or a boolean array selects."""
        columns: tuple[Array, ...] = self.x_wl, self.y_wl, self.amplitude, self.phase_deg, self.ring
        x_wl, y_wl, amplitude, phase_deg, ring = (column[..., index] for column in columns)
        return Layout(x_wl, y_wl, amplitude, phase_deg, ring, None if self.feed is None else self.feeds[index])

    @property
    def position_wl(self) -> ComplexArray:
        """x + jy, (N,)."""
        return self.x_wl + 1j * self.y_wl

    @property
    def radius_wl(self) -> float:
        """Of the element that is farthest from the origin."""
        return float(np.hypot(self.x_wl, self.y_wl).max())

    def uneven_rings(self, tolerance_wl: float) -> IntArray:
        """The labels of the rings that are not evenly filled circles about the origin."""
        labels, first, member, count = np.unique(self.ring, return_index=True, return_inverse=True, return_counts=True)
        position = self.position_wl
        # Seen from its ring's first element, an even ring's every element is an n-th root of unity.
        turns = np.angle(position * position[first][member].conj()) * count[member] / (2 * np.pi)
        along_wl = np.abs(turns - np.rint(turns)) * np.abs(position) * 2 * np.pi / count[member]
        is_off = np.abs(np.abs(position) - np.abs(position[first])[member]) + along_wl > tolerance_wl
        filled = np.unique(member + 1j * (np.rint(turns) % count[member])).real.astype(int)
        return labels[(labels > 0) & ((np.bincount(member, is_off) > 0) | (np.bincount(filled) < count))]

    def as_rings(self) -> "Rings | None":
        """The ring table, if the labelled rings are even circles, each with one feed and one phase, and on or off."""
        if not self.ring.all() or len(self.uneven_rings(1e-4)):
            return None
        _, first, member, count = np.unique(self.ring, return_index=True, return_inverse=True, return_counts=True)
        position = self.position_wl
        amplitude = self.amplitude[:, first]
        shared: tuple[Array, ...] = self.amplitude, self.phase_deg, self.feeds
        is_alike = all((each == each[..., first][..., member]).all() for each in shared)
        if not (is_alike and np.isin(amplitude, (0, 1)).all()):
            return None
        rotation_deg = np.angle(position[first], deg=True).round(9) % (360 / count)
        feed = self.feeds[first] if self.is_mixed else None
        phase_deg = self.phase_deg[:, first]
        return Rings(np.abs(position[first]), count, rotation_deg, phase_deg, amplitude > 0, feed).sorted()

    def quantised(self, bits: int | None) -> "Layout":
        """With each phase rounded to the nearest that a phase shifter of so many bits can set."""
        return replace(self, phase_deg=on_shifter_grid(self.phase_deg, bits)) if bits else self

    def full_power_elements(self, beam: int) -> float:
        """The power of all the elements in one beam, over that of the most strongly driven one."""
        return float((self.amplitude[beam] ** 2).sum() / (self.amplitude[beam] ** 2).max())

    def weights(self, beam: int = 0) -> ComplexArray:
        """The complex excitations of one beam, (N,)."""
        if not -self.beams <= beam < self.beams:
            raise InputError(f"beam is {beam}, but the layout has {self.beams}, counted from 0; choose one of those.")
        return self.amplitude[beam] * np.exp(1j * np.radians(self.phase_deg[beam]))


@dataclass(frozen=True, eq=False)
class Rings:
    """M evenly filled circles of equal-amplitude elements, with a phase for each of B beams."""

    radius_wl: RealArray  # (M,), rising
    count: Array  # (M,), fractional in the fractional model; a centre element is a ring of one at radius 0
    rotation_deg: RealArray  # (M,), the azimuth of each ring's first element
    phase_deg: RealArray  # (B, M)
    used: BoolArray  # (B, M), whether a beam drives a ring
    feed: IntArray | None = None  # (M,), where the rings differ in it

    @classmethod
    def of(
        cls, radius_wl: RealArray, count: Array, phase_deg: RealArray, rotation_deg: RealArray | None = None
    ) -> "Rings":
        """Rings that every beam drives."""
        phase_deg = np.atleast_2d(phase_deg)
        rotation_deg = np.zeros(len(count)) if rotation_deg is None else rotation_deg
        return cls(radius_wl, count, rotation_deg, phase_deg, np.ones(phase_deg.shape, bool))

    def __len__(self) -> int:
        return len(self.count)

    @property
    def elements(self) -> int:
        """In all the rings."""
        return round(float(self.count.sum()))

    @property
    def columns(self) -> tuple[Array, ...]:
        """Its fields but the feed, each with the rings along its last axis."""
        return self.radius_wl, self.count, self.rotation_deg, self.phase_deg, self.used

    def take(self, index: Array) -> "Rings":
        """The rings that an index or a boolean array selects."""
        radius_wl, count, rotation_deg, phase_deg, used = (column[..., index] for column in self.columns)
        return Rings(radius_wl, count, rotation_deg, phase_deg, used, None if self.feed is None else self.feed[index])

    def sorted(self) -> "Rings":
        """From the centre outwards."""
        return self.take(np.argsort(self.radius_wl, kind="stable"))

    def referenced(self) -> "Rings":
        """The same array, with each beam's innermost ring at a phase of 0°, and no rotation at the centre."""
        innermost = np.where(self.used, self.radius_wl, np.inf).argmin(axis=1, keepdims=True)
        phase_deg = wrap_deg(self.phase_deg - np.take_along_axis(self.phase_deg, innermost, axis=1))
        return replace(self, phase_deg=phase_deg, rotation_deg=np.where(self.radius_wl > 0, self.rotation_deg, 0) + 0.0)

    def layout(self) -> Layout:
        """Every element of whole rings."""
        ring = np.repeat(np.arange(len(self)), self.count)
        number_in_ring = np.arange(len(ring)) - (np.cumsum(self.count) - self.count)[ring]
        azimuth = np.radians(self.rotation_deg[ring]) + 2 * np.pi * number_in_ring / self.count[ring]
        position = self.radius_wl[ring] * np.exp(1j * azimuth)
        phase_deg = wrap_deg(self.phase_deg * self.used)[:, ring]
        feed = None if self.feed is None else self.feed[ring]
        return Layout(position.real, position.imag, self.used[:, ring].astype(float), phase_deg, ring + 1, feed)


def checked_layout(x_wl: RealArray, y_wl: RealArray, amplitude: RealArray, phase_deg: RealArray, ring: Array) -> Layout:
    """A layout from outside. `amplitude` may be one row for all beams. Raises InputError."""
    if not len(x_wl):
        raise InputError("The layout has no elements; add a row for each.")
    if len(x_wl) > MAX_ELEMENTS:
        raise InputError(f"The layout has {len(x_wl)} elements, past the limit of {MAX_ELEMENTS}; use a smaller one.")
    layout = Layout(x_wl, y_wl, amplitude, phase_deg, ring)
    if layout.radius_wl > MAX_RADIUS_WL + 1e-3:
        raise InputError(
            f"The layout reaches {layout.radius_wl:.4g} λ, past the limit of {MAX_RADIUS_WL} λ; check its unit."
        )
    if (layout.amplitude < 0).any() or not (layout.amplitude > 1e-9).any(axis=1).all():
        raise InputError("The layout's amplitude must not be negative, nor zero throughout; give linear amplitudes.")
    return layout
