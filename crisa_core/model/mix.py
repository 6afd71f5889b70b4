"""Several feeds in one array.

Every feed radiates the same power, so each pattern is scaled to the power of the first. A large horn then has a
stronger field than a small one, in a narrower beam. The elements of one feed are a group.
"""

from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .element import SLIGHT_BEND_DB_PER_DEG, Element, ElementPattern, radiated_power
from .layout import Layout
from .values import IntArray, RealArray

_EVERY = slice(None)


class Mix(ElementPattern):
    """It stands for a design's element while several feeds are in use. Its own field is their root mean square."""

    kind: Literal["mix"] = "mix"
    numbers: tuple[int, ...]  # of the design's feeds, counted from 1 and rising
    feeds: tuple[Element, ...]

    @property
    def parts(self) -> tuple[Element, ...]:
        return self.feeds

    @property
    def as_mix(self) -> Self:
        return self

    @property
    def scales(self) -> RealArray:
        """What each feed's field is multiplied by."""
        powers = np.array([radiated_power(each) for each in self.feeds])
        return np.sqrt(powers[0] / powers)

    @property
    def widths_wl(self) -> RealArray:
        """Of each feed."""
        return np.array([each.width_wl for each in self.feeds])

    def group_of(self, feed: IntArray) -> IntArray:
        """For each number of a feed, its index here."""
        return np.searchsorted(self.numbers, feed)

    def fields_uv(self, u: RealArray, v: RealArray) -> RealArray:
        return np.stack([each.field_uv(u, v) for each in self.feeds], axis=-1) * self.scales

    @property
    def stated_diameter_wl(self) -> float | None:
        return None

    @property
    def least_width_wl(self) -> float:
        """That of the smallest feed."""
        return float(self.widths_wl.min())

    @property
    def detail_wl(self) -> float:
        return max(each.detail_wl for each in self.feeds)

    def corners_deg(self, least_bend_db_per_deg: float = SLIGHT_BEND_DB_PER_DEG) -> RealArray:
        return np.unique(np.concatenate([each.corners_deg(least_bend_db_per_deg) for each in self.feeds]))

    @property
    def azimuths_deg(self) -> tuple[float, ...]:
        return tuple(sorted({phi_deg for each in self.feeds for phi_deg in each.azimuths_deg}))

    def field(self, theta_deg: ArrayLike) -> RealArray:
        fields = np.stack([each.field(theta_deg) for each in self.feeds], axis=-1) * self.scales
        return np.sqrt(np.mean(fields**2, axis=-1))

    def field_range(self, theta_deg: ArrayLike) -> tuple[RealArray, RealArray]:
        """Over φ and over the feeds."""
        ranges = np.stack([each.field_range(theta_deg) for each in self.feeds], axis=-1) * self.scales
        return ranges[0].min(axis=-1), ranges[1].max(axis=-1)

    def at_frequency(self, ratio: float) -> Self:
        return self.model_copy(update={"feeds": tuple(each.at_frequency(ratio) for each in self.feeds)})

    def in_words(self) -> str:
        return f"A mix of feeds {listed(self.numbers)}"


def listed(items: tuple[object, ...] | list[str]) -> str:
    """Such as "1, 2 and 3"."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


class Group(NamedTuple):
    """The elements of a layout that have one pattern."""

    element: ElementPattern
    members: IntArray | slice
    scale: float = 1.0  # of its field


def groups_of(element: ElementPattern, layout: Layout) -> list[Group]:
    """Every element of the layout is in just one."""
    if not isinstance(element, Mix):
        return [Group(element, _EVERY)]
    parts = zip(element.feeds, element.numbers, element.scales.tolist(), strict=True)
    return [Group(feed, np.flatnonzero(layout.feeds == number), scale) for feed, number, scale in parts]


def widths_wl(element: ElementPattern, layout: Layout) -> RealArray:
    """Of each element of a layout, (N,); 0 for one that has no size."""
    if isinstance(element, Mix):
        return element.widths_wl[element.group_of(layout.feeds)]
    return np.full(len(layout), element.width_wl)
