"""Monte Carlo realisations of a layout as built. A build passes only if it meets over the whole band and cone.

One build keeps its errors at every operating point, and those only move about in its array factor

    AF(w) = Σ_n weight_n · gain_n · exp(+j 2π (position_n + displacement_n) · w).

So one matrix product, (points, elements) by (elements, builds), serves them all. See `watch.py` for the points.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from ..model import (
    NEPERS_PER_DB,
    Array,
    BoolArray,
    ComplexArray,
    Design,
    Errors,
    InputError,
    IntArray,
    Layout,
    Listener,
    Progress,
    RealArray,
    Report,
    part_of,
    power_db,
    unheard,
)
from ..model.limits import MAX_BUILD_TERMS
from ..requirements.cases import Case
from ..requirements.compiled import requirements_of
from ..requirements.earth.footprint import Footprint
from ..requirements.operating import OperatingPoint, lobes_across_band, tightest_point
from .envelope import reach_wl
from .field import waves
from .pair_power import pair_kernel
from .radiator import Radiator
from .regions import LEAST, RegionPatterns, limit_margin_db, sign_of, wanted_extremes
from .scanned import Patterns, ScannedPattern
from .tables import Table
from .watch import AtRisk, Watched, built_band, built_points, watch_of, watched_in, whole_band

VERDICT_SEED = 0  # a search draws from other seeds
_CONFIDENCE = 0.95
# The verdict expects this many failures of a layout that has just the asked yield.
_EXPECTED_FAILURES = 80
_LEAST_BUILDS = 400
# Errors move each peak off its sample, which hides up to 0.15 of the margins' own spread.
_SAMPLING_ALLOWANCE = 0.2
# A small site meets a lobe at only one frequency. With this many times a mask's frequencies, it needs no allowance.
_FINER_FOR_REGIONS = 2
_TERMS_PER_BLOCK = 1_000_000
_LEAST_POINTS_PER_BLOCK = 400
_BUILDING = "Judging random builds"
_NO_BEAM_DB = -100.0
# Displacements enter by a Taylor series. Past this order it is quicker to sum each build on its own.
_HIGHEST_ORDER = 8
# Steering changes a build's radiated power almost as it does that of the drawn layout. The difference is taken to be
# within the change that its errors make, this many times over, and only builds that near the floor are summed exactly.
_POWER_DOUBT = 2.0

Tight = Sequence[OperatingPoint]  # where a beam is tightest as drawn


class Draws(NamedTuple):
    """The errors of some builds, (elements, builds)."""

    gains: ComplexArray
    moved_wl: ComplexArray  # x + jy

    def of_currents(self, radiator: Radiator) -> "Draws":
        """Coupling spreads an error in one drive over many currents. A small move is taken not to change that."""
        return self._replace(gains=radiator.current_gains(self.gains))


class Builds(NamedTuple):
    margin_db: RealArray  # of each build: the least of any beam and operating point
    passes: BoolArray  # whether it meets every mask and floor

    @property
    def yield_percent(self) -> float:
        """The share of these builds that pass."""
        return round(100 * float(self.passes.mean()), 1)

    def interval_percent(self) -> tuple[float, float]:
        """Of the true yield, by the exact method of Clopper and Pearson."""
        good = int(self.passes.sum())
        bad = len(self.passes) - good
        tail = (1 - _CONFIDENCE) / 2
        low = betaincinv(good, bad + 1, tail) if good else 0
        high = betaincinv(good + 1, bad, 1 - tail) if bad else 1
        return math.floor(1000 * low) / 10, math.ceil(1000 * high) / 10


def verdict_builds(errors: Errors) -> int:
    """How many a verdict draws: more for a higher yield, so that its interval can decide."""
    return max(round(100 * _EXPECTED_FAILURES / (100 - errors.yield_percent)), _LEAST_BUILDS)


def draw(layout: Layout, errors: Errors, count: int, seed: int) -> Draws:
    """The order of the elements plays no part."""
    rng = np.random.default_rng(seed)
    rank = np.lexsort(np.round([layout.x_wl + 1.234e-4, layout.y_wl + 1.234e-4], 3)).argsort()
    gain, phase, x, y = rng.standard_normal((4, len(layout), count), np.float32)[:, rank]
    is_alive = 100 * rng.random((len(layout), count), np.float32)[rank] >= errors.failed_percent
    gains = np.exp(errors.amplitude_db * NEPERS_PER_DB * gain + 1j * np.radians(errors.phase_deg) * phase)
    gains[~is_alive] = 0
    return Draws(gains.astype(np.complex64), errors.position_wl * (x + 1j * y))


def _taylor_order(radiator: Radiator, uv: ComplexArray) -> int:
    widest_phase = 2 * np.pi * radiator.case.conditions.errors.position_wl * np.abs(uv).max()
    return math.ceil(1 + 6 * widest_phase) if widest_phase else 0


def _refuse_too_many_terms(radiator: Radiator, uv: ComplexArray, draws: Draws) -> None:
    order = min(_taylor_order(radiator, uv), _HIGHEST_ORDER)
    terms = len(uv) * draws.gains.size * (order + 1) * (order + 2) / 2
    if terms > MAX_BUILD_TERMS:
        raise InputError(
            f"The random builds need {terms:.2g} terms, past the limit of {MAX_BUILD_TERMS:g}; "
            "lower conditions.errors.yield_percent, or drop conditions.errors.position_wl."
        )


def _built_factor(radiator: Radiator, members: IntArray | slice, uv: ComplexArray, draws: Draws) -> ComplexArray:
    """Of some of the elements, (points, builds)."""
    position_wl = radiator.position_wl[members]
    moved_wl = draws.moved_wl[members]
    weights = draws.gains[members] * radiator.drives[members, None].astype(np.complex64)
    order = _taylor_order(radiator, uv)
    if order > _HIGHEST_ORDER:
        builds = zip(weights.T, moved_wl.T, strict=True)
        return np.transpose([own @ waves(position_wl + own_moved_wl, uv) for own, own_moved_wl in builds])
    drawn = waves(position_wl, uv).T
    field = drawn @ weights
    for along, across in (pair for pair in product(range(order + 1), repeat=2) if 0 < sum(pair) <= order):
        size = (2j * np.pi) ** (along + across) / (math.factorial(along) * math.factorial(across))
        factor = (size * uv.real**along * uv.imag**across).astype(np.complex64)
        field += factor[:, None] * (drawn @ (weights * moved_wl.real**along * moved_wl.imag**across))
    return field


def _built_factors(radiator: Radiator, uv: ComplexArray, draws: Draws) -> Array:
    """Of like elements, |AF|², (points, builds). Of a mix, the factor of each group, (points, groups, builds)."""
    factors = [_built_factor(radiator, members, uv, draws) for members in radiator.members]
    return factors[0].real ** 2 + factors[0].imag ** 2 if radiator.group is None else np.stack(factors, axis=1)


def _tapered_power(built: Array, tapers: RealArray | None) -> RealArray:
    """From `_built_factors`, (points, builds)."""
    if tapers is None:
        return built
    field = (tapers[:, None].astype(np.complex64) @ built)[:, 0]
    return field.real**2 + field.imag**2


def built_powers(radiator: Radiator, uv: ComplexArray, draws: Draws) -> RealArray:
    """|field|², (points, builds), unsteered at the design's frequency."""
    built = _built_factors(radiator, uv, draws.of_currents(radiator))
    power = _tapered_power(built, radiator.tapers(uv, 1.0, 0j))
    return power * 10 ** (radiator.element_gain_db(uv, 1.0, 0j)[:, None] / 10)


def _scaled(built: Array, start: int, watched: Watched) -> RealArray:
    """The power in the watched rows of a block of `_built_factors` that begins at `start`."""
    own = slice(*np.searchsorted(watched.rows, [start, start + len(built)]))
    rows = _tapered_power(built[watched.rows[own] - start], None if watched.tapers is None else watched.tapers[own])
    rows *= watched.scale[own, None]
    return rows


def _radiated_db(radiator: Radiator, point: OperatingPoint, gains: ComplexArray) -> RealArray:
    """Of each column of gains. An element that varies with φ counts at its mean."""
    steered = radiator.steered(point.shift)
    blur_wl = point.ratio * radiator.case.conditions.errors.position_wl
    return radiator.powers_db(point.ratio, gains * steered[:, None], blur_wl)


def _mean_radiated_db(radiator: Radiator, point: OperatingPoint, gains: ComplexArray) -> RealArray:
    """The same for a large array: what a build's errors have in common scales its power, and the rest is scattered.

    What that leaves out falls with the root of the count, and is allowed for.
    """
    own_power = (np.abs(radiator.drives) ** 2).astype(np.float32)
    shares = own_power / own_power.sum()
    common = np.abs(shares @ gains) ** 2
    scattered = shares @ (gains.real**2 + gains.imag**2) - common
    scattered += (2 * np.pi * point.ratio * radiator.case.conditions.errors.position_wl) ** 2
    uncoupled = own_power.sum() * pair_kernel(radiator.case.element.at_frequency(point.ratio), 8)(0)
    drawn = 10 ** (radiator.exact_radiated_db(point) / 10)
    left_out = np.sqrt(np.maximum(scattered, 0) * (shares @ shares))
    return power_db(drawn * common * (1 + left_out) + uncoupled * scattered)


def _built_radiated_db(radiator: Radiator, points: list[OperatingPoint], gains: ComplexArray) -> RealArray:
    """(points, builds)."""
    if not radiator.is_paired:
        return np.array([_mean_radiated_db(radiator, point, gains) for point in points])
    rows = []
    for point in points:
        change_db = _radiated_db(radiator, point, gains) - radiator.radiated_db(point.ratio, np.array([point.shift]))
        rows.append(radiator.exact_radiated_db(point) + change_db)
    return np.array(rows)


def _keeps_floor(
    radiator: Radiator, points: list[OperatingPoint], least_db: RealArray, gains: ComplexArray
) -> BoolArray:
    """For each build, from its least level in the coverage at each operating point, (points, builds)."""
    keeps = np.ones(gains.shape[1], bool)
    if radiator.case.floor_dbi is None:
        return keeps
    if not radiator.is_paired:
        for point, level_db in zip(points, least_db, strict=True):
            keeps &= level_db - _mean_radiated_db(radiator, point, gains) >= radiator.case.floor_dbi
        return keeps
    first = points[0]
    change_db = _radiated_db(radiator, first, gains) - radiator.radiated_db(first.ratio, np.array([first.shift]))
    doubt_db = _POWER_DOUBT * np.abs(change_db).max()
    for point, level_db in zip(points, least_db, strict=True):
        clearance_db = level_db - radiator.exact_radiated_db(point) - radiator.case.floor_dbi
        keeps &= clearance_db - change_db > -doubt_db
        if len(unsure := np.flatnonzero(keeps & (clearance_db - change_db < doubt_db))):
            drawn_db = radiator.radiated_db(point.ratio, np.array([point.shift]))
            keeps[unsure] = clearance_db[unsure] >= _radiated_db(radiator, point, gains[:, unsure]) - drawn_db
    return keeps


def _with_allowance_db(margin_db: RealArray) -> RealArray:
    """Less what the samples may hide."""
    return margin_db - _SAMPLING_ALLOWANCE * margin_db.clip(-10).std()


def _scanned_builds(scanned: ScannedPattern, draws: Draws, tight: Tight, progress: Listener) -> Builds:
    progress(Progress(0.0, _BUILDING))
    radiator = scanned.radiator
    draws = draws.of_currents(radiator)
    watch = watch_of(scanned, tight)
    _refuse_too_many_terms(radiator, watch.uv, draws)
    shape = len(watch.points), draws.gains.shape[1]
    over_upper = np.zeros(shape)
    over_lower = np.full(shape, np.inf)
    least = np.full(shape, np.inf)
    block = max(_TERMS_PER_BLOCK // max(draws.gains.shape), _LEAST_POINTS_PER_BLOCK)
    for start in range(0, len(watch.uv), block):
        progress(Progress(start / len(watch.uv), _BUILDING))
        built = _built_factors(radiator, watch.uv[start : start + block], draws)
        for row in range(len(watch.points)):
            highest = _scaled(built, start, watch.over_upper[row]).max(axis=0, initial=0)
            over_upper[row] = np.maximum(over_upper[row], highest)
            lowest = _scaled(built, start, watch.over_lower[row]).min(axis=0, initial=np.inf)
            over_lower[row] = np.minimum(over_lower[row], lowest)
            weakest = _scaled(built, start, watch.in_coverage[row]).min(axis=0, initial=np.inf)
            least[row] = np.minimum(least[row], weakest)
    level = radiator.case.level
    # A free level needs no power, which is dear to find for every build at every operating point.
    dbi_offset_db = 0.0 if level.is_free else -_built_radiated_db(radiator, watch.points, draws.gains)
    margin_db = level.margin_db(-power_db(over_upper), power_db(over_lower), dbi_offset_db).min(axis=0)
    # With every element dead, or with its coverage past the horizon, a build has no beam.
    has_beam = draws.gains.any(axis=0) & np.isfinite(over_lower).all(axis=0)
    margin_db = _with_allowance_db(np.where(has_beam, margin_db, _NO_BEAM_DB))
    keeps_floor = _keeps_floor(radiator, watch.points, power_db(least), draws.gains)
    return Builds(margin_db, (margin_db >= scanned.case.spare_margin_db) & keeps_floor)


def worst_builds(builds: Sequence[Builds]) -> Builds:
    """The same builds, judged in several ways."""
    return Builds(np.min([each.margin_db for each in builds], axis=0), np.all([each.passes for each in builds], axis=0))


def _beam_builds(patterns: Patterns, draws: Draws, tight: Tight, progress: Listener) -> Builds:
    """Coupled elements have a pattern of their own at each operating point."""
    points = [OperatingPoint()]
    if patterns.case.field_model.couples:
        points = built_points(patterns.with_currents_held(), patterns.shift, tight)
    builds = []
    for done, point in enumerate(points):
        own_part = part_of(progress, done / len(points), (done + 1) / len(points))
        builds.append(_scanned_builds(patterns.at(point), draws, tight, own_part))
    return worst_builds(builds)


def _built_extreme_db(radiator: Radiator, at_risk: AtRisk, sign: int, draws: Draws) -> RealArray:
    """The least or the greatest 20 log10 |field| of each build in a zone, less the zone's relief."""
    uv = at_risk.uv
    _refuse_too_many_terms(radiator, uv, draws)
    signed_db = np.full(draws.gains.shape[1], np.inf)
    for block in np.array_split(np.arange(len(uv)), 1 + len(uv) * max(draws.gains.shape) // _TERMS_PER_BLOCK):
        own = at_risk.take(block)
        power = _tapered_power(_built_factors(radiator, own.uv, draws), own.tapers) * 10 ** (own.scale_db[:, None] / 10)
        tightest = power.min(axis=0) if sign == LEAST else power.max(axis=0)
        signed_db = np.minimum(signed_db, sign * power_db(tightest))
    return sign * signed_db


def _region_builds(case: Case, footprint: Footprint, layout: Layout, beam: int, draws: Draws, tight: Tight) -> Builds:
    """A build's own gain errors and dead elements change the power that its amplifiers give, and so its EIRP."""
    conditions = case.conditions
    patterns = RegionPatterns(case, layout, beam)
    own_power = layout.amplitude[beam] ** 2
    power_change_db = power_db(own_power @ np.abs(draws.gains) ** 2 / own_power.sum())
    radius_wl = reach_wl(layout.x_wl, layout.y_wl)
    slide_lobes = lobes_across_band(conditions, radius_wl, footprint.farthest)
    band = built_band(conditions, radius_wl, _FINER_FOR_REGIONS * slide_lobes)
    whole_ratios = whole_band(conditions, tight)

    margins_db = np.full((len(footprint.limits), draws.gains.shape[1]), -_NO_BEAM_DB)
    for ratio in sorted({*band, *whole_ratios}):
        pattern = patterns.at(ratio)
        currents = draws.of_currents(pattern.radiator)
        (radiated_db,) = _built_radiated_db(pattern.radiator, [OperatingPoint(ratio)], currents.gains)
        levels_dbi = {}
        for zone, sign in wanted_extremes(footprint):
            at_risk = watched_in(pattern, zone, sign, is_whole=ratio in whole_ratios)
            levels_dbi[zone, sign] = _built_extreme_db(pattern.radiator, at_risk, sign, currents) - radiated_db
        served_dbi = [level_dbi for (_, sign), level_dbi in levels_dbi.items() if sign == LEAST]
        edge_dbi = np.min(served_dbi, axis=0, initial=np.inf)
        mismatch_db = patterns.mismatch_db(ratio, draws.gains)
        for limit, least_db in zip(footprint.limits, margins_db, strict=True):
            offset_db = limit.offset_db(footprint.amplifier, patterns.elements, mismatch_db)
            if limit.unit == "dBW":
                offset_db = offset_db + power_change_db
            own_db = limit_margin_db(limit, levels_dbi[limit.zone, sign_of(limit)], edge_dbi, offset_db)
            np.minimum(least_db, own_db, out=least_db)

    # The beam is smooth where it serves, so only lobes can hide between samples, in a zone that is wider than those.
    for limit, least_db in zip(footprint.limits, margins_db, strict=True):
        low, high = limit.zone.box
        if limit.bound != "floor" and abs(high - low) > pattern.radiator.step / _FINER_FOR_REGIONS:
            least_db[:] = _with_allowance_db(least_db)
    margin_db = np.where(draws.gains.any(axis=0), margins_db.min(axis=0, initial=-_NO_BEAM_DB), _NO_BEAM_DB)
    return Builds(margin_db, margin_db >= case.spare_margin_db)


def random_builds(
    design: Design,
    layout: Layout,
    count: int,
    seed: int,
    tables: Sequence[Table] = (),
    drawn: Report | None = None,
    progress: Listener = unheard,
) -> Builds:
    """An element's errors are the same for every beam. Builds use the `tables`, or without any are steered exactly.

    With the report on the layout as `drawn`, they are also judged at the very point where each beam is tightest.
    """
    draws = draw(layout, design.conditions.errors, count, seed)
    cases = requirements_of(design.fed_by(layout.feed)).cases
    by_beam = []
    for beam, case in enumerate(cases):
        tight = [tightest_point(drawn.beams[beam])] if drawn else []
        if case.footprint:
            by_beam.append(_region_builds(case, case.footprint, layout, beam, draws, tight))
        if not case.mask.is_present:
            continue
        for done, table in enumerate(tables or [None]):
            begin, end = (beam + (done + np.arange(2)) / max(len(tables), 1)) / len(cases)
            patterns = table.patterns(layout, beam) if table else Patterns(case, layout, beam)
            by_beam.append(_beam_builds(patterns, draws, tight, part_of(progress, begin, end)))
    return worst_builds(by_beam)
