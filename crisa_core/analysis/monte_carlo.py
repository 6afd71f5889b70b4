"""Monte Carlo realisations of a layout as built. A trial passes only if it meets over the whole band and cone.

One trial keeps its errors at every operating point, and those only move about in its array factor

    AF(w) = Σ_n weight_n · gain_n · exp(+j 2π (position_n + displacement_n) · w).

So one matrix product, (points, elements) by (elements, trials), serves them all. See `watch.py` for the points.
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
    Errors,
    InputError,
    IntArray,
    Layout,
    Part,
    RealArray,
    power_db,
)
from ..model.limits import MAX_TRIAL_TERMS
from ..model.polarisation import UNPHASED, size_of, with_doubt
from ..requirements.operating import NOMINAL, OperatingPoint
from .field import waves
from .pair_power import pair_kernel
from .radiator import Radiator

VERDICT_SEED = 0  # a search draws from other seeds
_CONFIDENCE = 0.95
# The verdict expects this many failures of a layout that has just the asked yield.
_EXPECTED_FAILURES = 80
_LEAST_TRIALS = 400
# Errors move each peak off its sample, which hides up to 0.15 of the margins' own spread.
_SAMPLING_ALLOWANCE = 0.2
TERMS_PER_BLOCK = 1_000_000
NO_BEAM_DB = -100.0
# Displacements enter by a Taylor series. Past this order it is quicker to sum each trial on its own.
_HIGHEST_ORDER = 8

Tight = Sequence[OperatingPoint]  # where a beam is tightest as drawn


class Draws(NamedTuple):
    """The errors of some trials, (elements, trials)."""

    gains: ComplexArray
    moved_wl: ComplexArray  # x + jy

    def of_currents(self, radiator: Radiator) -> "Draws":
        """Coupling spreads an error in one drive over many currents. A small move is taken not to change that."""
        return self._replace(gains=radiator.current_gains(self.gains))


class MonteCarlo(NamedTuple):
    margin_db: RealArray  # of each trial: the least of any beam and operating point
    passes: BoolArray  # whether it meets every mask and floor

    @property
    def yield_percent(self) -> float:
        """The share of these trials that pass."""
        return round(100 * float(self.passes.mean()), 1)

    def interval_percent(self) -> tuple[float, float]:
        """Of the true yield, by the exact method of Clopper and Pearson."""
        good = int(self.passes.sum())
        bad = len(self.passes) - good
        tail = (1 - _CONFIDENCE) / 2
        low = betaincinv(good, bad + 1, tail) if good else 0
        high = betaincinv(good + 1, bad, 1 - tail) if bad else 1
        return math.floor(1000 * low) / 10, math.ceil(1000 * high) / 10


def verdict_trials(errors: Errors) -> int:
    """How many a verdict draws: more for a higher yield, so that its interval can decide."""
    return max(round(100 * _EXPECTED_FAILURES / (100 - errors.yield_percent)), _LEAST_TRIALS)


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
    widest_phase = 2 * np.pi * radiator.case.conditions.errors.position_wl * np.abs(uv).max(initial=0)
    return math.ceil(1 + 6 * widest_phase) if widest_phase else 0


def refuse_too_many_terms(radiator: Radiator, uv: ComplexArray, draws: Draws) -> None:
    """Raises InputError."""
    order = min(_taylor_order(radiator, uv), _HIGHEST_ORDER)
    terms = len(uv) * draws.gains.size * (order + 1) * (order + 2) / 2
    if terms > MAX_TRIAL_TERMS:
        raise InputError(
            f"The Monte Carlo trials need {terms:.2g} terms, past the limit of {MAX_TRIAL_TERMS:g}; "
            "lower conditions.errors.yield_percent, or drop conditions.errors.position_wl."
        )


def _built_factor(
    radiator: Radiator, members: IntArray | slice, uv: ComplexArray, draws: Draws, tapers: ComplexArray | None = None
) -> ComplexArray:
    """Of some of the elements, (points, trials). Each may have a taper of its own, (points, elements)."""
    own = np.float32(1) if tapers is None else tapers
    position_wl = radiator.position_wl[members]
    moved_wl = draws.moved_wl[members]
    weights = draws.gains[members] * radiator.drives[members, None].astype(np.complex64)
    order = _taylor_order(radiator, uv)
    if order > _HIGHEST_ORDER:
        trials = zip(weights.T, moved_wl.T, strict=True)
        return np.transpose([(own * waves(uv, position_wl + moves_wl)) @ each for each, moves_wl in trials])
    drawn = waves(uv, position_wl) if tapers is None else waves(uv, position_wl) * tapers
    field = drawn @ weights
    for along, across in (pair for pair in product(range(order + 1), repeat=2) if 0 < sum(pair) <= order):
        size = (2j * np.pi) ** (along + across) / (math.factorial(along) * math.factorial(across))
        factor = (size * uv.real**along * uv.imag**across).astype(np.complex64)
        field += factor[:, None] * (drawn @ (weights * moved_wl.real**along * moved_wl.imag**across))
    return field


class BuiltFactors:
    """The array factor of each trial at some points. It serves every operating point."""

    def __init__(self, radiator: Radiator, uv: ComplexArray, draws: Draws) -> None:
        self._radiator = radiator
        self._uv = uv
        self._draws = draws
        if radiator.has_ports:
            return
        factors = [_built_factor(radiator, members, uv, draws) for members in radiator.members]
        is_alike = radiator.group is None
        self._kept: Array = factors[0].real ** 2 + factors[0].imag ** 2 if is_alike else np.stack(factors, axis=1)

    def power(self, rows: IntArray | slice, tapers: ComplexArray | None, part: Part) -> RealArray:
        """|factor|² at some of the points, (rows, trials), with an operating point's `Radiator.tapers` there."""
        if tapers is None:
            return self._kept[rows]
        tapers = tapers.astype(np.complex64)
        known = tapers[:, :UNPHASED]
        if self._radiator.has_ports:
            by_component = [
                _built_factor(self._radiator, slice(None), self._uv[rows], self._draws, each)
                for each in known.swapaxes(0, 1)
            ]
            return size_of(part, np.stack(by_component, axis=-1)) ** 2
        size = size_of(part, (known @ self._kept[rows]).swapaxes(1, 2))
        if tapers.shape[1] > UNPHASED:
            size = with_doubt(part, size, (np.abs(tapers[:, UNPHASED:]) @ np.abs(self._kept[rows]))[:, 0])
        return size**2


def built_powers(
    radiator: Radiator, uv: ComplexArray, draws: Draws, point: OperatingPoint = NOMINAL, part: Part = "total"
) -> RealArray:
    """|field|² at points of the array factor, (points, trials)."""
    built = BuiltFactors(radiator, uv, draws.of_currents(radiator))
    power = built.power(slice(None), radiator.tapers(uv, *point), part)
    return power * 10 ** (radiator.element_gain_db(uv, *point, part)[:, None] / 10)


def paired_radiated_db(radiator: Radiator, point: OperatingPoint, gains: ComplexArray) -> RealArray:
    """Of each column of gains. An element that varies with φ counts at its mean."""
    steered = radiator.steered(point.shift)
    blur_wl = point.ratio * radiator.case.conditions.errors.position_wl
    return radiator.powers_db(point.ratio, gains * steered[:, None], blur_wl)


def mean_radiated_db(radiator: Radiator, point: OperatingPoint, gains: ComplexArray) -> RealArray:
    """The same for a large array: what a trial's errors have in common scales its power, and the rest is scattered.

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


def built_radiated_db(radiator: Radiator, points: list[OperatingPoint], gains: ComplexArray) -> RealArray:
    """(points, trials)."""
    if not radiator.is_paired:
        return np.array([mean_radiated_db(radiator, point, gains) for point in points])
    rows = []
    for point in points:
        change_db = paired_radiated_db(radiator, point, gains) - radiator.radiated_db(
            point.ratio, np.array([point.shift])
        )
        rows.append(radiator.exact_radiated_db(point) + change_db)
    return np.array(rows)


def with_allowance_db(margin_db: RealArray) -> RealArray:
    """Less what the samples may hide."""
    return margin_db - _SAMPLING_ALLOWANCE * margin_db.clip(-10).std()


def worst_trials(trials: Sequence[MonteCarlo]) -> MonteCarlo:
    """The same trials, judged in several ways."""
    return MonteCarlo(
        np.min([each.margin_db for each in trials], axis=0), np.all([each.passes for each in trials], axis=0)
    )
