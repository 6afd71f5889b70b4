"""An element pattern as a table: a row for each direction, or a column for each cut. HFSS's reports are such tables."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...model import AmbiguousInput, BoolArray, ComplexArray, InputError, IntArray, RealArray
from ...model.polarisation import ludwig
from ..columns import LEVEL_UNITS, Reading, Units, parse_name
from ..table import Table, read_table
from .axes import ask_for_axes, disagrees_at_pole, from_az_el, is_az_el
from .compound import VARIATION, with_plain_cells
from .headings import Heading, headings
from .samples import BOTH_POLARISATIONS, Block, Samples, stated_ghz

# Each of these sets of components holds all the power.
_WHOLES = ("θ", "φ"), ("right", "left"), ("co", "cross"), ("x", "y"), ("along_x", "along_y", "along_z")
_COMPLEX_PAIRS = ("θ", "φ"), ("x", "y")
_PART_NAMES = {"right": "right circular", "left": "left circular", "co": "co-polar", "cross": "cross-polar"}
_NEAR_HORIZON_DEG = 10


def _is_header(cells: list[str]) -> bool:
    return len(cells) > 1 and any(each.role in ("theta", "elevation", "phi") for each in headings(cells[:12]))


def _choose(table: Table, doubt: str, among: list[Heading], option: str = "level_column") -> AmbiguousInput:
    choices = {str(each.index + 1): table.name(each.index).strip("'\"") for each in among}
    return AmbiguousInput(doubt, option, choices)


def _with_theta(table: Table, found: list[Heading], units: Units) -> list[Heading]:
    """If no heading names θ, the user says which column it is."""
    if any(each.role in ("theta", "elevation") or "theta" in each.cut for each in found):
        return found
    usable = [each for each in found if each.role in ("unknown", "phi") and table.holds_numbers(each.index)]
    if not usable:
        names = ", ".join(table.name(each.index) for each in found[:4])
        raise InputError(f"The element table has no column of θ among {names}; name it theta_deg in the header.")
    chosen = next((each for each in usable if each.index + 1 == units.theta_column), None)
    if not chosen:
        raise _choose(table, "No column is known to be θ", usable, "theta_column")
    theta = Heading(chosen.index, "theta", parse_name(table.name(chosen.index).strip("'"))[2])
    return [theta if each is chosen else each for each in found]


def _levels(table: Table, found: list[Heading], units: Units) -> list[Heading]:
    """The columns that may give the level: the one that the user chose with its other cuts, or all that are known."""
    usable = [each for each in found if each.role in ("level", "unknown") and table.holds_numbers(each.index)]
    if chosen := next((each for each in usable if each.index + 1 == units.level_column), None):
        if not (chosen.cut or chosen.frequency_ghz):
            return [chosen]
        return [each for each in usable if (each.cut or each.frequency_ghz) and each.family == chosen.family]
    if not usable:
        raise InputError("The element table has no column of levels; add one, such as gain_db.")
    known = [each for each in usable if each.role == "level"]
    if units.level_column or not known:
        doubt = (
            f"Column {units.level_column} holds no levels" if units.level_column else "No column is known to be a level"
        )
        raise _choose(table, doubt, usable)
    return known


def _component(table: Table, columns: list[Heading]) -> list[Heading]:
    """The one column that gives a polarisation, or its real and imaginary parts."""
    sizes = [each for each in columns if not each.piece]
    # Totals of several kinds, such as gain and realised gain, have one shape.
    if len(sizes) > 1 and columns[0].part != "total":
        raise _choose(table, "Several columns could be the level", sizes)
    if not sizes and sorted(each.piece for each in columns) != ["imaginary", "real"]:
        raise InputError(f"Column {table.name(columns[0].index)} is half of a complex field; add the other half.")
    return sizes[:1] or columns


def _summed(table: Table, rivals: list[Heading]) -> tuple[list[Heading], str]:
    """(the columns of one cut whose powers add up to its level, the polarisation that they make)."""
    by_part: dict[str, list[Heading]] = defaultdict(list)
    for each in rivals:
        by_part[each.part].append(each)
    if "total" in by_part:
        return _component(table, by_part["total"]), BOTH_POLARISATIONS
    for parts in [*_WHOLES, *([tuple(by_part)] if len(by_part) == 1 else [])]:
        if set(parts) <= by_part.keys():
            columns = [each for part in parts for each in _component(table, by_part[part])]
            names = " and ".join(_PART_NAMES.get(part, part.replace("along_", "")) for part in parts)
            if len({each.quantity for each in columns}) == 1:
                words = "components summed in power" if len(parts) > 1 else "component alone"
                return columns, f"{names} {words}" if names else "polarisation not stated"
    raise _choose(table, "Several columns could be the level", rivals)


class _PatternTable:
    """The user's unit comes before the heading's, unless the numbers cannot be in it: it may be for another file."""

    def __init__(self, table: Table, found: list[Heading], units: Units) -> None:
        self.table = table
        self.found = found
        self.units = units

    def _axis(self, level: Heading, *roles: str) -> Heading | None:
        """A report may repeat its angles before each trace, so the last before the level is its own."""
        columns = [each for role in roles for each in self.found if each.role == role]
        before = [each for each in columns if each.index < level.index and each.role == columns[0].role]
        return before[-1] if before else next(iter(columns), None)

    def _values(self, column: Heading) -> RealArray:
        return self.table.numbers(column.index, blanks=column.role in ("level", "unknown"))[0]

    def _angle_reader(self, column: Heading) -> tuple[Reading, Heading]:
        could_be_radians = np.abs(self._values(column)).max() <= 2.001 * np.pi
        unit = self.units.angle_unit if could_be_radians else None
        return Reading(self.table, self.units.model_copy(update={"angle_unit": unit})), replace(
            column, unit=unit or column.unit
        )

    def _powers(self, columns: list[Heading]) -> tuple[list[RealArray], str]:
        """(each column's power, the unit that they were read in)."""
        is_complex = all(each.piece for each in columns)
        has_sign = not is_complex and any((self._values(each) < 0).any() for each in columns)
        given = self.units.level_unit if self.units.level_unit == "db" or not has_sign else None
        usual = "db" if has_sign else None
        if is_complex:
            usual = "linear"
        read = Reading(self.table, Units(level_unit=given or usual))  # type: ignore[arg-type]
        stated = [replace(each, unit=given or each.unit or usual) for each in columns]
        if has_sign and (wrong := next((each for each in stated if each.unit != "db"), None)):
            raise InputError(f"Column {self.table.name(wrong.index)} is linear but goes below zero; mark it as dB.")
        powers = [read.field(each.column, usual=None, blanks=True).clip(-1e50, 1e50) ** 2 for each in stated]
        scales = [each.db_scale if each.unit == "db" else 1 for each in stated]
        if not has_sign:
            # A loss is a gain with its sign turned. One that goes below zero has been turned already.
            scales = [-scale if each.quantity == "loss" else scale for each, scale in zip(stated, scales, strict=True)]
        return [power**scale for power, scale in zip(powers, scales, strict=True)], LEVEL_UNITS[stated[0].unit or "db"]

    def _theta_deg(self, cut: Heading, power: RealArray) -> RealArray:
        if "theta" in cut.cut:
            return np.full(len(power), cut.cut["theta"])
        if not (column := self._axis(cut, "theta", "elevation")):
            raise InputError("The element table has no column of θ; name it theta_deg in the header.")
        read, column = self._angle_reader(column)
        peak_deg = read.angle_deg(column.column, radians_within=np.pi)[np.nan_to_num(power).argmax()]
        # A solver's θ, which comes with a φ, is never an elevation.
        is_doubtful = abs(peak_deg - 90) < _NEAR_HORIZON_DEG and not (
            cut.is_report or cut.cut or self._axis(cut, "phi")
        )
        may_be_elevation = column.role == "elevation" or is_doubtful
        return read.theta_deg(column.column, may_be_elevation=may_be_elevation, radians_within=np.pi)

    def _phi_deg(self, cut: Heading) -> RealArray:
        if "phi" in cut.cut or not (column := self._axis(cut, "phi")):
            return np.full(len(self.table), cut.cut.get("phi", np.nan))
        read, column = self._angle_reader(column)
        return read.angle_deg(column.column)

    def _samples(self, levels: list[Heading], which: IntArray, number: int) -> Samples:
        rows = which == number
        cuts: dict[str, list[Heading]] = defaultdict(list)
        for each in levels:
            cuts[str(each.cut)].append(each)
        sums = [_summed(self.table, rivals) for rivals in cuts.values()]
        powers, unit = self._powers([each for columns, _ in sums for each in columns])
        remaining = iter(powers)
        cut_powers = [np.sum([next(remaining) for _ in columns], axis=0) for columns, _ in sums]
        (first, *_), polarisation = sums[0]
        name = self.table.header[first.index].split(" - ")[0][:40] if self.table.header else "the second column"
        quantity = f"{first.quantity} from {name}, read as {unit}, {polarisation}"
        if len(sums) == 1 and (turned := self._over_az_el(first, cut_powers[0], rows, quantity)):
            return turned
        parts = []
        for (columns, _), power in zip(sums, cut_powers, strict=True):
            part = np.array([self._theta_deg(columns[0], power), self._phi_deg(columns[0]), power])
            parts.append(part[:, rows & ~np.isnan(power)])
        theta_deg, phi_deg, power = np.hstack(parts)
        if np.isnan(phi_deg).any():
            if len(sums) > 1:
                raise _choose(self.table, "Some columns of levels have no φ", [columns[0] for columns, _ in sums])
            return Samples(theta_deg, None, power, quantity)
        # One linear component alone does change with φ at the pole, and cuts in columns may each have their own level.
        may_disagree = len(sums) > 1 or (first.part in ("θ", "φ") and len(sums[0][0]) == 1)
        if not (may_disagree or self.units.theta_from) and disagrees_at_pole(theta_deg, power):
            doubt = "The element's pattern has several levels at θ = 0, so its axes may be other ones"
            raise ask_for_axes(doubt, "az-el", "horizon", "boresight")
        assumed = "The element's E plane is taken to lie at φ = 0°." if first.is_plane else ""
        xy = self._fields(sums[0][0], rows, phi_deg) if len(sums) == 1 else None
        return Samples(theta_deg, phi_deg, power, quantity, assumed, xy)

    def _fields(self, columns: list[Heading], rows: BoolArray, phi_deg: RealArray) -> ComplexArray | None:
        """Ludwig's x and y, if the columns are the real and the imaginary parts of two known components."""
        parts = tuple(each.part for each in columns[::2])
        if len(columns) != 4 or not all(each.piece for each in columns) or parts not in _COMPLEX_PAIRS:
            return None
        pieces = np.array([self._values(each) * (1 if each.piece == "real" else 1j) for each in columns])[:, rows]
        first, second = pieces[:, ~np.isnan(pieces).any(axis=0)].reshape(2, 2, -1).sum(axis=1)
        return ludwig(first, second, phi_deg) if parts == ("θ", "φ") else np.column_stack([first, second])

    def _over_az_el(self, level: Heading, power: RealArray, rows: BoolArray, quantity: str) -> Samples | None:
        """The pattern, if its two angles are an azimuth and an elevation from boresight."""
        up = self._axis(level, "theta", "elevation")
        across = self._axis(level, "phi")
        if level.cut or not (up and across) or (up.role != "elevation" and self.units.theta_from != "az-el"):
            return None
        read, up = self._angle_reader(up)
        kept = rows & ~np.isnan(power)
        elevation_deg = read.angle_deg(up.column, radians_within=np.pi)[kept]
        azimuth_deg = self._phi_deg(level)[kept]
        if not (power[kept].any() and is_az_el(azimuth_deg, elevation_deg, power[kept], self.units.theta_from)):
            if not self.units.theta_from:
                doubt = f"Column {self.table.name(up.index)} could be measured from boresight or from the horizon"
                raise ask_for_axes(doubt, "boresight", "horizon", "az-el")
            return None
        return from_az_el(azimuth_deg, elevation_deg, Samples(elevation_deg, azimuth_deg, power[kept], quantity))

    def _frequencies_ghz(self, level: Heading) -> RealArray:
        """Of each row; 0 where none is stated."""
        if not (column := self._axis(level, "frequency")):
            return np.full(len(self.table), level.frequency_ghz or stated_ghz("\n".join(self.table.notes)) or 0.0)
        values, written = self.table.numbers(column.index)
        unit_ghz = column.frequency_ghz or stated_ghz(f"1{written[0]}") or 0.0
        if not unit_ghz and (values != values[0]).any():
            raise InputError(f"Column {self.table.name(column.index)} has no unit; add one, as in Freq (GHz).")
        return values.clip(0, 1e30) * unit_ghz

    def blocks(self, levels: list[Heading]) -> Iterator[Block]:
        """One for each frequency, and in a report for each value of the variables in its first columns."""
        first = levels[0]
        swept = [each for each in self.found[: first.index] if each.role == "unknown"]
        swept = [each for each in swept if first.is_report or each.family == VARIATION]
        swept = [each for each in swept if self.table.holds_numbers(each.index)]
        keys = [self._frequencies_ghz(first), *(self.table.numbers(each.index)[0] for each in swept)]
        which = np.zeros(len(self.table), int)
        for key in keys:
            _, starts, which = np.unique(which + 1j * key.clip(-1e99, 1e99), return_index=True, return_inverse=True)
        for number, row in enumerate(starts):
            values = [f"{self.table.name(each.index)} {key[row]:g}" for each, key in zip(swept, keys[1:], strict=True)]
            read = partial(self._samples, levels, which, number)
            yield Block(read, float(keys[0][row]) or None, " ".join([first.variables, *values]).strip())


def table_blocks(text: str, units: Units) -> tuple[str, list[Block]]:
    """(the name of the format, its patterns). Raises InputError."""
    table = with_plain_cells(read_table(text, _is_header))
    if not table.header and table.width != 2:
        raise InputError(
            "The file is neither a known solver's format nor a table with named columns; "
            "add a header, such as theta_deg,phi_deg,gain_db."
        )
    found = headings(table.header) if table.header else [Heading(0, "theta"), Heading(1, "level")]
    found = _with_theta(table, found, units)
    pattern = _PatternTable(table, found, units)
    groups = defaultdict(list)
    for each in (levels := _levels(table, found, units)):
        groups[each.frequency_ghz, each.variables].append(each)
    blocks = [block for columns in groups.values() for block in pattern.blocks(columns)]
    return "HFSS report" if levels[0].is_report else "Table", blocks
