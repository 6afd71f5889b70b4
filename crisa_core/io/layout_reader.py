"""Reads a layout from anywhere: an element list, a ring table, or the array file of a solver."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..model.errors import InputError
from ..model.layout import Layout, Rings, checked_layout
from ..model.limits import MAX_BEAMS, MAX_ELEMENTS
from ..model.messages import validated
from ..model.values import Array
from .columns import UNIT_OF, Column, Reading, Units, Vocabulary
from .files import PathLike, read_bytes
from .matlab import is_matlab, read_matlab
from .table import Table, read_table

_WORDS = Vocabulary(
    x="x xpos xposition xcoord",
    y="y ypos yposition ycoord",
    z="z zpos",
    radius="radius r rho ρ ringradius rm rk",
    count=(
        "count n nm nk elements noelements nrelement nrelements numberelements numelements nelements "
        "elementcount elementsring noelementsring numberelementsring number num nel"
    ),
    rotation="rotation rot offset rotationangle startangle angularoffset alpha α",
    azimuth="azimuth az angle phi φ",
    amplitude="amplitude amp ampl a magnitude mag weight abs taper",
    power="power",
    phase="phase ph phaseshift phaseangle psi ψ",
    real="re real",
    imaginary="im imag imaginary",
    ring="ring ringid idring ringno ringnumber ringindex",
    label="element id index no nr i elem elementid idelement elementno elementnumber theta gamma",
)
_HERTZ = {"": 1e-9, "k": 1e-6, "m": 1e-3, "g": 1.0}

Columns = dict[tuple[str, int], list[Column]]


@dataclass(frozen=True, eq=False)
class ReadLayout:
    layout: Layout
    metric_at_ghz: float | None  # the frequency at which metric lengths became wavelengths
    note: str = ""  # what had to be assumed


def _columns(table: Table) -> Columns:
    """By the header; without one, by the order that HFSS and FEKO use."""
    if table.header:
        found = _WORDS.find(table.header)
        stated = re.search(r"\bunits?\s*[:=]\s*(\w+)", "\n".join(table.notes), re.IGNORECASE)
        if stated and (unit := UNIT_OF.get(stated[1].lower())):
            # The CST form states its length unit apart, and its phases are degrees.
            for meaning, default in ("x", unit), ("y", unit), ("z", unit), ("radius", unit), ("phase", "deg"):
                if (meaning, 0) in found:
                    found[meaning, 0] = [replace(each, unit=each.unit or default) for each in found[meaning, 0]]
        return found
    if table.width not in (2, 5):
        raise InputError(
            "The layout has no header that names its columns; add one, such as x_wl,y_wl,amplitude,phase_deg."
        )
    is_hfss = any(note.strip(" \t;,").isdigit() for note in table.notes)
    meanings = ["x", "y", "z", "amplitude", "phase"][: table.width]
    units = {"phase": "rad" if is_hfss else None}
    return {(meaning, 0): [Column(index, units.get(meaning))] for index, meaning in enumerate(meanings)}


def _with_stated_frequency(table: Table, units: Units) -> Units:
    stated = re.search(
        r"frequency\W{0,4}(\d{1,15}(?:\.\d{0,15})?(?:e\+?\d\d?)?)\s*([kmg]?)hz", "\n".join(table.notes).lower()
    )
    if units.frequency_ghz or not stated:
        return units
    return validated(Units, dict(units) | {"frequency_ghz": float(stated[1]) * _HERTZ[stated[2]]})


class _LayoutTable:
    def __init__(self, table: Table, units: Units) -> None:
        self.table, self.read, self.columns = (
            table,
            Reading(table, _with_stated_frequency(table, units)),
            _columns(table),
        )
        self.zeros = np.zeros(len(table.rows))

    def column(self, meaning: str, beam: int = 0) -> Column | None:
        found = self.columns.get((meaning, beam), [])
        if len({each.unit for each in found}) < len(found):
            raise InputError(
                f"Columns {self.table.name(found[0].index)} and {self.table.name(found[1].index)} mean the "
                "same; remove one."
            )
        return min(found, key=lambda each: each.unit != "wl", default=None)

    def length_wl(self, meaning: str) -> Array:
        return self.read.length_wl(column) if (column := self.column(meaning)) else self.zeros

    def angle_deg(self, meaning: str, beam: int = 0) -> Array:
        return self.read.angle_deg(column) if (column := self.column(meaning, beam)) else self.zeros

    def whole(self, meaning: str) -> Array:
        values = self.table.numbers(column.index)[0] if (column := self.column(meaning)) else self.zeros
        if column and not ((values >= 0) & (values <= MAX_ELEMENTS) & (values == np.rint(values))).all():
            raise InputError(
                f"Column {self.table.name(column.index)} must hold whole numbers up to the limit of "
                f"{MAX_ELEMENTS}; correct it."
            )
        return values.astype(int)

    def _amplitude(self, beam: int) -> Array | None:
        if column := self.column("amplitude", beam):
            return self.read.field(column, usual="linear")
        if column := self.column("power", beam):
            return self.read.field(
                replace(column, unit="power" if column.unit == "linear" else column.unit), usual=None
            )
        return None

    def excitations(self) -> tuple[Array, Array]:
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
        return np.abs(amplitude), np.array([self.angle_deg("phase", beam) for beam in beams]) + 180 * (amplitude < 0)

    def _refuse_unknown_columns(self) -> None:
        """Missing amplitudes count as 1 and missing phases as 0, but not while they may be there under another name."""
        unknown = [each.index for (meaning, _), found in self.columns.items() if not meaning for each in found]
        for index in unknown:
            if self.table.header and self.table.header[index].strip("# ") and self.table.holds_numbers(index):
                raise InputError(
                    f"Column {self.table.name(index)} is not known; name it amplitude or phase_deg if it is "
                    "one, or else remove it."
                )

    def layout(self) -> Layout:
        if self.column("x"):
            if not self.column("y"):
                self._refuse_unknown_columns()
            if (height := self.column("z")) and len(np.unique(self.table.numbers(height.index)[0].round(9))) > 1:
                raise InputError("The elements differ in z, and CRISA judges flat arrays only; give them one z.")
            return checked_layout(self.length_wl("x"), self.length_wl("y"), *self.excitations(), self.whole("ring"))
        if self.column("radius") and self.column("count"):
            return self._rings()
        if self.column("radius") and self.column("azimuth"):
            place = self.length_wl("radius").clip(-1e9, 1e9) * np.exp(
                1j * np.radians(self.angle_deg("azimuth").clip(-1e9, 1e9))
            )
            return checked_layout(place.real, place.imag, *self.excitations(), self.whole("ring"))
        raise InputError("The layout needs the columns x and y, or radius and count; name them so in its header.")

    def _rings(self) -> Layout:
        count, (amplitude, phase_deg) = self.whole("count"), self.excitations()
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
    table = _LayoutTable(read_table(content, _WORDS.is_header, most_rows=MAX_ELEMENTS), units)
    layout, has_phases = table.layout(), table.column("phase") or table.column("real")
    note = "" if has_phases else "The layout has no column of phases, so all are taken as 0."
    return ReadLayout(layout, table.read.units.frequency_ghz if table.read.is_metric else None, note)


def load_layout(
    path: PathLike,
    *,
    frequency_ghz: float | None = None,
    length_unit: str | None = None,
    angle_unit: str | None = None,
    level_unit: str | None = None,
) -> Layout:
    """Read an element list or a ring table. The units are for what the file leaves open. Raises InputError."""
    units = {
        "frequency_ghz": frequency_ghz,
        "length_unit": length_unit,
        "angle_unit": angle_unit,
        "level_unit": level_unit,
    }
    return read_layout(read_bytes(path), validated(Units, units)).layout
