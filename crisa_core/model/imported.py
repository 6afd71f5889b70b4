"""Element patterns that come from files: levels against θ, levels on a grid, and complex fields."""

from functools import lru_cache
from typing import Annotated, Literal, NamedTuple, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from .field_series import FieldTable, Harmonics, table_of
from .limits import MAX_LEVEL_DB
from .pattern import SLIGHT_BEND_DB_PER_DEG, Diameter, ElementPattern
from .polarisation import Part, Polarisation, size_of
from .values import ComplexArray, IntArray, Number, RealArray, arcsine_deg, sine

MAX_TABLE_POINTS = 901
MAX_GRID_POINTS = 40_000
MAX_OTHER_FREQUENCIES = 6

_Level = Annotated[Number, Field(ge=-MAX_LEVEL_DB, le=MAX_LEVEL_DB)]
_Points = Annotated[tuple[tuple[Number, _Level], ...], Field(min_length=2, max_length=MAX_TABLE_POINTS)]
_Remark = Annotated[str, Field(max_length=600)]
_Offset = Annotated[Number, Field(ge=-1000, le=1000)]


class Imported(ElementPattern):
    """A pattern that may have come from a file, with what was understood of that file."""

    origin: _Remark | None = None  # the format and the quantity
    assumed: _Remark | None = None  # what the file left open
    frequency_ghz: Annotated[Number, Field(gt=0)] | None = None
    diameter_wl: Diameter | None = None  # its size, which no pattern file states
    behind_db: _Points | None = None  # (θ from 90° to 180°, the mean level over φ)
    band: Annotated[tuple["FromFile", ...], Field(max_length=MAX_OTHER_FREQUENCIES)] | None = None

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.behind_db and not (np.diff([90 - 1e-9, *np.array(self.behind_db)[:, 0], 180 + 1e-9]) > 0).all():
            raise ValueError("needs behind_db in rising angle from 90° to 180°; correct it")
        frequencies_ghz = [each.frequency_ghz for each in (self, *(self.band or ()))]
        if self.band and (None in frequencies_ghz or len(set(frequencies_ghz)) < len(frequencies_ghz)):
            raise ValueError("needs a frequency_ghz of its own for each pattern of its band; correct them")
        if any(each.band or each.has_phase != self.has_phase for each in self.band or ()):
            raise ValueError("needs in its band only patterns like its own, with no band of theirs; correct it")
        return self

    @property
    def has_phase(self) -> bool:
        return False

    def in_words(self) -> str:
        frequency = f"at {self.frequency_ghz:g} GHz" if self.frequency_ghz else "frequency not stated"
        others = ", ".join(f"{each.frequency_ghz:g}" for each in self.band or ())
        return f"{self.origin or 'Table'}; {frequency}" + f", and also at {others} GHz" * bool(others)

    def in_place_of(self, diameter_wl: float | None) -> Self:
        """With the size of the element that it replaces, unless that is too small to have this pattern."""
        if diameter_wl and self.could_be(diameter_wl):
            return self.model_copy(update={"diameter_wl": diameter_wl})
        return self

    def behind(self, theta_deg: ArrayLike) -> RealArray:
        if not self.behind_db:
            return super().behind(theta_deg)
        angles, levels = np.array(self.behind_db).T
        return 10 ** (np.interp(180 - np.abs(theta_deg), angles, levels, right=-np.inf) / 10)

    @property
    def by_ratio(self) -> dict[float, "Imported"]:
        """Its patterns, by their frequency over its own, which stands for the design's."""
        own_ghz = self.frequency_ghz or 1.0
        others = {(each.frequency_ghz or 1.0) / own_ghz: each for each in self.band or ()}
        return dict(sorted({**others, 1.0: self}.items()))

    def at_frequency(self, ratio: float) -> Self:
        if ratio == 1 or not (self.band or self.diameter_wl):
            return self
        patterns = self.by_ratio
        shares = [np.interp(ratio, list(patterns), row) for row in np.eye(len(patterns))]
        blend = tuple(
            _Blended(each.polarised(self.polarisation_in_use), float(share), ratio / own if self.diameter_wl else 1.0)
            for (own, each), share in zip(patterns.items(), shares, strict=True)
            if share > 1e-9
        )
        return cast("Self", _Retuned.model_construct(blend=blend, diameter_wl=self.diameter_wl))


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
    points_db: _Points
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

    def field_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike, part: Part = "total") -> RealArray:
        knots_deg = np.append(self.phi_deg, self.phi_deg[0] + 360) - self.phi_deg[0]
        cut, share = _between(knots_deg, (np.add(phi_deg, 180 * np.less(theta_deg, 0)) - self.phi_deg[0]) % 360)
        first, second = self._cut_power(np.array([cut, (cut + 1) % len(self.phi_deg)]), theta_deg)
        return np.sqrt(first + share * (second - first)) * (part != "cross")


class Polarised(Imported):
    """Both complex components of the field, as the series that `field_series.py` describes."""

    kind: Literal["polarised"] = "polarised"
    polarisation: Polarisation
    phase_centre_wl: tuple[_Offset, _Offset, _Offset]  # its phase has been taken out of the series
    unit: Annotated[Number, Field(gt=0, le=1)]  # of the whole numbers below, as a field
    harmonics: Harmonics

    @property
    def _table(self) -> FieldTable:
        return table_of(self.harmonics, self.unit, self.polarisation)

    @model_validator(mode="after")
    def _check_field(self) -> Self:
        if not self._table.rms.any():
            raise ValueError("has harmonics that are zero throughout; load its file again")
        return self

    @property
    def has_phase(self) -> bool:
        return True

    @property
    def polarisation_in_use(self) -> Polarisation:
        return self.polarisation

    def polarised(self, polarisation: Polarisation | None) -> Self:
        is_own = polarisation in (None, self.polarisation)
        return self if is_own else self.model_copy(update={"polarisation": polarisation})

    @property
    def detail_wl(self) -> float:
        return self.least_width_wl / 2

    @property
    def azimuths_deg(self) -> tuple[float, ...]:
        return () if self._table.is_round else (0.0, 90.0, 180.0, 270.0)

    def field(self, theta_deg: ArrayLike) -> RealArray:
        return self._table.along_theta(self._table.rms, theta_deg)

    def field_range(self, theta_deg: ArrayLike) -> tuple[RealArray, RealArray]:
        table = self._table
        return table.along_theta(table.least_co, theta_deg), table.along_theta(table.most_total, theta_deg)

    def field_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike, part: Part = "total") -> RealArray:
        return size_of(part, self._table.at(theta_deg, phi_deg)).astype(float)

    def vectors_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> ComplexArray:
        x_wl, y_wl, z_wl = self.phase_centre_wl
        theta, phi = np.radians(theta_deg), np.radians(phi_deg)
        path_wl = np.sin(theta) * (x_wl * np.cos(phi) + y_wl * np.sin(phi)) + z_wl * np.cos(theta)
        delay = np.exp(2j * np.pi * path_wl).astype(np.complex64)
        return (self._table.at(theta_deg, phi_deg) * delay[..., None])[..., None]


FromFile = Annotated[Tabulated | Gridded | Polarised, Field(discriminator="kind")]


class _Blended(NamedTuple):
    pattern: Imported
    share: float
    growth: float  # of its aperture, in wavelengths

    def own_deg(self, theta_deg: ArrayLike) -> RealArray:
        """An aperture's pattern is a function of its diameter times sin θ."""
        return arcsine_deg(self.growth * sine(theta_deg))


class _Retuned(ElementPattern):
    """An imported pattern off the design's frequency: a blend of those of its file that lie to either side."""

    blend: tuple[_Blended, ...]
    diameter_wl: float | None

    @property
    def _first(self) -> Imported:
        return self.blend[0].pattern

    def in_words(self) -> str:
        return self._first.in_words()

    @property
    def has_phase(self) -> bool:
        return self._first.has_phase

    @property
    def polarisation_in_use(self) -> Polarisation | None:
        return self._first.polarisation_in_use

    def polarised(self, polarisation: Polarisation | None) -> Self:
        blend = tuple(each._replace(pattern=each.pattern.polarised(polarisation)) for each in self.blend)
        return self.model_copy(update={"blend": blend})

    @property
    def detail_wl(self) -> float:
        return max(each.pattern.detail_wl for each in self.blend)

    @property
    def azimuths_deg(self) -> tuple[float, ...]:
        return max((each.pattern.azimuths_deg for each in self.blend), key=len)

    def corners_deg(self, least_bend_db_per_deg: float = SLIGHT_BEND_DB_PER_DEG) -> RealArray:
        most = max(self.blend, key=lambda each: each.share)
        corners = sine(most.pattern.corners_deg(least_bend_db_per_deg)) / most.growth
        return arcsine_deg(corners[corners < 1])

    def behind(self, theta_deg: ArrayLike) -> RealArray:
        return np.sum([each.share * each.pattern.behind(theta_deg) for each in self.blend], axis=0)

    def field(self, theta_deg: ArrayLike) -> RealArray:
        return np.sum([each.share * each.pattern.field(each.own_deg(theta_deg)) for each in self.blend], axis=0)

    def field_range(self, theta_deg: ArrayLike) -> tuple[RealArray, RealArray]:
        ranges = [each.share * np.array(each.pattern.field_range(each.own_deg(theta_deg))) for each in self.blend]
        least, greatest = np.sum(ranges, axis=0)
        return least, greatest

    def field_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike, part: Part = "total") -> RealArray:
        fields = [each.share * each.pattern.field_at(each.own_deg(theta_deg), phi_deg, part) for each in self.blend]
        return sum(fields[1:], fields[0])

    def vectors_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> ComplexArray:
        """The phase at boresight turns with frequency, so it is blended apart from the shape."""
        if not self.has_phase:
            return super().vectors_at(theta_deg, phi_deg)
        at_boresight = [each.pattern.vectors_at(0.0, 0.0) for each in self.blend]
        turns = np.angle([np.vdot(at_boresight[0], each) for each in at_boresight])
        shares = np.array([each.share for each in self.blend])
        weights = (shares * np.exp(1j * (shares @ turns - turns))).astype(np.complex64)
        vectors = [each.pattern.vectors_at(each.own_deg(theta_deg), phi_deg) for each in self.blend]
        return np.tensordot(weights, vectors, 1)


for _kind in Imported, Tabulated, Gridded, Polarised:
    _kind.model_rebuild()
