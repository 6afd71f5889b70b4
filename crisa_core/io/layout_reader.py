"""Reads a layout from anywhere: an element list, a ring table, or the array file of a solver."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..model import AmbiguousInput, InputError, IntArray, Layout, RealArray, Rings, checked_layout, validated
from ..model.limits import MAX_BEAMS, MAX_ELEMENTS, MAX_FEEDS
from .columns import Column, Reading, Units
from .files import PathLike, read_bytes
from .layout_columns import Columns, is_constant, is_serial, layout_table
from .matlab import is_matlab, read_matlab
from .patterns.samples import stated_ghz
from .table import Table
from .text import plain_text

# Columns in wavelengths and in metric units agree if they differ by less than this share of the array's size.
_SAME_SIZE = 1e-3
# Heights that differ by no more than this shift no phase by 2°, and are rounding or survey noise.
_FLAT_WITHIN_WL = 0.005
_MOST_NUMBER = 999_999_999
# Such as Antenna_ID, stationName, "Part no.", "Horn S/N" or "Horn #"
_LABEL = re.compile(
    r"(?:(?<![A-Za-z])(?i:id|no|nr|num|number|index|name|label|tag|lot|batch|barcode|serial|[sp][/.]?n)"
    r"|(?<=[a-z])(?:ID|Id|No|Name|Number|Serial|SN)|\w\s*#)\W*$"
)


@dataclass(frozen=True, eq=False)
class ReadLayout:
    layout: Layout
    metric_at_ghz: float | None  # the frequency at which metric lengths became wavelengths
    note: str = ""  # what had to be assumed
    drawn_at_ghz: float | None = None  # of a file in both wavelengths and metric units: where the two agree


def _with_stated_frequency(table: Table, units: Units) -> Units:
    stated = stated_ghz(" ".join(re.findall("frequency.*", "\n".join(table.notes), re.IGNORECASE)))
    return units if units.frequency_ghz or not stated else validated(Units, dict(units) | {"frequency_ghz": stated})


class _LayoutTable:
    def __init__(self, table: Table, columns: Columns, units: Units) -> None:
        self.table = table
        self.columns = columns
        self.read = Reading(table, _with_stated_frequency(table, units))
        self.zeros = np.zeros(len(table))
        self.drawn_at_ghz = self._drawn_at_ghz()
        self.notes = list[str]()
        self._prefers_metric = False
        self._settle_units()

    def _drawn_at_ghz(self) -> float | None:
        """The frequency at which the columns in wavelengths and the metric ones agree, if there are both."""
        read = Reading(self.table, Units(frequency_ghz=1.0))
        pairs = []
        for found in (self.columns.get((meaning, 0), []) for meaning in ("x", "y", "radius")):
            stated = sorted((each for each in found if each.unit), key=lambda each: each.unit != "wl")
            if len(stated) > 1 and stated[0].unit == "wl":
                pairs.append([read.length_wl(each).clip(-1e9, 1e9) for each in stated[:2]])
        in_wl, at_1_ghz = np.abs(np.hstack(pairs)).sum(axis=1) if pairs else (0, 0)
        return float(in_wl / at_1_ghz) if in_wl > 1e-6 and at_1_ghz > 1e-12 else None

    def _settle_units(self) -> None:
        units = self.read.units
        drawn_ghz = self.drawn_at_ghz
        if not drawn_ghz or not units.frequency_ghz or abs(units.frequency_ghz / drawn_ghz - 1) <= _SAME_SIZE:
            return
        doubt = f"The mm and λ columns disagree at {units.frequency_ghz:g} GHz: they are for {drawn_ghz:.4g} GHz"
        if not units.length_unit:
            raise AmbiguousInput(doubt, "length_unit", {"mm": "its metric size", "wl": "its size in wavelengths"})
        self._prefers_metric = units.length_unit != "wl"
        self.notes.append(f"{doubt}. The {'metric' if self._prefers_metric else 'λ'} ones are used.")

    def column(self, meaning: str, beam: int = 0) -> Column | None:
        found = self.columns.get((meaning, beam), [])
        if len({each.unit for each in found}) < len(found):
            raise InputError(
                f"Columns {self.table.name(found[0].index)} and {self.table.name(found[1].index)} mean the "
                "same; remove one."
            )
        return min(found, key=lambda each: (each.unit == "wl") == self._prefers_metric, default=None)

    def length_wl(self, meaning: str) -> RealArray:
        return self.read.length_wl(column) if (column := self.column(meaning)) else self.zeros

    def angle_deg(self, meaning: str, beam: int = 0) -> RealArray:
        return self.read.angle_deg(column) if (column := self.column(meaning, beam)) else self.zeros

    def whole(self, meaning: str) -> IntArray:
        values = self.table.numbers(column.index)[0] if (column := self.column(meaning)) else self.zeros
        if column and not ((values >= 0) & (values <= MAX_ELEMENTS) & (values == np.rint(values))).all():
            raise InputError(
                f"Column {self.table.name(column.index)} must hold whole numbers up to the limit of "
                f"{MAX_ELEMENTS}; correct it."
            )
        return values.astype(int)

    def _amplitude(self, beam: int) -> RealArray | None:
        if column := self.column("amplitude", beam):
            return self.read.field(column, usual="linear")
        if column := self.column("power", beam):
            return self.read.field(
                replace(column, unit="power" if column.unit == "linear" else column.unit), usual=None
            )
        return None

    def excitations(self) -> tuple[RealArray, RealArray]:
        """(amplitude, phase in degrees), each (B, rows)."""
        if (real := self.column("real")) and (imaginary := self.column("imaginary")):
            weights = self.table.numbers(real.index)[0][None].clip(-1e9, 1e9) + 1j * self.table.numbers(
                imaginary.index
            )[0].clip(-1e9, 1e9)
            return np.abs(weights), np.angle(weights, deg=True)
        beams = sorted(beam for meaning, beam in self.columns if meaning == "phase") or [0]
        if beams != list(range(len(beams))) or len(beams) > MAX_BEAMS:
            raise InputError(
                f"The phase columns must be numbered from 1 with no gap, up to the limit of {MAX_BEAMS}; rename them."
            )
        amplitudes = [self._amplitude(beam) for beam in beams]
        if amplitudes[0] is None or not self.column("phase"):
            self._refuse_unknown_columns()
        first = self.zeros + 1 if amplitudes[0] is None else amplitudes[0]
        amplitude = np.array([first if each is None else each for each in amplitudes])
        phase_deg = np.array([self.angle_deg("phase", beam) for beam in beams])
        return np.abs(amplitude), phase_deg + np.where(amplitude < 0, 180, 0)

    def _may_be_excitation(self, index: int) -> bool:
        name = self.table.header[index].lstrip("# ") if self.table.header else ""
        if not name or _LABEL.search(name) or not self.table.holds_numbers(index):
            return False
        return not is_serial(self.table, index)

    def _check_flat(self, height: Column) -> None:
        if is_constant(self.table, height.index):
            return
        # The z of a layout is in the unit of its x, unless it says otherwise.
        across = self.column("x")
        unit = height.unit or (across.unit if across else None)
        spread_wl = float(np.ptp(self.read.length_wl(replace(height, unit=unit)).clip(-1e9, 1e9)))
        if spread_wl > _FLAT_WITHIN_WL:
            unnamed = "" if self.table.header else f" If column {height.index + 1} is no z, name the columns."
            raise InputError(
                f"The elements differ in z by {spread_wl:.3g} λ, and CRISA judges flat arrays only; "
                f"give them one z.{unnamed}"
            )
        if spread_wl > 1e-9:
            self.notes.append(f"The elements differ in z by {spread_wl:.2g} λ, which is taken as flat.")

    def _refuse_unknown_columns(self) -> None:
        """Missing amplitudes count as 1 and missing phases as 0, but not while they may be there under another name."""
        unknown = [each.index for (meaning, _), found in self.columns.items() if not meaning for each in found]
        for index in unknown:
            if self._may_be_excitation(index):
                raise InputError(
                    f"Column {self.table.name(index)} is not known; name it amplitude or phase_deg if it is "
                    "one, or else remove it."
                )

    def _note_rotations(self) -> None:
        # CST turns an element by Phi, Theta and Gamma. Without the other two, an azimuth is a place.
        meanings = ("rotation", "turn", "azimuth") if ("turn", 0) in self.columns else ("rotation",)
        found = [each.index for (meaning, _), group in self.columns.items() if meaning in meanings for each in group]
        numeric = filter(self.table.holds_numbers, sorted(found))
        turned = [self.table.name(at) for at in numeric if np.nan_to_num(self.table.numbers(at, blanks=True)[0]).any()]
        if turned:
            self.notes.append(
                f"The rotations of the elements in {' and '.join(turned)} are dropped: all are judged as facing alike."
            )

    def layout(self) -> Layout:
        if self.column("x"):
            if not self.column("y"):
                self._refuse_unknown_columns()
            if height := self.column("z"):
                self._check_flat(height)
            self._note_rotations()
            return checked_layout(self.length_wl("x"), self.length_wl("y"), *self.excitations(), self.whole("ring"))
        if self.column("radius") and self.column("count"):
            return self._rings()
        if self.column("radius") and self.column("azimuth"):
            place = self.length_wl("radius").clip(-1e9, 1e9) * np.exp(
                1j * np.radians(self.angle_deg("azimuth").clip(-1e9, 1e9))
            )
            return checked_layout(place.real, place.imag, *self.excitations(), self.whole("ring"))
        raise InputError("The layout needs the columns x and y, or radius and count; name them so in its header.")

    def feed(self, layout: Layout) -> IntArray | None:
        """Of each element. A column of that name which numbers every element, or holds text, only labels them."""
        if not (column := self.column("feed")) or not self.table.holds_numbers(column.index):
            return None
        feeds = self.table.numbers(column.index, blanks=True)[0]
        if len(np.unique(feeds)) == len(layout) > 2 or not np.isin(feeds, range(1, MAX_FEEDS + 1)).all():
            return None
        has_a_row_for_each_ring = len(feeds) < len(layout)
        return feeds.astype(int)[layout.ring - 1] if has_a_row_for_each_ring else feeds.astype(int)

    def numbers(self, layout: Layout) -> IntArray | None:
        """The elements' own, if a column gives each a whole number. Any other such column only labels them."""
        found = self.columns.get(("element", 0), [])
        numbers = self.table.peek(found[0].index) if found else None
        if numbers is None or not len(np.unique(numbers)) == len(numbers) == len(layout):
            return None
        return numbers.astype(int) if (numbers == np.rint(numbers.clip(0, _MOST_NUMBER))).all() else None

    def steering_note(self) -> str:
        """What the user must know of a phase table that is steered."""
        theta_deg, phi_deg = (self.angle_deg(each)[0] for each in ("steer_theta", "steer_phi"))
        if not theta_deg:
            return ""
        return (
            f"These phases hold a steering to θ {theta_deg:g}°, φ {phi_deg:g}°, and are judged as they stand: "
            "only a beam whose steer_deg is that will suit them."
        )

    def _rings(self) -> Layout:
        count = self.whole("count")
        (amplitude, phase_deg) = self.excitations()
        if count.sum() > MAX_ELEMENTS:
            raise InputError(
                f"The rings hold {count.sum()} elements, past the limit of {MAX_ELEMENTS}; use a smaller layout."
            )
        rotation_deg = self.angle_deg("rotation" if self.column("rotation") else "azimuth")
        places = Rings.of(
            self.length_wl("radius").clip(-1e9, 1e9), count, self.zeros, rotation_deg.clip(-1e9, 1e9)
        ).layout()
        return checked_layout(
            places.x_wl, places.y_wl, amplitude[:, places.ring - 1], phase_deg[:, places.ring - 1], places.ring
        )


def read_layout(content: bytes, units: Units) -> ReadLayout:
    """Raises InputError, or AmbiguousInput where `units` must decide."""
    if is_matlab(content):
        return ReadLayout(*read_matlab(content, units.frequency_ghz))
    text_table, columns, note = layout_table(plain_text(content, units.sheet), units)
    table = _LayoutTable(text_table, columns, units)
    layout = table.layout()
    layout = replace(layout, feed=table.feed(layout), number=table.numbers(layout))
    has_phases = table.column("phase") or table.column("real")
    notes = [
        note,
        *table.notes,
        table.steering_note(),
        "" if has_phases else "The layout has no column of phases, so all are taken as 0.",
    ]
    metric_at_ghz = table.read.units.frequency_ghz if table.read.is_metric else None
    return ReadLayout(
        layout, metric_at_ghz, " ".join(filter(None, notes)), None if metric_at_ghz else table.drawn_at_ghz
    )


def load_layout(
    path: PathLike,
    *,
    frequency_ghz: float | None = None,
    length_unit: str | None = None,
    angle_unit: str | None = None,
    level_unit: str | None = None,
) -> Layout:
    """Read an element list, a ring table or a solver's array file. Raises InputError.

    Parameters
    ----------
    path
        Text, .xlsx or .mat.
    frequency_ghz
        For metric lengths.
    length_unit, angle_unit, level_unit
        For what the file leaves open: wl, mm, cm, m or in; deg or rad; db, linear or power.

    Returns
    -------
    Layout

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("rings.csv").write_text("radius,count\\n0,1\\n0.5,6")
    >>> len(crisa.load_layout("rings.csv", length_unit="wl"))
    7
    """
    units = {"length_unit": length_unit, "angle_unit": angle_unit, "level_unit": level_unit}
    return read_layout(read_bytes(path), validated(Units, units | {"frequency_ghz": frequency_ghz})).layout
