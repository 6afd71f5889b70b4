"""Tables of phases: what the phase shifters are set to for one steering, and how well each table meets the design.

Steering to s takes 360° · (x s_u + y s_v) from each element's phase. Digital phase shifters must round that,
differently at each steering, so with both bits and a scan it is these tables that count.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..model import Design, Layout, Listener, Progress, RealArray, arcsine_deg, rounded, wrap_deg
from ..requirements.cases import Case
from ..requirements.compiled import requirements_of
from ..requirements.consistency import refuse_steered_regions
from ..requirements.operating import OperatingPoint, lattice, ratios, shift_of
from ..requirements.space import space_of
from .codes import better_codes
from .mask_sweep import readings_over_the_band
from .metrics import Reading
from .radiator import operated, radiator_of
from .ratio_sweep import worst_ratio
from .reflection import Reflection, worst_reflection
from .scanned import Patterns, ScannedPattern


class Attempts(NamedTuple):
    """At the codes of one table. Past the least, they end with the first table that meets."""

    least: int
    most: int


# A verdict allows each table few attempts, and an export many. So the steerings between those that the verdict
# judged have that much more search in hand.
_IN_A_VERDICT = Attempts(1, 2)
_FOR_AN_EXPORT = Attempts(1, 60)
# With errors, the few tables that only just meet decide the yield, so none is taken at once. Again an export has more.
_FOR_TRIALS = Attempts(5, 60)
_FOR_AN_EXPORT_WITH_ERRORS = Attempts(20, 60)
_ATTEMPTS_FOR_A_LAYOUT = 6
# With this much more than the spare margin, on samples that may hide a part of it, a table is good enough.
_AMPLE_DB = 0.5
_ON_THE_RIM = 24
_INSIDE = 18
_GLANCED = 5
# Monte Carlo trials are judged at so many further steerings, drawn at random.
_OF_THE_TRIALS = 400
# Near boresight the steps of many elements line up, and make a lobe. These are shares of the scan.
_NEAR_BORESIGHT = 0.01, 0.025, 0.05, 0.1, 0.18
_ON_THE_GRID_STEPS = 1e-3


@dataclass(frozen=True, eq=False)
class BeamTable:
    phase_deg: RealArray  # (N,), with the steering in them
    case: Case
    readings: list[Reading]  # across the band
    reflection: Reflection | None  # the worst over the band, with coupling
    ratio_margin_db: float  # the least of any of the beam's ratios

    @property
    def margin_db(self) -> float:
        """The least over the band."""
        return rounded(min(self.ratio_margin_db, *(each.margin_db for each in self.readings)))

    @property
    def directivity_dbi(self) -> float:
        """The least over the coverage and the band."""
        return rounded(min(each.directivity_dbi for each in self.readings))

    @property
    def is_in_sight(self) -> bool:
        """Whether the coverage stays above the horizon."""
        return self.case.keeps_coverage(self.readings[0].point.shift)

    @property
    def reflects_too_much(self) -> bool:
        """Whether it breaks a limit on the active reflection."""
        most_db = self.case.max_reflection_db
        return self.reflection is not None and most_db is not None and self.reflection.level_db > most_db

    @property
    def meets(self) -> bool:
        """Whether it keeps its mask, its floor, its ratios and any limit on its reflection, in sight."""
        fits_mask = self.margin_db >= self.case.spare_margin_db
        is_under_a_floor = self.case.beam.floors and min(each.floor_room_db(self.case) for each in self.readings) < 0
        falls_short = is_under_a_floor or self.reflects_too_much
        return self.is_in_sight and fits_mask and not falls_short


@dataclass(frozen=True, eq=False)
class Table:
    steering_deg: tuple[float, float]  # θ and φ
    beams: list[BeamTable]

    @property
    def meets(self) -> bool:
        """Whether every beam does, over the band."""
        return all(beam.meets for beam in self.beams)

    @property
    def margin_db(self) -> float:
        """The least of any beam."""
        return min(beam.margin_db for beam in self.beams)

    @property
    def bits(self) -> int | None:
        """Of the phase shifters; None if phases are exact."""
        return self.beams[0].case.conditions.phase_bits

    def set_in(self, layout: Layout) -> Layout:
        """The layout with this table's phases. Any beam that the design does not have is plainly rounded."""
        steered = operated(layout, OperatingPoint(1.0, shift_of(*self.steering_deg))).quantised(self.bits)
        phase_deg = steered.phase_deg.copy()
        phase_deg[: len(self.beams)] = [beam.phase_deg for beam in self.beams]
        return replace(layout, phase_deg=phase_deg)

    def patterns(self, layout: Layout, beam: int) -> Patterns:
        """One beam of the layout, with this table's phases."""
        own = self.beams[beam]
        shift = shift_of(*self.steering_deg)
        return Patterns(own.case, _unsteered(layout, beam, shift, own.phase_deg), 0, shift)


def _unsteered(layout: Layout, beam: int, shift: complex, phase_deg: RealArray) -> Layout:
    """A table is judged as an array whose own phases hold the rounding, and which is then steered exactly."""
    steered = replace(layout, amplitude=layout.amplitude[beam], phase_deg=phase_deg)
    return operated(steered, OperatingPoint(1.0, -shift))


def _judged(case: Case, layout: Layout, beam: int, shift: complex, phase_deg: RealArray) -> BeamTable:
    unsteered = _unsteered(layout, beam, shift, phase_deg)
    patterns = Patterns(case, unsteered, 0, shift)
    if reflection := worst_reflection(case, unsteered, 0, shift):
        reflection = reflection._replace(beam=beam + 1, is_rounded=bool(case.conditions.phase_bits))
    margins_db = [worst_ratio(each, case, unsteered, 0, shift).margin_db for each in case.beam.ratios]
    return BeamTable(phase_deg, case, readings_over_the_band(patterns), reflection, min(margins_db, default=np.inf))


def _is_on_grid(steps: RealArray) -> bool:
    return bool(np.abs(steps - np.rint(steps)).max() < _ON_THE_GRID_STEPS)


def _beam_table(case: Case, layout: Layout, beam: int, shift: complex, attempts: Attempts) -> BeamTable:
    conditions = case.conditions
    exact_deg = operated(layout, OperatingPoint(1.0, shift)).phase_deg[beam]
    if not conditions.phase_bits:
        return _judged(case, layout, beam, shift, exact_deg)
    step_deg = 360 / 2**conditions.phase_bits
    wanted = exact_deg / step_deg
    if _is_on_grid(wanted) or not case.keeps_coverage(shift):
        return _judged(case, layout, beam, shift, wrap_deg(np.rint(wanted) * step_deg))
    scanned = Patterns(case, layout, beam, shift).at(OperatingPoint(1.0, shift))
    points = [OperatingPoint(ratio, shift) for ratio in ratios(conditions, 3)]
    enough_db = case.spare_margin_db + _AMPLE_DB
    tables = []
    for codes in better_codes(
        scanned,
        points,
        wanted,
        conditions.phase_bits,
        attempts=attempts.most,
        enough_db=enough_db,
        least_attempts=attempts.least,
    ):
        tables.append(_judged(case, layout, beam, shift, wrap_deg(codes * step_deg)))
        if tables[-1].meets:
            break
    return max(tables, key=lambda each: (each.meets, each.margin_db))


def table_to_export(design: Design, layout: Layout, steering_deg: tuple[float, float]) -> Table | None:
    """None for regions, whose only table is the layout's own. Raises InputError if those are steered."""
    if steering_deg[0]:
        refuse_steered_regions(design, "steer_deg")
    return None if design.has_regions else table_for(design, layout, steering_deg)


def table_for(
    design: Design, layout: Layout, steering_deg: tuple[float, float], attempts: Attempts | None = None
) -> Table:
    """The table for one steering, judged over the design's band. The steering may lie outside the design's cone.

    Without `attempts`, it has those of an export.
    """
    attempts = attempts or (_FOR_AN_EXPORT_WITH_ERRORS if design.conditions.has_errors else _FOR_AN_EXPORT)
    scan_deg = max(design.conditions.scan_deg, abs(steering_deg[0]))
    design = design.fed_by(layout.feed).under(design.conditions.model_copy(update={"scan_deg": scan_deg}))
    shift = shift_of(*steering_deg)
    cases = enumerate(requirements_of(design).cases)
    return Table(steering_deg, [_beam_table(case, layout, beam, shift, attempts) for beam, case in cases])


def _in_round_figures(design: Design, shares: RealArray, phi_deg: RealArray) -> list[tuple[float, float]]:
    """Steerings at these shares of the scan, such that a user can export the very table that the verdict names."""
    theta_deg = np.minimum(arcsine_deg(shares * design.conditions.scan).round(2), design.conditions.scan_deg)
    return list(dict.fromkeys(zip(theta_deg.tolist(), phi_deg.tolist(), strict=True)))


def verdict_steerings_deg(design: Design) -> list[tuple[float, float]]:
    """Boresight, the rim, and a spiral between. Most are on the rim, where the exact steering has least margin."""
    inside = np.sqrt((np.arange(_INSIDE) + 1) / (_INSIDE + 1))
    shares, phi_deg = space_of(design).with_rim(np.concatenate([[0], _NEAR_BORESIGHT, inside]), _ON_THE_RIM)
    return _in_round_figures(design, shares, phi_deg.round())


def _tables(
    design: Design, layout: Layout, steerings_deg: list[tuple[float, float]], attempts: Attempts, progress: Listener
) -> list[Table]:
    tables: list[Table] = []
    for each in steerings_deg:
        progress(Progress(len(tables) / len(steerings_deg), "Judging the phase code tables"))
        tables.append(table_for(design, layout, each, attempts))
    return tables


def cone_tables(design: Design, layout: Layout, progress: Listener) -> list[Table]:
    """The tables that every verdict judges."""
    attempts = _FOR_TRIALS if design.conditions.needs_monte_carlo else _IN_A_VERDICT
    return _tables(design, layout, verdict_steerings_deg(design), attempts, progress)


def tables_for_trials(design: Design, layout: Layout, seed: int, progress: Listener) -> list[Table]:
    """Those of many more steerings. Each has other tight lobes, so a trial that passes a few may fail the next."""
    shares, phi_deg = space_of(design).random_steerings(_OF_THE_TRIALS, np.random.default_rng(seed))
    return _tables(design, layout, _in_round_figures(design, shares, phi_deg.round(1)), _FOR_TRIALS, progress)


def has_missing_table(design: Design, layout: Layout) -> bool:
    """A quick look at a few of the verdict's tables, on the rim. False proves nothing."""
    few = verdict_steerings_deg(design)[:: -_ON_THE_RIM // _GLANCED][:_GLANCED]
    return not all(table_for(design, layout, each, _IN_A_VERDICT).meets for each in few)


def coded_layouts(design: Design, layout: Layout) -> list[Layout]:
    """The layout with its own phases on the phase shifters' grid: plainly rounded, then to suit the masks."""
    conditions = design.conditions
    plain = layout.quantised(conditions.phase_bits)
    if not conditions.phase_bits:
        return [plain, plain]
    step_deg = 360 / 2**conditions.phase_bits
    phase_deg = plain.phase_deg.copy()
    points = lattice(conditions, space_of(design), 3, 12)
    for beam, case in enumerate(requirements_of(design).cases):
        wanted = layout.phase_deg[beam] / step_deg
        if not _is_on_grid(wanted) and all(case.keeps_coverage(point.shift) for point in points):
            scanned = ScannedPattern(radiator_of(case, layout, beam))
            *_, codes = better_codes(
                scanned, points, wanted, conditions.phase_bits, attempts=_ATTEMPTS_FOR_A_LAYOUT, enough_db=np.inf
            )
            phase_deg[beam] = wrap_deg(codes * step_deg)
    return [plain, replace(layout, phase_deg=phase_deg)]
