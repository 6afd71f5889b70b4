"""The ways to relax a design that misses. Each is a dial: one kind of change, from mildest to boldest."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..model import Beam, BeamReport, Bound, Circular, Design, InputError, Report, counted
from ..model.floors import Floor
from ..model.limits import MAX_PHASE_BITS
from ..model.pattern import LEAST_HORN_WL
from ..requirements.hardware import hardware_of
from .region_relaxations import as_achieved, looser_ceilings, lower_ci, lower_floors, more_colours, wider_gaps

# Seven settings take three trials to bisect. Both kinds grow with the size of the miss.
_STEPS_DB = 0.7, 1.5, 2.2, 3, 4, 6, 9
_RATIOS = 1.03, 1.06, 1.1, 1.17, 1.3, 1.55, 2.0
_LEAST_BOLDNESS = 0.5
_MOST_BOLDNESS = 3.0
# Past these, a change to the mask would ask for another antenna: a step in ripple, in a floor and in an edge, and a
# level of sidelobes under the beam.
_MOST_RIPPLE_STEP_DB = 1.5
_MOST_FLOOR_STEP_DB = 7.0
_MOST_EDGE_RATIO = 1.8
_LEAST_SIDELOBE_DB = 9.0
# Free positions are slow to try, and seldom make up more than this.
_MOST_FREEDOM_DB = 1.5
# Of a condition, or of the spare margin.
_SHARES = 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.0
# An upper bound that is this far under the beam is one on sidelobes.
_SIDELOBE_DB = 3.0
_MOST_TOLD = 4  # beams, in the words of one change

Fields = dict[str, Any]


class Change(NamedTuple):
    words: str
    design: Design


Dial = list[Change]
_Setting = tuple[str, Fields]  # the words, and the fields of the design that change
_Turn = Callable[[Design, float], Iterator[_Setting]]  # by an amount; it gives nothing where it does not apply


def _tidy(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def _db(level_db: float) -> str:
    return f"{round(level_db, 2):g} dB"


def _raised(beam: Beam, chosen: list[int], step_db: float) -> Iterator[_Setting]:
    """Lifts the lowest of some points of the upper bound, and with it any others of them that it passes."""
    lowest_db = min((beam.upper_db[index][1] for index in chosen), default=math.inf)
    if (level_db := round(lowest_db + step_db, 2)) > beam.top_db() - _LEAST_SIDELOBE_DB:
        return
    lifted = [index for index in chosen if beam.upper_db[index][1] < level_db]
    points = [(angle, level_db if index in lifted else level) for index, (angle, level) in enumerate(beam.upper_db)]
    runs = [list(run) for is_lifted, run in groupby(range(len(points)), lifted.__contains__) if is_lifted]
    where = " and ".join(f"from {points[run[0]][0]:g}° to {points[run[-1]][0]:g}°" for run in runs[:2])
    if len(runs) > 2:
        where += ", and elsewhere,"
    yield f"Raise the upper bound {where} to {_db(level_db)} (now {_db(lowest_db)})", {"upper_db": points}


def _sidelobe_points(beam: Beam) -> list[int]:
    return [index for index, (_, level) in enumerate(beam.upper_db) if level < beam.top_db() - _SIDELOBE_DB]


def _tightest_level(beam: Beam, report: BeamReport) -> list[int]:
    """The points at the level that is tightest, unless that is the lowest level, which is raised in any case."""
    points = _sidelobe_points(beam)
    level_db = float(beam.upper(report.tightest_upper_deg))
    is_lowest = all(beam.upper_db[index][1] >= level_db for index in points)
    return [] if is_lowest else [index for index in points if beam.upper_db[index][1] == level_db]


def _later_sidelobes(beam: Beam, ratio: float) -> Iterator[_Setting]:
    """On both sides of the coverage, the sidelobes start further out. Corners that the edge passes are dropped."""
    (first, last) = beam.coverage_deg()
    low = [beam.upper_db[index][0] for index in _sidelobe_points(beam)]
    middle = (first + last) / 2 if first or beam.corners_deg()[0] < 0 else 0.0
    points = list(beam.upper_db)
    moves = []
    for sign, end in (-1, first), (1, last):
        if beyond := [angle for angle in low if sign * angle >= sign * end and angle != middle]:
            old = min(beyond, key=lambda angle: sign * angle)
            new = _tidy(middle + (old - middle) * ratio)
            if sign * new >= sign * beam.upper_db[-1 if sign > 0 else 0][0]:
                return
            passed = [at for at, (angle, _) in enumerate(points) if sign * old <= sign * angle <= sign * new]
            levels = [max(points[at][1] for at in passed), round(float(beam.upper(new + sign * 1e-6)), 3)]
            points[passed[0] : passed[-1] + 1] = [(new, level) for level in dict.fromkeys(levels[::sign])]
            moves.append((old, new))
    if moves:
        olds, news = (" and ".join(f"{angle:g}°" for angle in each) for each in zip(*moves, strict=True))
        yield f"Start the sidelobes at {news} (now {olds})", {"upper_db": points}


def _narrower_coverage(beam: Beam, ratio: float) -> Iterator[_Setting]:
    first, last = beam.coverage_deg()
    middle = (first + last) / 2 if first else 0.0
    start, end = (_tidy(middle + (angle - middle) / ratio) for angle in (first, last))
    if first <= start < end < last:
        inner = [point for point in beam.lower_db if start < point[0] < end]
        ends = [(angle, round(float(beam.lower(angle)), 3)) for angle in (start, end)]
        words = f"Cover {start:g}° to {end:g}° (now {first:g}° to {last:g}°)"
        yield words, {"lower_db": [ends[0], *inner, ends[1]]}


def _shifted(points: Bound, step_db: float, above_db: float = -math.inf) -> list[tuple[float, float]]:
    return [(angle, round(level + step_db if level > above_db else level, 3)) for angle, level in points]


def _wider_ripple(beam: Beam, step_db: float) -> Iterator[_Setting]:
    half_db = beam.least_gap_db() / 2
    step_db = round(step_db / 5, 2)
    if math.isfinite(half_db) and step_db <= _MOST_RIPPLE_STEP_DB and not beam.is_single_direction():
        lowest_db = min(level for _, level in beam.lower_db)
        bounds = {
            "upper_db": _shifted(beam.upper_db, step_db, lowest_db),
            "lower_db": _shifted(beam.lower_db, -step_db),
        }
        yield f"Allow a ripple of ±{_db(half_db + step_db)} (now ±{_db(half_db)})", bounds


def _lower_floor(beam: Beam, step_db: float) -> Iterator[_Setting]:
    if beam.floors and step_db / 2 <= _MOST_FLOOR_STEP_DB:
        lower = [Floor(floor.field, floor.shifted(-round(step_db / 2, 1))) for floor in beam.floors]
        parts = [
            f"the {floor.quantity} floor to {then.in_words()} (now {floor.points[0][1]:g})"
            if len(floor.points) == 1
            else f"the {floor.quantity} floor by {_db(round(step_db / 2, 1))} at every scan angle"
            for floor, then in zip(beam.floors, lower, strict=True)
        ]
        yield f"Lower {' and '.join(parts)}", dict(lower)


def _closer(design: Design, ratio: float) -> Iterator[_Setting]:
    ruler = design.ruler
    now_wl = design.spacing_in_force_wl
    least_wl = LEAST_HORN_WL if design.element.width_wl > LEAST_HORN_WL else 0
    closer_wl = ruler.rounded_wl(max(now_wl / ratio, least_wl), 2)
    if "min_spacing_wl" not in design.arrangement.limited_by or closer_wl >= now_wl:
        return
    sizes = f"{ruler.text(closer_wl)} (now {ruler.text(now_wl)})"
    fields = {}
    fields["min_spacing_wl"] = min(design.min_spacing_wl, closer_wl)
    if design.element.width_wl <= closer_wl:
        yield f"Allow a least spacing of {sizes}", fields
    elif isinstance(design.element, Circular) and not hardware_of(design).is_simulated:
        sizes = f"{ruler.text(closer_wl)} (now {ruler.text(design.element.width_wl)})"
        horn = design.element.horn_of(closer_wl)
        real = f", {horn['efficiency_percent']:g} % efficient, in place of ideal apertures" * design.element.is_ideal
        yield f"Use horns of {sizes}{real}", fields | {"element": horn}


def _larger(design: Design, ratio: float) -> Iterator[_Setting]:
    ruler = design.ruler
    now_wl = design.aperture_radius_wl
    larger_wl = ruler.rounded_wl(now_wl * ratio, 2)
    if "aperture_radius_wl" in design.arrangement.limited_by and larger_wl > now_wl:
        words = f"Allow a {design.arrangement.radius_in_words} of {ruler.text(larger_wl)}"
        yield f"{words} (now {ruler.text(now_wl)})", {"aperture_radius_wl": larger_wl}


def _condition(name: str, design: Design, share: float) -> Iterator[_Setting]:
    stated = design.conditions.model_dump()
    relaxed: object
    if name == "errors":
        relaxed = {
            key: size if key == "yield_percent" else _tidy(size * share, 2) for key, size in stated[name].items()
        }
    elif name == "phase_bits":
        relaxed = min(stated[name] + 1 + _SHARES.index(share), MAX_PHASE_BITS)
    else:
        relaxed = _tidy(stated[name] * share, 2)
    conditions = design.conditions.model_validate(stated | {name: relaxed})
    now = design.conditions.in_words()[name]
    then = conditions.in_words().get(name)
    yield f"Design for {then} (now {now})" if then else f"Do without {now}", {"conditions": conditions.model_dump()}


def _less_spare(design: Design, share: float) -> Iterator[_Setting]:
    if now_db := design.spare_margin_db:
        less_db = _tidy(now_db * share, 2)
        yield f"Keep a spare margin of {_db(less_db)} (now {_db(now_db)})", {"spare_margin_db": less_db}


def _no_keep_outs(design: Design, _: float) -> Iterator[_Setting]:
    if design.keep_out_wl:
        yield "Do without the keep-out radii", {"keep_out_wl": []}
    if design.keep_out_strips:
        yield "Do without the keep-out strips", {"keep_out_strips": []}


def _freed(design: Design, miss_db: float) -> Iterator[_Setting]:
    if design.arrangement.freer and miss_db < _MOST_FREEDOM_DB:
        yield "Free the positions from rings", {"geometry": design.arrangement.freer}


def _regions_as_they_are(design: Design, report: Report) -> Iterator[_Setting]:
    """What the present layout would meet."""
    beams = design.to_dict()["beams"]
    parts = []
    for number, (fields, beam) in enumerate(zip(beams, design.beams, strict=True), start=1):
        rows = [row for row in report.compliance if row.beam == number]
        for words, changed in as_achieved(beam, rows, design.spare_margin_db):
            fields |= changed
            parts.append(f"Beam {number}: {words}" if len(beams) > 1 else words)
    if len(parts) > _MOST_TOLD:
        parts[_MOST_TOLD:] = [f"and likewise in {counted(len(parts) - _MOST_TOLD, 'more beam')}"]
    if parts:
        yield "; ".join(parts), {"beams": beams}


def _as_it_is(design: Design, report: Report) -> Iterator[_Setting]:
    """What the present layout would meet, if that is near."""
    beams = design.to_dict()["beams"]
    parts = []
    for number, (fields, beam, judged) in enumerate(zip(beams, design.beams, report.beams, strict=True), start=1):
        whose = f" of beam {number}" if len(beams) > 1 else ""
        if (lack_db := design.spare_margin_db - judged.margin_db) > 0:
            drop_db = math.ceil(20 * lack_db + 0.1) / 10
            fields["lower_db"] = _shifted(beam.lower_db, -drop_db)
            parts.append(f"the lower bound{whose} by {_db(drop_db)}")
        rooms_db: dict[str, float] = {row.kind: row.margin for row in report.compliance if row.beam == number}
        for floor in beam.floors:
            if (room_db := rooms_db[floor.quantity.lower()]) < 0:
                fields[floor.field] = floor.shifted(math.floor(10 * room_db) / 10)
                parts.append(
                    f"the {floor.quantity} floor{whose} to {Floor(floor.field, fields[floor.field]).in_words()}"
                )
    if parts and design.spare_margin_db - report.margin_db <= _MOST_RIPPLE_STEP_DB:
        yield f"Lower {' and '.join(parts)}", {"beams": beams}


class _Dials:
    """For the beam that misses most. The settings grow bolder with the size of its miss."""

    def __init__(self, design: Design, report: Report) -> None:
        self._design = design
        self._report = report
        self._index = min(range(len(design.beams)), key=lambda at: (report.beams[at].meets, report.beams[at].margin_db))
        self._beam = design.beams[self._index]
        self._judged = report.beams[self._index]
        self._lack_dbi = -math.inf if self._judged.floor_room_db is None else -self._judged.floor_room_db
        boldness = min(max(_LEAST_BOLDNESS, -self._judged.margin_db, self._lack_dbi / 2), _MOST_BOLDNESS)
        self._steps_db = [math.ceil(2 * boldness * each) / 2 for each in _STEPS_DB]
        self._ratios = [each ** math.sqrt(boldness) for each in _RATIOS]
        self._edge_ratios = [_MOST_EDGE_RATIO ** math.log(each, _RATIOS[-1]) for each in _RATIOS]

    def _on_beam(self, turn: Callable[[Beam, float], Iterator[_Setting]]) -> _Turn:
        def on_design(design: Design, amount: float) -> Iterator[_Setting]:
            index = self._index
            beams = design.to_dict()["beams"]
            for words, fields in turn(design.beams[index], amount):
                beams[index] |= fields
                whose = f"Beam {index + 1}: " if len(beams) > 1 else ""
                # Beams that are on at once vie with one another, so they are all eased alike.
                for other in design.shared_beams if design.beams[index].colour else ():
                    whose = "In every beam that is on at once, as in "
                    for _, own in turn(design.beams[other], amount):
                        beams[other] |= own
                yield whose + words, {"beams": beams}

        return on_design

    def _raising(self, choose: Callable[[Beam], list[int]]) -> _Turn:
        return self._on_beam(lambda beam, step_db: _raised(beam, choose(beam), step_db))

    def _dial(self, *turns: tuple[_Turn, Sequence[float]]) -> Dial:
        """Each setting makes all the turns, by their amounts of one rank."""
        changes: dict[str, Change] = {}
        for amounts in zip(*(amounts for _, amounts in turns), strict=True):
            design = self._design
            parts = list[str]()
            for (turn, _), amount in zip(turns, amounts, strict=True):
                with suppress(InputError):  # past a limit
                    for words, fields in turn(design, amount):
                        design = design.replace(**fields)
                        parts.append(self._continued(words) if parts else words)
            if parts:
                changes["; ".join(parts)] = Change("; ".join(parts), design)
        return list(changes.values())

    def _continued(self, words: str) -> str:
        return words[0].lower() + words[1:]

    def _singly(self, turns: list[tuple[_Turn, Sequence[float]]]) -> list[Dial]:
        return [dial for turn in turns if (dial := self._dial(turn))]

    def _of_conditions(self) -> list[tuple[_Turn, Sequence[float]]]:
        return [(partial(_condition, name), _SHARES) for name in self._design.conditions.in_words()]

    def of_hardware(self) -> list[Dial]:
        ratios = self._ratios
        return self._singly(
            [(_closer, ratios), (_larger, ratios), (_freed, [-self._report.margin_db]), (_no_keep_outs, [0])]
        )

    def of_specification(self) -> list[Dial]:
        steps_db = self._steps_db
        floor = (self._on_beam(_lower_floor), steps_db)
        return self._singly(
            [
                *([floor] if self._lack_dbi > 0 else []),
                (self._raising(_sidelobe_points), steps_db),
                *self._of_conditions(),
                (self._on_beam(_later_sidelobes), self._edge_ratios),
                (self._raising(partial(_tightest_level, report=self._judged)), steps_db),
                (_less_spare, _SHARES),
                *([] if self._lack_dbi > 0 else [floor]),
                (self._on_beam(_wider_ripple), steps_db),
                (self._on_beam(_narrower_coverage), self._edge_ratios),
            ]
        )

    def last_resorts(self) -> list[Dial]:
        hardware = (_larger, self._ratios), (_closer, np.sqrt(self._ratios).tolist())
        sidelobes = self._raising(_sidelobe_points), [each / 2 for each in self._steps_db]
        together = [
            self._dial(*hardware),
            self._dial(*hardware, sidelobes, (self._on_beam(_lower_floor), sidelobes[1])),
        ]
        as_it_is = self._dial((lambda design, _: _as_it_is(design, self._report), [0]))
        return [dial for dial in (*together, as_it_is) if dial]


class _RegionDials(_Dials):
    """For a design with regions, where the beam that misses most may have no mask."""

    def _continued(self, words: str) -> str:
        """They may begin with a region's name."""
        return words

    def _tightest_spared(self) -> list[int]:
        """The region whose ceiling or isolation misses most, unless it is the only one that has either."""
        regions = self._beam.regions
        rows = [row for row in self._report.compliance if row.beam == self._index + 1 and row.region]
        spared = [(row.margin, row.region - 1) for row in rows if row.region and not regions[row.region - 1].is_served]
        return [min(spared)[1]] if len(spared) > 1 else []

    def of_hardware(self) -> list[Dial]:
        """Each trial of many beams at once is slow, so it is not spent on a miss that hardware seldom makes up."""
        is_far_off = self._beam.colour and self._report.margin_db < -_MOST_BOLDNESS
        return [] if is_far_off else super().of_hardware()

    def of_specification(self) -> list[Dial]:
        steps_db = self._steps_db
        of_regions = self._singly(
            [
                *((self._on_beam(partial(looser_ceilings, only=each)), steps_db) for each in self._tightest_spared()),
                (self._on_beam(lower_floors), steps_db),
                (self._on_beam(lower_ci), steps_db),
                (more_colours, (3, 4, 7)),
                (self._on_beam(looser_ceilings), steps_db),
                (self._on_beam(wider_gaps), self._edge_ratios),
            ]
        )
        return of_regions + (
            super().of_specification()
            if self._beam.has_mask
            else self._singly([*self._of_conditions(), (_less_spare, _SHARES)])
        )

    def last_resorts(self) -> list[Dial]:
        steps_db = self._steps_db
        together = self._dial(*((self._on_beam(turn), steps_db) for turn in (looser_ceilings, lower_floors, lower_ci)))
        as_it_is = self._dial((lambda design, _: _regions_as_they_are(design, self._report), [0]))
        return [dial for dial in (together, as_it_is) if dial]


class Dials(NamedTuple):
    """Each list is in the order in which an engineer would try it."""

    hardware: list[Dial]  # these leave the specification as it is
    specification: list[Dial]
    last_resorts: list[Dial]  # these change several things at once


def dials(design: Design, report: Report) -> Dials:
    """Those that apply after this verdict."""
    found = (_RegionDials if design.has_regions else _Dials)(design, report)
    return Dials(found.of_hardware(), found.of_specification(), found.last_resorts())
