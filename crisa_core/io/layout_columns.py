"""Which column of a layout is which: by its header, or by the order of a solver's own format."""

import re
from dataclasses import replace

import numpy as np

from ..model import InputError
from ..model.limits import MAX_ELEMENTS
from .columns import UNIT_OF, Column, Units, Vocabulary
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
    rotation="rotation rot offset rotationangle orientation startangle angularoffset alpha α",
    azimuth="azimuth az angle phi φ",
    amplitude="amplitude amp ampl a magnitude mag weight abs taper",
    power="power",
    phase="phase ph phaseshift phaseangle psi ψ",
    real="re real",
    imaginary="im imag imaginary",
    ring="ring ringid idring ringno ringnumber ringindex",
    feed="feed",
    element="element elem elementid idelement elementno elementnumber",
    steer_theta="steertheta",
    steer_phi="steerphi",
    label="id index no nr i name serial serialno serialnumber sn port channel code",
    turn="theta gamma roll pitch yaw tilt",
)
# Here N is no count. Every other heading is read as in any layout.
_EAST_NORTH_UP = Vocabulary(
    x="e east easting", y="n north northing", z="u up height", label="name number beamid idbeam id antenna ant station"
)
# HFSS's custom array: comments, then the number of elements on a line of its own.
_COUNT_LINE = re.compile(r"(?:[ \t]*(?:[!#%].*)?\n)*+[ \t]*(\d{1,9})[ \t;,]*(?:[!#].*)?\n")
# HFSS's element export. Its names may hold spaces and commas, so the numbers are counted from the right.
_ELEMENT_EXPORT = re.compile(r"\s*Source Name\s+File Name[ \t]+(X[ \t]+Y[ \t]+Z.*)\n", re.IGNORECASE)
_STATED_UNIT = re.compile(
    r"\bunits?\s*[:=]\s*(\w+)|^\W+(\w+)\W*$|\b(?:coordinates|positions|offsets|lengths) (?:are )?in (\w+)",
    re.IGNORECASE | re.MULTILINE,
)
_IN_METRES = "The file states no unit of length; its format's own, the metre, is taken."

Columns = dict[tuple[str, int], list[Column]]


def _with_units(found: Columns, length_unit: str, phase_unit: str | None = None) -> Columns:
    units = dict.fromkeys(("x", "y", "z", "radius"), length_unit) | {"phase": phase_unit}
    return {key: [replace(each, unit=each.unit or units.get(key[0])) for each in group] for key, group in found.items()}


def _in_order(meanings: list[str]) -> Columns:
    return {(meaning, 0): [Column(index)] for index, meaning in enumerate(meanings)}


def _custom_array(text: str, stated: int) -> tuple[Table, Columns] | None:
    """x, y, z, amplitude and phase. A phase with no unit is in radians."""
    table = read_table(re.sub(r"(?m)(?<=\S)[ \t]+[!#].*", "", text), lambda _: False, most_rows=MAX_ELEMENTS)
    if table.width != 5 or table.header:
        return None
    if len(table) != stated:
        raise InputError(f"The array file states {stated} elements but lists {len(table)}; correct its count line.")
    return table, _in_order(["x", "y", "z", "amplitude"]) | {("phase", 0): [Column(4, "rad")]}


def _element_export(text: str, header: re.Match[str]) -> str:
    names = header[1].split()
    rows = [" ".join(line.split()[-len(names) :]) for line in text[header.end() :].split("\n")]
    return "\n".join([" ".join(names), *rows])


def _is_east_north(header: list[str]) -> bool:
    return {("x", 0), ("y", 0)} <= _EAST_NORTH_UP.find(header).keys() and ("x", 0) not in _WORDS.find(header)


def _east_north(header: list[str]) -> Columns:
    own = {key: group for key, group in _EAST_NORTH_UP.find(header).items() if key[0]}
    taken = {each.index for group in own.values() for each in group}
    return (
        _WORDS.find(["" if index in taken else name for index, name in enumerate(header)])
        | own
        | {("", 0): [each for each in _WORDS.find(header).get(("", 0), []) if each.index not in taken]}
    )


def is_serial(table: Table, column: int) -> bool:
    """Whether a column only counts the rows, from 0 or from 1."""
    values = table.peek(column)
    return values is not None and len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def is_constant(table: Table, column: int) -> bool:
    """Such a column cannot shape the pattern, whatever it means."""
    return len({cell for _, cell in table.cells(column)}) == 1 or (
        (values := table.peek(column)) is not None and np.ptp(values) == 0
    )


def _numeric_columns(table: Table) -> list[int]:
    """Less any names, and any serial numbers that come first."""
    numeric = [column for column in range(table.width) if table.holds_numbers(column)]
    if len(numeric) > 2 and is_serial(table, numeric[0]):
        places = set(zip(*([cell for _, cell in table.cells(column)] for column in numeric[1:3]), strict=True))
        # Otherwise it is the x of a line.
        if len(places) == len(table):
            return numeric[1:]
    return numeric


def _meanings(table: Table, numeric: list[int]) -> list[str] | None:
    """Of some columns with no names, in order; None where that would be a guess."""
    varying = [column for column in numeric[2:] if not is_constant(table, column)]
    if len(numeric) < 2:
        return None
    if len(numeric) == 5:
        return ["x", "y", "z", "amplitude", "phase"]
    if not varying:
        return ["x", "y"]
    third = table.peek(numeric[2])
    if len(numeric) == 4 and third is not None and (third > 0).all() and third.max() == 1:
        return ["x", "y", "amplitude", "phase"]
    # A third column that is no z is refused as one that is not flat.
    return ["x", "y", "z"] if varying == [numeric[2]] else None


def _without_header(table: Table) -> tuple[Columns, str]:
    """(the columns, how they were read)."""
    numeric = _numeric_columns(table)
    meanings = _meanings(table, numeric)
    if not meanings:
        raise InputError(
            "The layout has no header that names its columns; add one, such as x_wl,y_wl,amplitude,phase_deg."
        )
    pairs = list(zip(meanings, numeric, strict=False))
    read = ", ".join(f"{column + 1} as {meaning}" for meaning, column in pairs)
    return {(meaning, 0): [Column(column)] for meaning, column in pairs}, f"The layout has no header: column {read}."


def _stated_length_unit(table: Table) -> str | None:
    """In the lines above the data: "unit: mm", "in metres", or the word alone in a comment."""
    for stated in _STATED_UNIT.finditer("\n".join(table.notes)):
        unit = UNIT_OF.get((stated[1] or stated[2] or stated[3]).lower())
        if unit in ("wl", "mm", "cm", "m", "in"):
            return unit
    return None


def layout_table(text: str, units: Units) -> tuple[Table, Columns, str]:
    """(the table, its columns by meaning, a note on what was assumed). Raises InputError."""
    if (count_line := _COUNT_LINE.match(text)) and (custom := _custom_array(text, int(count_line[1]))):
        return *custom, ""
    if export := _ELEMENT_EXPORT.match(text):
        text = _element_export(text, export)
    table = read_table(
        text, lambda cells: _WORDS.is_header(cells) or _is_east_north(cells[:50]), most_rows=MAX_ELEMENTS
    )
    is_east_north = bool(table.header and _is_east_north(table.header))
    if table.header:
        found = _east_north(table.header) if is_east_north else _WORDS.find(table.header)
        note = ""
    else:
        found, note = _without_header(table)
    if unit := _stated_length_unit(table):
        # The CST form states its length unit apart, and its phases are degrees.
        return table, _with_units(found, unit, "deg" if table.header else None), note
    if (export or is_east_north) and not units.length_unit and not found["x", 0][0].unit:
        return table, _with_units(found, "m"), _IN_METRES
    return table, found, note
