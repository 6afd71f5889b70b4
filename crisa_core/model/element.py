"""Element patterns. Only the `grid` kind varies with φ."""

from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator
from scipy.special import j1

from .limits import MAX_LEVEL_DB
from .values import Checked, IntArray, Number, RealArray, arcsine_deg, power_db, sine

if TYPE_CHECKING:
    from .mix import Mix

MAX_TABLE_POINTS = 901
MAX_GRID_POINTS = 40_000
# The aperture efficiency of a smooth-walled horn in its lowest mode, which every horn that CRISA proposes has.
HORN_EFFICIENCY_PERCENT = 83.0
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

_Diameter = Annotated[Number, Field(gt=0, le=50)]
_Level = Annotated[Number, Field(ge=-MAX_LEVEL_DB, le=MAX_LEVEL_DB)]
_Remark = Annotated[str, Field(max_length=600)]


def jinc(x: ArrayLike) -> RealArray:
    """2 J1(x) / x, the field of a uniform circular aperture."""
    safe = np.where(np.abs(x) < 1e-9, 1e-9, x)
    return 2 * j1(safe) / safe


class ElementPattern(Checked):
    """What every element tells those who sample it. The defaults suit a broad, smooth pattern with no size."""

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
        """At its peak, counting the front half-space."""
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
        """The field at each θ. Where it varies with φ, this is its root mean square."""
        raise NotImplementedError

    def in_words(self) -> str:
        """What it is, for the pages and the report. Its size is left out."""
        raise NotImplementedError

    def at_frequency(self, ratio: float) -> Self:
        """At this multiple of the design's frequency. Only a circular aperture is known to change."""
        return self

    def field_range(self, theta_deg: ArrayLike) -> tuple[RealArray, RealArray]:
        """The least and the greatest size of the field over φ."""
        size = np.abs(self.field(theta_deg))
        return size, size

    def field_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> RealArray:
        """The field in some directions. A negative θ lies at φ + 180°."""
        return self.field(np.abs(theta_deg))

    def field_uv(self, u: RealArray, v: RealArray) -> RealArray:
        """The field at direction cosines, which broadcast. Past the horizon it is as on it."""
        phi_deg = np.degrees(np.arctan2(v, u)) if self.azimuths_deg else 0.0
        return self.field_at(arcsine_deg(np.hypot(u, v)), phi_deg)

    def fields_uv(self, u: RealArray, v: RealArray) -> RealArray:
        """That of each of its parts, along a last axis, as they add up."""
        return self.field_uv(u, v)[..., None]


@lru_cache(maxsize=512)
def radiated_power(element: ElementPattern) -> float:
    """Into the front half-space, over 4π."""
    step = np.pi / 2 / _DIRECTIVITY_SAMPLES
    return float(element.field(_SAMPLED_DEG) ** 2 @ sine(_SAMPLED_DEG) * step / 2)


@lru_cache(maxsize=64)
def _directivity_dbi(element: ElementPattern) -> float:
    peak = element.field_range(np.append(_SAMPLED_DEG, [0, *element.corners_deg()]))[1].max()
    return float(power_db(peak**2 / radiated_power(element)))


class Isotropic(ElementPattern):
    kind: Literal["isotropic"] = "isotropic"

    def field(self, theta_deg: ArrayLike) -> RealArray:
        return np.ones(np.shape(theta_deg))

    def in_words(self) -> str:
        return "Isotropic"


class Cosine(ElementPattern):
    kind: Literal["cosine"] = "cosine"
    exponent: Annotated[Number, Field(ge=0, le=1000)]
    diameter_wl: _Diameter | None = None  # the room that it takes up

    @property
    def detail_wl(self) -> float:
        return self.exponent**0.5 / np.pi

    def field(self, theta_deg: ArrayLike) -> RealArray:
        return np.clip(np.cos(np.radians(theta_deg)), 0, 1) ** self.exponent

    def in_words(self) -> str:
        return f"Field of cos^{self.exponent:g} θ"


class Circular(ElementPattern):
    kind: Literal["circular"] = "circular"
    diameter_wl: _Diameter
    # A horn that is not uniformly lit has the pattern of a smaller one that is.
    efficiency_percent: Annotated[Number, Field(ge=10, le=100)] = 100.0

    @model_serializer(mode="wrap")
    def _without_full_efficiency(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        fields: dict[str, Any] = dump(self)
        if self.is_ideal:
            fields.pop("efficiency_percent", None)
        return fields

    @property
    def is_ideal(self) -> bool:
        """Whether it is uniformly lit, as no horn is."""
        return self.efficiency_percent == 100

    def horn_of(self, diameter_wl: float) -> dict[str, Any]:
        return super().horn_of(diameter_wl) if self.is_ideal else self.model_dump() | {"diameter_wl": diameter_wl}

    @property
    def detail_wl(self) -> float:
        return self.diameter_wl / 2

    def at_frequency(self, ratio: float) -> Self:
        return self.model_copy(update={"diameter_wl": self.diameter_wl * ratio})

    def field(self, theta_deg: ArrayLike) -> RealArray:
        lit_diameter_wl = self.diameter_wl * (self.efficiency_percent / 100) ** 0.5
        return jinc(np.pi * lit_diameter_wl * sine(theta_deg))

    def in_words(self) -> str:
        return "Ideal circular aperture" if self.is_ideal else f"Circular horn, {self.efficiency_percent:g} % efficient"


class Imported(ElementPattern):
    """A pattern that may have come from a file, with what was understood of that file."""

    origin: _Remark | None = None  # the format and the quantity
    assumed: _Remark | None = None  # what the file left open
    frequency_ghz: Annotated[Number, Field(gt=0)] | None = None
    diameter_wl: _Diameter | None = None  # its size, which no pattern file states

    def in_words(self) -> str:
        frequency = f"at {self.frequency_ghz:g} GHz" if self.frequency_ghz else "frequency not stated"
        return f"{self.origin or 'Table'}; {frequency}"

    def in_place_of(self, diameter_wl: float | None) -> Self:
        """With the size of the element that it replaces, unless that is too small to have this pattern."""
        if diameter_wl and self.could_be(diameter_wl):
            return self.model_copy(update={"diameter_wl": diameter_wl})
        return self


def _check_thetas(angles_deg: RealArray, name: str) -> None:
    if angles_deg[0] != 0 or angles_deg[-1] != 90 or (np.diff(angles_deg) <= 0).any():
        raise ValueError(f"needs {name} in rising angle from exactly 0 to 90°; correct them")


def _bends_deg(angles_deg: RealArray, levels_db: RealArray, least_db_per_deg: float) -> RealArray:
    """The angles at which any row of levels bends by more than this."""
    bends = np.abs(np.diff(np.diff(np.atleast_2d(levels_db)) / np.diff(angles_deg)))
    return angles_deg[1:-1][bends.max(axis=0) > least_db_per_deg]


class Tabulated(Imported):
    """Points (θ in degrees, dB) from 0 to 90°, joined by straight lines."""

    kind: Literal["table"] = "table"
    points_db: Annotated[tuple[tuple[Number, _Level], ...], Field(min_length=2, max_length=MAX_TABLE_POINTS)]
    phi_spread_db: Annotated[Number, Field(ge=0)] = 0.0  # by how much the pattern that this averages varies with φ

    @model_validator(mode="after")
    def _check_angles(self) -> Self:
        _check_thetas(np.array(self.points_db)[:, 0], "points_db")
        return self

    def corners_deg(self, least_bend_db_per_deg: float = SLIGHT_BEND_DB_PER_DEG) -> RealArray:
        angles, levels = np.array(self.points_db).T
        return _bends_deg(angles, levels, least_bend_db_per_deg)

    def field(self, theta_deg: ArrayLike) -> RealArray:
        angles, levels = np.array(self.points_db).T
        return 10 ** (np.interp(np.abs(theta_deg), angles, levels) / 20)


@lru_cache(maxsize=4)
def _as_array(rows: tuple[tuple[float, ...], ...]) -> RealArray:
    return np.array(rows)


def _between(knots: RealArray, places: RealArray) -> tuple[IntArray, RealArray]:
    """(the knot before each place, the share of the way to the next)."""
    before = np.clip(np.searchsorted(knots, places, side="right") - 1, 0, len(knots) - 2)
    return before, np.minimum((places - knots[before]) / (knots[before + 1] - knots[before]), 1)


class Gridded(Imported):
    """A cut from boresight to the horizon at each of several φ. It is straight in dB along θ, and in power along φ."""

    kind: Literal["grid"] = "grid"
    theta_deg: Annotated[tuple[Number, ...], Field(min_length=2, max_length=MAX_TABLE_POINTS)]
    phi_deg: Annotated[tuple[Number, ...], Field(min_length=1, max_length=MAX_TABLE_POINTS)]
    level_db: tuple[tuple[_Level, ...], ...]  # a row for each φ

    @model_validator(mode="after")
    def _check_grid(self) -> Self:
        _check_thetas(np.array(self.theta_deg), "theta_deg")
        if self.phi_deg[0] < 0 or self.phi_deg[-1] >= 360 or (np.diff(self.phi_deg) <= 0).any():
            raise ValueError("needs phi_deg in rising angle from 0 to under 360°; correct them")
        if [len(row) for row in self.level_db] != [len(self.theta_deg)] * len(self.phi_deg):
            raise ValueError("needs in level_db a row for each phi_deg, with a level for each theta_deg; correct it")
        if len(self.theta_deg) * len(self.phi_deg) > MAX_GRID_POINTS:
            raise ValueError(f"has more levels than the limit of {MAX_GRID_POINTS}; use fewer angles")
        return self

    @property
    def azimuths_deg(self) -> tuple[float, ...]:
        return self.phi_deg

    def corners_deg(self, least_bend_db_per_deg: float = SLIGHT_BEND_DB_PER_DEG) -> RealArray:
        return _bends_deg(np.array(self.theta_deg), _as_array(self.level_db), least_bend_db_per_deg)

    def _cut_power(self, cut: IntArray, theta_deg: ArrayLike) -> RealArray:
        levels_db = _as_array(self.level_db)
        (before, share) = _between(np.array(self.theta_deg), np.abs(theta_deg))
        return 10 ** ((levels_db[cut, before] * (1 - share) + levels_db[cut, before + 1] * share) / 10)

    def _every_cut_power(self, theta_deg: ArrayLike) -> RealArray:
        return self._cut_power(np.arange(len(self.phi_deg)), np.asarray(theta_deg)[..., None])

    def field(self, theta_deg: ArrayLike) -> RealArray:
        gaps_deg = np.diff(self.phi_deg, append=self.phi_deg[0] + 360)
        return np.sqrt(self._every_cut_power(theta_deg) @ (gaps_deg + np.roll(gaps_deg, 1)) / 720)

    def field_range(self, theta_deg: ArrayLike) -> tuple[RealArray, RealArray]:
        power = self._every_cut_power(theta_deg)
        return np.sqrt(power.min(axis=-1)), np.sqrt(power.max(axis=-1))

    def field_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> RealArray:
        knots_deg = np.append(self.phi_deg, self.phi_deg[0] + 360) - self.phi_deg[0]
        cut, share = _between(knots_deg, (np.add(phi_deg, 180 * np.less(theta_deg, 0)) - self.phi_deg[0]) % 360)
        first, second = self._cut_power(np.array([cut, (cut + 1) % len(self.phi_deg)]), theta_deg)
        return np.sqrt(first + share * (second - first))


Element = Annotated[Isotropic | Cosine | Circular | Tabulated | Gridded, Field(discriminator="kind")]
