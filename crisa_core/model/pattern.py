"""What every element pattern tells those who sample it."""

from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from .layout import Layout
from .polarisation import Part, Polarisation
from .values import Checked, ComplexArray, IntArray, Number, RealArray, arcsine_deg, power_db, sine

if TYPE_CHECKING:
    from .element import Element
    from .mix import Mix

FRONT = "front half-space"
# The aperture efficiency of a smooth-walled horn in its lowest mode, which every horn that CRISA proposes has.
HORN_EFFICIENCY_PERCENT = 83.0
# A circular guide any narrower is cut off.
LEAST_HORN_WL = 0.6
# Between samples 2° apart, a bend this slight hides 0.005 dB at most.
SLIGHT_BEND_DB_PER_DEG = 0.01
# A search samples only these, and leaves the rest to the verdict.
SHARP_BEND_DB_PER_DEG = 0.3
# A dipole or a patch has no more directivity than this, and may stand half a wavelength from the next.
_MOST_SMALL_ELEMENT_DBI = 10.5
_DIRECTIVITY_SAMPLES = 3600
_SAMPLED_DEG = (np.arange(_DIRECTIVITY_SAMPLES) + 0.5) * 90 / _DIRECTIVITY_SAMPLES
# A small aperture does a little better than the rule for large ones.
_LEAST_SHARE_OF_WIDTH = 0.85

Diameter = Annotated[Number, Field(gt=0, le=50)]


class ElementPattern(Checked):
    """The defaults suit a broad, smooth, scalar pattern with no size."""

    @property
    def parts(self) -> tuple["Element", ...]:
        """The elements that it stands for: just itself, unless it is a mix."""
        return (cast("Element", self),)

    @property
    def as_mix(self) -> "Mix | None":
        """Itself, if it is one."""
        return None

    @property
    def stated_diameter_wl(self) -> float | None:
        """None if the design gives it no size."""
        return getattr(self, "diameter_wl", None)

    @property
    def directivity_dbi(self) -> float:
        """At its peak."""
        return _directivity_dbi(self)

    @property
    def least_width_wl(self) -> float:
        """No aperture of diameter d has more directivity than (π d)². A small element has no such limit."""
        if self.directivity_dbi <= _MOST_SMALL_ELEMENT_DBI:
            return 0.0
        return float(np.floor(100 * 10 ** (self.directivity_dbi / 20) / np.pi) / 100)

    def could_be(self, diameter_wl: float) -> bool:
        """Whether an aperture of this size could have this pattern."""
        return diameter_wl >= _LEAST_SHARE_OF_WIDTH * self.least_width_wl

    @property
    def is_size_inferred(self) -> bool:
        """Whether `width_wl` comes from its directivity."""
        return self.stated_diameter_wl is None and self.least_width_wl > 0

    @property
    def width_wl(self) -> float:
        """How far apart two centres must be for the elements not to overlap."""
        return self.stated_diameter_wl or self.least_width_wl

    def horn_of(self, diameter_wl: float) -> dict[str, Any]:
        """The fields of a circular horn of another size, which is as efficient as this element if this is one."""
        return {"kind": "circular", "diameter_wl": diameter_wl, "efficiency_percent": HORN_EFFICIENCY_PERCENT}

    @property
    def detail_wl(self) -> float:
        """The radius of an aperture whose lobes are as narrow as this pattern's."""
        return 0.0

    def corners_deg(self, least_bend_db_per_deg: float = SLIGHT_BEND_DB_PER_DEG) -> RealArray:
        """The angles at which the pattern's slope jumps, which even sampling would miss."""
        return np.empty(0)

    @property
    def azimuths_deg(self) -> tuple[float, ...]:
        """The φ of each cut of a pattern that varies with φ. A round pattern has none."""
        return ()

    def field(self, theta_deg: ArrayLike) -> RealArray:
        """The total field at each θ. Where it varies with φ, this is its root mean square."""
        raise NotImplementedError

    def in_words(self) -> str:
        """What it is, for the pages and the report. Its size is left out."""
        raise NotImplementedError

    def at_frequency(self, ratio: float) -> Self:
        """At this multiple of the design's frequency."""
        return self

    @property
    def polarisation_in_use(self) -> Polarisation | None:
        """That which counts as co-polar. A scalar pattern has none, and all of it counts."""
        return None

    def polarised(self, polarisation: Polarisation | None) -> Self:
        """With this as its co-polar part, if it has a polarisation. None leaves its own."""
        return self

    @property
    def is_scalar(self) -> bool:
        """Whether its vectors have one real component, so that its total and its co-polar part are the same."""
        return self.polarisation_in_use is None

    @property
    def has_phase(self) -> bool:
        """Whether it is known how its field adds to that of another element."""
        return True

    def behind(self, theta_deg: ArrayLike) -> RealArray:
        """Its mean power over φ at 180° - θ, where the array factor is the same as at θ."""
        return np.zeros(np.shape(theta_deg))

    @property
    def counted_space(self) -> str:
        """In words: over which its directivity counts the power."""
        return "whole sphere" if self.behind(_SAMPLED_DEG[::20]).any() else FRONT

    def members(self, layout: Layout) -> list[IntArray | slice]:
        """The layout's elements in groups, each of which has one pattern."""
        return [slice(None)]

    def field_range(self, theta_deg: ArrayLike) -> tuple[RealArray, RealArray]:
        """Over φ: the least size of the co-polar field, and the greatest of the total."""
        size = np.abs(self.field(theta_deg))
        return size, size

    def field_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike, part: Part = "total") -> RealArray:
        """A part of the field in some directions. A negative θ lies at φ + 180°."""
        return self.field(np.abs(theta_deg)) * (part != "cross")

    def vectors_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> ComplexArray:
        """(..., components, groups), as `polarisation.py` has them."""
        return self.field_at(theta_deg, phi_deg)[..., None, None]

    def _angles_deg(self, u: RealArray, v: RealArray) -> tuple[RealArray, RealArray | float]:
        is_round = self.is_scalar and not self.azimuths_deg
        return arcsine_deg(np.hypot(u, v)), 0.0 if is_round else np.degrees(np.arctan2(v, u))

    def field_uv(self, u: RealArray, v: RealArray, part: Part = "total") -> RealArray:
        """`field_at` direction cosines, which broadcast. Past the horizon it is as on it."""
        return self.field_at(*self._angles_deg(u, v), part)

    def vectors_uv(self, u: RealArray, v: RealArray) -> ComplexArray:
        """The same of `vectors_at`."""
        return self.vectors_at(*self._angles_deg(u, v))


@lru_cache(maxsize=512)
def radiated_power(element: ElementPattern) -> float:
    """Over 4π."""
    step = np.pi / 2 / _DIRECTIVITY_SAMPLES
    return float((element.field(_SAMPLED_DEG) ** 2 + element.behind(_SAMPLED_DEG)) @ sine(_SAMPLED_DEG) * step / 2)


@lru_cache(maxsize=64)
def _directivity_dbi(element: ElementPattern) -> float:
    peak = element.field_range(np.append(_SAMPLED_DEG, [0, *element.corners_deg()]))[1].max()
    return float(power_db(peak**2 / radiated_power(element)))
