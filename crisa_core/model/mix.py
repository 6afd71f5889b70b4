"""Several feeds in one array.

Every feed radiates the same power, so each pattern is scaled to the power of the first. A large horn then has a
stronger field than a small one, in a narrower beam. The elements of one feed are a group.
"""

from functools import lru_cache
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from .element import Element
from .layout import Layout
from .pattern import SLIGHT_BEND_DB_PER_DEG, ElementPattern, radiated_power
from .polarisation import UNPHASED, Part, Polarisation
from .values import ComplexArray, IntArray, RealArray, power_db

# A feed with no phase is in phase down to the first of these levels in its main lobe, and anything past the second.
PHASED_DB = -6.0, -12.0
_LOBE_DEG = np.linspace(0, 90, 1801)


@lru_cache(maxsize=64)
def _phased_share(feed: ElementPattern) -> RealArray:
    """At each of _LOBE_DEG. It falls smoothly, so that no bound has a step of its own."""
    level_db = power_db(feed.field(_LOBE_DEG) ** 2)
    lowest_db = np.minimum.accumulate(
        np.where(np.arange(len(level_db)) < level_db.argmax(), 0, level_db - level_db.max())
    )
    return np.interp(lowest_db, PHASED_DB[::-1], [0, 1])


class Mix(ElementPattern):
    """It stands for a design's element while several feeds are in use. Its own field is their root mean square."""

    kind: Literal["mix"] = "mix"
    numbers: tuple[int, ...]  # of the design's feeds, counted from 1 and rising
    feeds: tuple[Element, ...]
    is_in_phase: bool = False  # the sizes of the feeds' fields are simply added, which serves as a start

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

    def members(self, layout: Layout) -> list[IntArray | slice]:
        return [np.flatnonzero(layout.feeds == number) for number in self.numbers]

    @property
    def polarisation_in_use(self) -> Polarisation | None:
        stated = (each.polarisation_in_use for each in self.feeds if not self.is_in_phase)
        return next(filter(None, stated), None)

    def polarised(self, polarisation: Polarisation | None) -> Self:
        common = polarisation or self.polarisation_in_use
        return self.model_copy(update={"feeds": tuple(each.polarised(common) for each in self.feeds)})

    @property
    def has_phase(self) -> bool:
        return self.is_in_phase or len(self.feeds) == 1 or all(each.has_phase for each in self.feeds)

    @property
    def is_scalar(self) -> bool:
        return self.has_phase and self.polarisation_in_use is None

    def behind(self, theta_deg: ArrayLike) -> RealArray:
        return np.mean(np.stack([each.behind(theta_deg) for each in self.feeds], axis=-1) * self.scales**2, axis=-1)

    def field_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike, part: Part = "total") -> RealArray:
        fields = np.broadcast_arrays(*(each.field_at(theta_deg, phi_deg, part) for each in self.feeds))
        return np.sqrt(np.mean((np.stack(fields, axis=-1) * self.scales) ** 2, axis=-1))

    def vectors_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> ComplexArray:
        if self.is_scalar:
            fields = np.broadcast_arrays(*(each.field_at(theta_deg, phi_deg) for each in self.feeds))
            return (np.stack(fields, axis=-1) * self.scales)[..., None, :]
        shape = *np.broadcast_shapes(np.shape(theta_deg), np.shape(phi_deg)), 2 if self.has_phase else 3
        vectors = np.zeros((*shape, len(self.feeds)), np.complex64)
        for group, (feed, scale) in enumerate(zip(self.feeds, self.scales, strict=True)):
            own = scale * feed.vectors_at(theta_deg, phi_deg)[..., 0]
            vectors[..., : own.shape[-1], group] = own
            if not (feed.has_phase or self.has_phase):
                phased = np.interp(np.abs(theta_deg), _LOBE_DEG, _phased_share(feed))
                vectors[..., 0, group], vectors[..., UNPHASED, group] = own[..., 0] * phased, own[..., 0] * (1 - phased)
        return vectors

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
        """Even round levels have a cross-polar field that turns with φ."""
        turning = [0.0] if self.polarisation_in_use else []
        return tuple(sorted({*turning, *(phi_deg for each in self.feeds for phi_deg in each.azimuths_deg)}))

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


def widths_wl(element: ElementPattern, layout: Layout) -> RealArray:
    """Of each element of a layout, (N,); 0 for one that has no size."""
    if isinstance(element, Mix):
        return element.widths_wl[element.group_of(layout.feeds)]
    return np.full(len(layout), element.width_wl)
