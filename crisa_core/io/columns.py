"""What the columns of a table mean: their usual names, and their units."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, PositiveInt

from ..model import AmbiguousInput, Array, Checked, InputError, Number, RealArray, wavelength_mm
from .table import Table


class Units(Checked):
    """The user's word on what a file leaves open."""

    length_unit: Literal["wl", "mm", "cm", "m", "in"] | None = None
    angle_unit: Literal["deg", "rad"] | None = None
    level_unit: Literal["db", "linear", "power"] | None = None
    theta_from: Literal["boresight", "horizon", "az-el", "back"] | None = None
    frequency_ghz: Annotated[Number, Field(ge=1e-6, le=1e6)] | None = None  # the design's
    # A page gives its answers as text, so these are not strict. All but the first count from 1.
    pattern_ghz: Annotated[float, Field(gt=0, le=1e6)] | None = None
    pattern_set: PositiveInt | None = None
    theta_column: PositiveInt | None = None
    level_column: PositiveInt | None = None
    sheet: PositiveInt | None = None
    column_order: Literal["lon-lat", "lat-lon"] | None = None
    place_columns: PositiveInt | None = None
    doubtful_columns: Literal["use", "ignore"] | None = None
    incomplete_rows: Literal["skip"] | None = None
    points_as: Literal["outline", "outlines", "places"] | None = None
    place_level: Literal["eirp", "gain", "none"] | None = None
    crossing: Literal["places", "hull", "loops"] | None = None
    area: Annotated[str, Field(max_length=10)] | None = None  # of a map file's areas: its number, or "all"


_SPELLINGS = {
    "wl": "wl λ lambda lambdas lam wavelength wavelengths wvl",
    "mm": "mm millimetre millimetres millimeter millimeters",
    "cm": "cm centimetres centimeters",
    "m": "m metre metres meter meters",
    "in": "inch inches",
    "deg": "deg degs degree degrees ° grad",
    "rad": "rad rads radian radians",
    "db": "db dbi dbic dbv dbm dbw",
    "linear": "lin linear v volt volts",
    "mv": "mv",
}
UNIT_OF = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_FILLERS = {"of", "in", "the", "per", "on", "relative", "rel", "normalised", "normalized", "excitation", "value"}
_FILLERS |= {"pos", "position", "coordinate", "coord", "beam"}
LEVEL_UNITS = {"db": "dB", "linear": "linear field", "power": "linear power"}
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}


@dataclass(frozen=True)
class Column:
    index: int
    unit: str | None = None


THETA_NAMES = {
    "theta": "theta θ ϑ th angle deg offaxis offaxisangle offboresight thetaangle",
    "elevation": "elevation el elev elevationangle",
}


def parse_name(text: str) -> tuple[str, int, str | None]:
    """(name, beam counted from 0, unit) of a heading such as "Phase 2 (deg)"."""
    text = re.sub(r"[(\[]\s*in\s*[)\]]|_in$", " inch", text.replace("dB", " db"))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=\b[a-z])(?=Wl|WL)", " ", text)
    words = re.findall(r"[^\W\d_]+|\d{1,3}|°", spaced.lower())
    units = [UNIT_OF[word] for word in words[1:] if word in UNIT_OF] or [
        UNIT_OF[word] for word in words[:1] if word in ("db", "dbi", "deg")
    ]
    unitless = words[:1] + [word for word in words[1:] if word not in UNIT_OF]
    name = "".join(word for word in unitless if word not in _FILLERS and not word.isdigit())
    number = next((int(word) for word in words if word.isdigit()), 1)
    return name or "".join(words[:1]), number - 1, units[0] if units else None


class Vocabulary:
    """The meanings that one kind of table can have, each with its usual names."""

    def __init__(self, **names: str) -> None:
        self._meaning_of = {name: meaning for meaning, spellings in names.items() for name in spellings.split()}

    def is_header(self, cells: list[str]) -> bool:
        """Whether a row names at least two known columns."""
        return sum(parse_name(cell)[0] in self._meaning_of for cell in cells[:50] if len(cell) < 60) >= 2

    def find(self, header: list[str]) -> dict[tuple[str, int], list[Column]]:
        """The columns by (meaning, beam). Unknown ones have the meaning ""."""
        found: dict[tuple[str, int], list[Column]] = {}
        for index, text in enumerate(header):
            name, beam, unit = parse_name(text[:60])
            found.setdefault((self._meaning_of.get(name, ""), beam), []).append(Column(index, unit))
        return found


class Reading:
    """Columns as lengths, angles and levels. Each method raises AmbiguousInput rather than guess.

    A unit that the column states comes before the user's.
    """

    def __init__(self, table: Table, units: Units) -> None:
        self.table = table
        self.units = units
        self.is_metric = False

    def _values(self, column: Column, known: Collection[str], blanks: bool = False) -> tuple[RealArray, Array]:
        """(values, the unit of each as the file states it, or "")."""
        values, written = self.table.numbers(column.index, blanks=blanks)
        spellings, which = np.unique(written, return_inverse=True)
        units = [(UNIT_OF | {"in": "in"}).get(each.lower(), each) or column.unit or "" for each in spellings.tolist()]
        if strange := next((unit for unit in units if unit and unit not in known), None):
            raise InputError(
                f"Column {self.table.name(column.index)} is in {strange!r}, which does not suit it; use "
                f"{' or '.join(known)}."
            )
        return values, np.array(units)[which]

    def _ask(self, column: Column, doubt: str, option: str, choices: Mapping[str, str]) -> AmbiguousInput:
        return AmbiguousInput(f"Column {self.table.name(column.index)} {doubt}", option, choices)

    def length_wl(self, column: Column) -> RealArray:
        """A column of lengths, in wavelengths. Raises AmbiguousInput if its unit is not known."""
        values, units = self._values(column, ["wl", *_MILLIMETRES])
        # A bare zero is the same in any unit.
        stated = [
            unit or self.units.length_unit or ("wl" if value == 0 else None)
            for value, unit in zip(values, units.tolist(), strict=True)
        ]
        if None in stated:
            raise self._ask(
                column,
                "has no unit of length",
                "length_unit",
                {"wl": "wavelengths", "mm": "mm", "cm": "cm", "m": "metres"},
            )
        if set(stated) == {"wl"}:
            return values
        if self.units.frequency_ghz is None:
            raise InputError(
                f"Column {self.table.name(column.index)} is metric, which needs a frequency; set frequency_ghz."
            )
        self.is_metric = True
        per_mm = 1 / wavelength_mm(self.units.frequency_ghz)
        return values * [1.0 if unit == "wl" else _MILLIMETRES[str(unit)] * per_mm for unit in stated]

    def angle_deg(self, column: Column, *, radians_within: float = 2 * np.pi) -> RealArray:
        """A column of angles, in degrees. Bare numbers that all lie within `radians_within` are asked about."""
        values, units = self._values(column, ("deg", "rad"))
        bare = np.abs(values[units == ""]).max(initial=0)
        if not self.units.angle_unit and 0 < bare <= 1.001 * radians_within:
            raise self._ask(
                column, "could be in degrees or radians", "angle_unit", {"deg": "degrees", "rad": "radians"}
            )
        is_radians = np.where(units == "", self.units.angle_unit == "rad", units == "rad")
        return values * np.where(is_radians, np.degrees(1), 1.0)

    def field(self, column: Column, *, usual: str | None, blanks: bool = False) -> RealArray:
        """Linear field, from dB, linear field or linear power. `usual` is the unit of a column that gives no sign."""
        values, units = self._values(column, ("db", "linear", "mv", "power"), blanks)
        given = values[~np.isnan(values)]
        has_sign = (given < 0).any() or not given.any()
        # Only dB goes below zero; but in a column that should be linear, that may as well be a phase of 180°.
        if has_sign:
            usual = None if usual == "linear" else "db"
        assumed = self.units.level_unit or usual
        if assumed is None and (units[~np.isnan(values)] == "").any():
            raise self._ask(column, "could be in dB or linear", "level_unit", LEVEL_UNITS)
        kinds = np.where(units == "", assumed or "", units)
        linear = np.where(kinds == "power", np.sqrt(np.abs(values)), values * np.where(kinds == "mv", 1e-3, 1))
        return np.where(kinds == "db", 10 ** (np.minimum(values, 1000) / 20), linear)

    def theta_deg(self, column: Column, *, may_be_elevation: bool, radians_within: float) -> RealArray:
        """A column of angles from boresight. One that may be an elevation is asked about."""
        angle_deg = self.angle_deg(column, radians_within=radians_within)
        if may_be_elevation and self.units.theta_from not in ("boresight", "horizon"):
            choices = {"boresight": "from boresight", "horizon": "up from the horizon"}
            raise self._ask(column, "could be measured from boresight or from the horizon", "theta_from", choices)
        return 90 - angle_deg if self.units.theta_from == "horizon" else angle_deg
