"""The rows of the compliance table that come from a pattern: each requirement at its worst operating point.

Where a pattern's level against its mask is free, the rows take it from the coverage, which rests on the lower bound.
A sidelobe's row then shows its whole shortfall: twice what `margin_db` shows.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..model import Compliance, Conditions, Design, TableReport, rounded
from ..model.compliance import Kind
from ..model.floors import Floor
from ..model.polarisation import NAMES
from ..requirements.cases import Case
from ..requirements.operating import OperatingPoint
from .metrics import COVERED, RIPPLE_TOP, Reading
from .monte_carlo import MonteCarlo
from .reflection import Reflection
from .tables import Table

# The verdict's sentence tells of so many segments of one mask. The table has them all.
_SEGMENTS_TOLD = 2


def point_in_words(point: OperatingPoint, conditions: Conditions) -> list[str]:
    words = []
    if conditions.band_percent:
        words.append(f"at {rounded(point.frequency_percent):+.4g} % in frequency")
    if point.shift:
        words.append("steered to θ {:.1f}°, φ {:.0f}°".format(*point.steering_deg))
    elif conditions.scan_deg:
        words.append("unsteered")
    return words


def _rounded_as_a_half(whole_db: float) -> float:
    """A row's clearance, which counts as none just where the margin, half of it, rounds to none."""
    return max(rounded(whole_db), 0.0) if rounded(whole_db / 2) >= 0 else rounded(whole_db)


def _apart_deg(first: complex, second: complex) -> float:
    """The true angle between two directions, each u + jv."""
    heights = np.sqrt(np.maximum(1 - np.abs([first, second]) ** 2, 0))
    return float(np.degrees(np.arccos(np.clip((first * np.conj(second)).real + heights.prod(), -1, 1))))


class BeamCompliance:
    def __init__(self, case: Case, readings: list[Reading], number: int, beams: int) -> None:
        """`readings` hold the worst of every figure of the beam of this `number`, counted from 1."""
        self._case = case
        self._readings = readings
        self._metrics = readings[0].metrics
        self._least_db = np.column_stack([each.least_db for each in readings])
        self._dbi_offset_db = np.array([each.dbi_offset_db for each in readings])
        self._number = number
        self._subject = f"Beam {number}" if beams > 1 else "The pattern"
        self._prefix = f"Beam {number}: " if beams > 1 else ""

    def _rounded_clearance_db(self, clearance_db: float) -> float:
        return _rounded_as_a_half(clearance_db) if self._case.level.is_free else rounded(clearance_db)

    def _where(self, reading: Reading, *places: str) -> str:
        return ", ".join([*places, *point_in_words(reading.point, self._case.conditions)])

    def _row(
        self, kind: Kind, words: str, figures: tuple[float, float], unit: str, clearance: float, where: str
    ) -> Compliance:
        required, achieved = map(rounded, figures)
        return Compliance(
            kind, self._prefix + words, required, achieved, unit, clearance, clearance >= 0, where, "", self._number
        )

    def _point_fields(self, reading: Reading) -> dict[str, Any]:
        """Of a row that is worst at this reading. There are none unless the pattern moves."""
        if not self._case.conditions.moves_pattern:
            return {}
        steering_deg = tuple(map(rounded, reading.point.steering_deg))
        return {"steering_deg": steering_deg, "frequency_percent": rounded(reading.point.frequency_percent)}

    def _segments(self) -> Iterator[tuple[Compliance, bool]]:
        """Each with whether it is in the coverage."""
        segments = self._metrics.segments
        clearances_db = self._metrics.segment_clearance_db(self._least_db, self._dbi_offset_db)
        for metric, segment in enumerate([*segments.upper, *segments.lower]):
            if not np.isfinite(clearances_db[metric].min()):
                continue  # it is never in sight, or notches cover it
            reading = self._readings[clearances_db[metric].argmin()]
            clearance_db = self._rounded_clearance_db(clearances_db[metric].min())
            angle_deg = rounded(reading.tightest.angle_deg[metric])
            if segment.bound == "upper":
                bound_db = reading.tightest.upper_db[metric]
                figures = bound_db, bound_db - clearance_db
            else:
                bound_db = reading.tightest.lower_db[metric]
                figures = bound_db, bound_db + clearance_db
            place = f"at {angle_deg:.1f}°"
            lobe = self._point_fields(reading)
            if segment.bound == "upper" and reading.towards is not None and lobe:
                theta_deg, phi_deg = OperatingPoint(shift=complex(reading.towards[metric])).steering_deg
                if reading.point.shift:
                    # The mask's last level holds past 90°, where its own angle stops.
                    is_beyond = angle_deg == 90 and self._case.conditions.scans_in_true_angle
                    apart_deg = _apart_deg(reading.towards[metric], self._case.mask.centre + reading.point.shift)
                    place = f"at {apart_deg if is_beyond else angle_deg:.1f}° from the beam"
                    place += f", towards θ {theta_deg:.1f}°, φ {phi_deg:.0f}°"
                lobe["towards_deg"] = rounded(theta_deg), rounded(phi_deg)
            where = self._where(reading, place)
            if self._case.level.is_free and segment.bound == "lower" and clearance_db == 0:
                where = f"sets the level, {where}"
            row = self._row(segment.bound, segment.words, figures, self._case.level.unit, clearance_db, where)
            yield replace(row, span_deg=segment.span_deg, angle_deg=angle_deg, **lobe), segment.is_covered

    def _ripple(self) -> Iterator[Compliance]:
        clearances_db = self._metrics.ripple_clearance_db(self._least_db)
        if not np.isfinite(clearances_db.min()):
            return
        reading = self._readings[clearances_db.argmin()]
        ripple_db = float(self._metrics.ripple_db(reading.least_db))
        clearance_db = _rounded_as_a_half(clearances_db.min())
        highest = f"highest at {reading.tightest.angle_deg[RIPPLE_TOP]:.1f}°"
        where = self._where(reading, f"{highest} and lowest at {reading.tightest_deg(self._metrics.lower):.1f}°")
        row = self._row(
            "ripple", "Ripple in the coverage", (ripple_db + clearance_db, ripple_db), "dB", clearance_db, where
        )
        miss = f"{self._subject} has {ripple_db:.3g} dB of ripple where its mask allows {row.required:.3g} dB, {where}."
        yield row if row.meets else replace(row, shortfall=miss)

    def _mask(self) -> list[Compliance]:
        """A coverage that does not fit is told of once, by its ripple."""
        segments = list(self._segments())
        ripple = list(self._ripple())
        has_too_much_ripple = not all(row.meets for row in ripple)
        missed = [row for row, is_covered in segments if not (row.meets or (is_covered and has_too_much_ripple))]
        told = sorted(missed, key=lambda row: row.margin)[:_SEGMENTS_TOLD]
        rows = []
        for row, _ in segments:
            miss = (
                f"{self._subject} leaves its mask by {-row.margin:.3g} dB {row.where}: "
                f"{row.achieved:.4g} {row.unit} against a bound of {row.required:.4g} {row.unit}."
            )
            rows.append(replace(row, shortfall=miss) if row in told else row)
        return [*rows, *ripple]

    def _margin_row(self, kind: Kind, words: str, readings: list[Reading]) -> Compliance:
        reading = min(readings, key=lambda each: each.margin_db)
        margin_db = rounded(reading.margin_db)
        spare_db = self._case.spare_margin_db
        upper_deg = reading.tightest_deg(self._metrics.upper)
        lower_deg = reading.tightest_deg(self._metrics.lower)
        where = self._where(
            reading, f"tightest at {upper_deg:.1f}° on the upper bound and {lower_deg:.1f}° on the lower"
        )
        row = self._row(kind, words, (spare_db, margin_db), "dB", rounded(margin_db - spare_db), where)
        return replace(row, meets=margin_db >= spare_db)

    def _margin(self, is_told: bool) -> Iterator[Compliance]:
        row = self._margin_row("margin", "Spare margin", self._readings)
        if not (row.meets or is_told):
            miss = f"{self._subject} has {row.achieved:g} dB of the {row.required:g} dB of spare margin, {row.where}."
            yield replace(row, shortfall=miss)
        elif row.required:
            yield row

    def _floor(self, floor: Floor) -> Compliance:
        def figures(reading: Reading) -> tuple[float, float]:
            found = reading.directivity_dbi + floor.is_eirp * reading.to_eirp_db
            return float(floor.at(reading.point.steering_deg[0])), found

        reading = max(self._readings, key=lambda each: np.subtract(*figures(each)))
        required, found = figures(reading)
        room_db = rounded(found - required)
        where = self._where(reading, f"at {reading.tightest.angle_deg[COVERED]:.1f}°")
        element = self._case.element
        co_polar = f"{NAMES[element.polarisation_in_use]} " if element.polarisation_in_use else ""
        counting = "" if floor.is_eirp else f" ({element.counted_space})"
        words = f"Least {co_polar}{floor.quantity} in the coverage{counting}"
        words += ", where it is nearest its floor" if len(floor.points) > 1 else ""
        row = self._row(
            "eirp" if floor.is_eirp else "directivity", words, (required, found), floor.unit, room_db, where
        )
        at_a_scan = f" at {reading.point.steering_deg[0]:.3g}° of scan" if len(floor.points) > 1 else ""
        has = f"{row.achieved:g} {floor.unit}{counting}{at_a_scan}"
        miss = f"{self._subject} has {has}, under the floor of {row.required:g} {floor.unit}."
        return replace(row, shortfall="" if row.meets else miss, **self._point_fields(reading))

    def _density(self) -> Iterator[Compliance]:
        """It only restates the mask's rows, which tell of any miss."""
        if unit := self._case.beam.density_unit:
            reading = min(self._readings, key=lambda each: each.margin_db)
            needed_db, room_db = self._case.beam.top_db(), _rounded_as_a_half(2 * reading.margin_db)
            words = "Highest on-axis density that the upper bound allows"
            yield self._row("density", words, (needed_db, needed_db + room_db), unit, room_db, self._where(reading))

    def _conditions(self) -> Iterator[Compliance]:
        words = self._case.conditions.in_words()
        if "band_percent" in words:
            unsteered = [each for each in self._readings if not each.point.shift]
            yield self._margin_row("band", f"Margin over {words['band_percent']}", unsteered)
        if "scan_deg" in words:
            over = " over the band" if "band_percent" in words else ""
            yield self._margin_row("scan", f"Margin under {words['scan_deg']}{over}", self._readings)

    def rows(self) -> list[Compliance]:
        """Those of the mask, then the spare margin, the floors and the conditions."""
        mask = self._mask()
        is_told = any(row.shortfall for row in mask)
        return [
            *mask,
            *self._density(),
            *self._margin(is_told),
            *map(self._floor, self._case.beam.floors),
            *self._conditions(),
        ]


def reflection_rows(design: Design, worst: Reflection | None) -> list[Compliance]:
    """One, if the design limits the active reflection."""
    if worst is None or (most_db := design.max_active_reflection_db) is None:
        return []
    places = [f"at element {worst.element}"]
    if len(design.beams) > 1:
        places.append(f"in beam {worst.beam}")
    places += point_in_words(worst.point, design.conditions)
    if worst.is_rounded:
        places.append("with the phases rounded")
    where = ", ".join(places)
    margin_db = rounded(most_db - worst.level_db)
    meets = margin_db >= 0
    miss = (
        "" if meets else f"The active reflection is {worst.level_db:.3g} dB {where}, over the limit of {most_db:g} dB."
    )
    return [Compliance("reflection", "Active reflection", most_db, worst.level_db, "dB", margin_db, meets, where, miss)]


def table_report(tables: list[Table]) -> TableReport:
    """The worst figures of the tables that a verdict judged."""
    worst = min(tables, key=lambda each: (each.meets, each.margin_db))
    return TableReport(
        steerings=len(tables),
        misses=sum(not each.meets for each in tables),
        margin_db=min(each.margin_db for each in tables),
        min_directivity_dbi=min(beam.directivity_dbi for each in tables for beam in each.beams),
        tightest_steering_deg=worst.steering_deg,
    )


def table_in_words(table: Table) -> str:
    """The figures of its worst beam."""
    number, beam = min(enumerate(table.beams, start=1), key=lambda it: (it[1].meets, it[1].margin_db))
    whose = f" in beam {number}" if len(table.beams) > 1 else ""
    subject = "the table for θ {:g}°, φ {:g}°".format(*table.steering_deg)
    if not beam.is_in_sight:
        return f"{subject} takes the coverage past the horizon{whose}"
    over = " over the band" if beam.case.conditions.band_percent else ""
    figures = (
        f"a margin of {beam.margin_db:.3g} dB and {beam.directivity_dbi:.2f} dBi ({beam.case.element.counted_space})"
    )
    if beam.reflection and beam.reflects_too_much:
        figures = f"an active reflection of {beam.reflection.level_db:.3g} dB"
    return f"{subject} has {figures}{whose}{over}"


def table_verdict(table: Table) -> str:
    """One sentence on whether a table meets the design."""
    words = table_in_words(table)
    return f"{words[0].upper()}{words[1:]}, so it {'meets' if table.meets else 'misses'} the design."


def tables_row(tables: list[Table], design: Design) -> Compliance:
    """The row for all the tables that a verdict judged."""
    bits = design.conditions.phase_bits
    spare_margin_db = design.spare_margin_db
    report = table_report(tables)
    worst = next(each for each in tables if each.steering_deg == report.tightest_steering_deg)
    miss = f"Rounded to {bits} bits, {report.misses} of {report.steerings} steerings miss: {table_in_words(worst)}."
    return Compliance(
        "tables",
        f"Margin of the {bits}-bit tables, at {report.steerings} steerings",
        spare_margin_db,
        report.margin_db,
        "dB",
        rounded(report.margin_db - spare_margin_db),
        not report.misses,
        "steered to θ {:g}°, φ {:g}°".format(*report.tightest_steering_deg),
        miss if report.misses else "",
    )


def yield_row(trials: MonteCarlo, conditions: Conditions, tables: int) -> Compliance:
    """The lower end of the yield's interval decides. Each trial was judged with so many phase code tables."""
    errors = conditions.errors
    low, high = trials.interval_percent()
    spans = {"band": conditions.band_percent, "cone": conditions.scan_deg}
    over = " and ".join(name for name, size in spans.items() if size)
    over = f", each over the whole {over}" if over else ""
    if tables:
        over += f", in the tables of {tables} steerings"
    found = f"{trials.yield_percent:g} % of {len(trials.passes)} trials ({low:g} to {high:g} %){over}"
    meets = low >= errors.yield_percent
    verdict = "under" if trials.yield_percent < errors.yield_percent else "not surely"
    miss = f"The yield is {found}, {verdict} the {errors.yield_percent:g} % asked for."
    return Compliance(
        "yield",
        f"Yield with {errors.describe()}, at 95 % confidence",
        errors.yield_percent,
        low,
        "%",
        rounded(low - errors.yield_percent),
        meets,
        found,
        "" if meets else miss,
    )
