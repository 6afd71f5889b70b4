"""Monte Carlo trials of one beam against its mask and its floors. `watch.py` chooses the points."""

import numpy as np

from ...model import BoolArray, ComplexArray, Listener, Part, Progress, RealArray, part_of, power_db
from ...requirements.operating import OperatingPoint
from ..monte_carlo import (
    NO_BEAM_DB,
    TERMS_PER_BLOCK,
    BuiltFactors,
    Draws,
    MonteCarlo,
    Tight,
    built_radiated_db,
    mean_radiated_db,
    paired_radiated_db,
    refuse_too_many_terms,
    with_allowance_db,
    worst_trials,
)
from ..radiator import Radiator
from ..scanned import Patterns, ScannedPattern
from ..watch import Watched, built_points, watch_of

_LEAST_POINTS_PER_BLOCK = 400
_JUDGING = "Judging Monte Carlo trials"
# Steering changes a trial's radiated power almost as it does that of the drawn layout. The difference is taken to be
# within the change that its errors make, this many times over, and only trials that near the floor are summed exactly.
_POWER_DOUBT = 2.0


def _scaled(built: BuiltFactors, block: range, watched: Watched, part: Part) -> RealArray:
    """The power in those watched rows that lie in the block of `built`."""
    own = slice(*np.searchsorted(watched.rows, [block.start, block.stop]))
    rows = built.power(watched.rows[own] - block.start, None if watched.tapers is None else watched.tapers[own], part)
    rows *= watched.scale[own, None]
    return rows


def _keeps_floor(
    radiator: Radiator, points: list[OperatingPoint], least_db: RealArray, gains: ComplexArray
) -> BoolArray:
    """For each trial, from its least level in the coverage at each operating point, (points, trials)."""
    keeps = np.ones(gains.shape[1], bool)
    if not radiator.case.beam.floors:
        return keeps
    # Dead elements and errors of gain change the power that is sent, and so the EIRP.
    powers = np.abs(radiator.drives) ** 2
    sent_db = power_db(powers @ np.abs(gains) ** 2 / powers.sum())
    over_db = least_db - [radiator.case.floor_dbi(each.shift, radiator.to_eirp_db(each) + sent_db) for each in points]
    if not radiator.is_paired:
        for point, level_db in zip(points, over_db, strict=True):
            keeps &= level_db >= mean_radiated_db(radiator, point, gains)
        return keeps
    first = points[0]
    change_db = paired_radiated_db(radiator, first, gains) - radiator.radiated_db(first.ratio, np.array([first.shift]))
    doubt_db = _POWER_DOUBT * np.abs(change_db).max()
    for point, level_db in zip(points, over_db, strict=True):
        clearance_db = level_db - radiator.exact_radiated_db(point)
        keeps &= clearance_db - change_db > -doubt_db
        if len(unsure := np.flatnonzero(keeps & (clearance_db - change_db < doubt_db))):
            drawn_db = radiator.radiated_db(point.ratio, np.array([point.shift]))
            keeps[unsure] = clearance_db[unsure] >= paired_radiated_db(radiator, point, gains[:, unsure]) - drawn_db
    return keeps


def _scanned_trials(scanned: ScannedPattern, draws: Draws, tight: Tight, progress: Listener) -> MonteCarlo:
    progress(Progress(0.0, _JUDGING))
    radiator = scanned.radiator
    draws = draws.of_currents(radiator)
    watch = watch_of(scanned, tight)
    refuse_too_many_terms(radiator, watch.uv, draws)
    shape = len(watch.points), draws.gains.shape[1]
    over_upper = np.zeros(shape)
    over_lower = np.full(shape, np.inf)
    least = np.full(shape, np.inf)
    block = max(TERMS_PER_BLOCK // max(draws.gains.shape), _LEAST_POINTS_PER_BLOCK)
    for start in range(0, len(watch.uv), block):
        progress(Progress(start / len(watch.uv), _JUDGING))
        built = BuiltFactors(radiator, watch.uv[start : start + block], draws)
        rows = range(start, start + block)
        for row in range(len(watch.points)):
            highest = _scaled(built, rows, watch.over_upper[row], "total").max(axis=0, initial=0)
            over_upper[row] = np.maximum(over_upper[row], highest)
            lowest = _scaled(built, rows, watch.over_lower[row], "co").min(axis=0, initial=np.inf)
            over_lower[row] = np.minimum(over_lower[row], lowest)
            weakest = _scaled(built, rows, watch.in_coverage[row], "co").min(axis=0, initial=np.inf)
            least[row] = np.minimum(least[row], weakest)
    level = radiator.case.level
    # A free level needs no power, which is dear to find for every trial at every operating point.
    dbi_offset_db = 0.0 if level.is_free else -built_radiated_db(radiator, watch.points, draws.gains)
    margin_db = level.margin_db(-power_db(over_upper), power_db(over_lower), dbi_offset_db).min(axis=0)
    # With every element dead, or with its coverage past the horizon, a trial has no beam.
    has_beam = draws.gains.any(axis=0) & np.isfinite(over_lower).all(axis=0)
    margin_db = with_allowance_db(np.where(has_beam, margin_db, NO_BEAM_DB))
    keeps_floor = _keeps_floor(radiator, watch.points, power_db(least), draws.gains)
    return MonteCarlo(margin_db, (margin_db >= scanned.case.spare_margin_db) & keeps_floor)


def mask_trials(patterns: Patterns, draws: Draws, tight: Tight, progress: Listener) -> MonteCarlo:
    """Coupled elements have a pattern of their own at each operating point."""
    points = [OperatingPoint()]
    if patterns.case.hardware.has_own_currents:
        points = built_points(patterns.with_currents_held(), patterns.shift, tight)
    trials = []
    for done, point in enumerate(points):
        own_part = part_of(progress, done / len(points), (done + 1) / len(points))
        trials.append(_scanned_trials(patterns.at(point), draws, tight, own_part))
    return worst_trials(trials)
