"""Many random builds of a layout at once, unscanned, at the middle and both ends of the band.

Errors add a small field, so only the places that come within a few of its rms of the tightest need
summing. Those sums are one matrix product; errors of position enter by a Taylor series.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from ..model import NEPERS_PER_DB, BoolArray, ComplexArray, Design, Errors, Layout, RealArray, power_db
from ..requirements.compiled import requirements_of
from ..requirements.operating import OperatingPoint, ratios
from .coupling import radiated_powers
from .flight import Flight

VERDICT_SEED = 0  # a search draws from other seeds
_CONFIDENCE = 0.95
# The verdict expects this many failures of a layout that has just the asked yield.
_EXPECTED_FAILURES, _LEAST_BUILDS = 80, 400
# A place is summed if so many rms would lift it over where the tightest usually is.
_RARE_RMS, _USUAL_RMS = 3.5, 0.5
# Errors move each peak off its sample, which hides up to 0.15 of the margins' own spread.
_SAMPLING_ALLOWANCE = 0.2
_TERMS_PER_BLOCK = 1_000_000


class Builds(NamedTuple):
    margin_db: RealArray  # of each build: the least of any beam and frequency
    passes: BoolArray  # whether it meets every mask and floor

    def interval_percent(self) -> tuple[float, float]:
        """Of the true yield, by the exact method of Clopper and Pearson."""
        good, bad, tail = int(self.passes.sum()), int((~self.passes).sum()), (1 - _CONFIDENCE) / 2
        low, high = betaincinv(good, bad + 1, tail) if good else 0, betaincinv(good + 1, bad, 1 - tail) if bad else 1
        return math.floor(1000 * low) / 10, math.ceil(1000 * high) / 10


def verdict_builds(errors: Errors) -> int:
    return max(round(100 * _EXPECTED_FAILURES / (100 - errors.yield_percent)), _LEAST_BUILDS)


def _draw(layout: Layout, errors: Errors, count: int, seed: int) -> tuple[ComplexArray, ComplexArray]:
    """(each element's gain, its displacement), a column for each build. The order of the elements plays no part."""
    rng = np.random.default_rng(seed)
    rank = np.lexsort(np.round([layout.x_wl + 1.234e-4, layout.y_wl + 1.234e-4], 3)).argsort()
    gain, phase, x, y = rng.standard_normal((4, len(layout), count), np.float32)[:, rank]
    is_alive = 100 * rng.random((len(layout), count), np.float32)[rank] >= errors.failed_percent
    gains = is_alive * np.exp(errors.amplitude_db * NEPERS_PER_DB * gain + 1j * np.radians(errors.phase_deg) * phase)
    return gains.astype(np.complex64), errors.position_wl * (x + 1j * y)


def _places_at_risk(flight: Flight, frequencies: list[float]) -> ComplexArray:
    grid, grid_db = flight.grid[0].ravel(), flight.grid[1].ravel()
    others = np.concatenate([flight.peaks, *(ratio * np.append(flight.edges, flight.circles) for ratio in frequencies)])
    places, factor_db = np.append(grid, others), np.append(grid_db, flight.factor_db(others))
    noise = (
        np.linalg.norm(flight.weights) * flight.case.conditions.errors.noise(np.abs(places)) / 10 ** (factor_db / 20)
    )
    at_risk = np.zeros(len(places), bool)
    for ratio in frequencies:
        room = flight.room(places, ratio, 0j, factor_db)
        usual_db, rare_db = (room.headroom_db() - 20 * np.log10(1 + rms * noise) for rms in (_USUAL_RMS, _RARE_RMS))
        at_risk |= (rare_db <= usual_db.min()) | np.isfinite(room.lower_db)
    return np.unique(places[at_risk].round(14))


def _powers(flight: Flight, places: ComplexArray, weights: ComplexArray, moved_wl: ComplexArray) -> RealArray:
    """|AF|² at each place (rows) in each build."""
    cycles = np.outer(places.conj(), flight.place_wl).real
    waves = np.exp(2j * np.pi * (cycles - np.rint(cycles)).astype(np.float32)).astype(np.complex64)
    field = waves @ weights
    widest_phase = 2 * np.pi * flight.case.conditions.errors.position_wl * np.abs(places).max()
    order = math.ceil(1 + 6 * widest_phase) if widest_phase else 0
    for along, across in (pair for pair in product(range(order + 1), repeat=2) if 0 < sum(pair) <= order):
        size = (2j * np.pi) ** (along + across) / (math.factorial(along) * math.factorial(across))
        factor = (size * places.real**along * places.imag**across).astype(np.complex64)
        field += factor[:, None] * (waves @ (weights * moved_wl.real**along * moved_wl.imag**across))
    return field.real**2 + field.imag**2


def _beam_builds(flight: Flight, gains: ComplexArray, moved_wl: ComplexArray) -> Builds:
    case, weights = flight.case, gains * flight.weights[:, None].astype(np.complex64)
    frequencies, count = ratios(case.conditions, 3), gains.shape[1]
    places = _places_at_risk(flight, frequencies)
    # For each frequency and build: the most power over the upper bound, the least over the lower, and the least.
    over, under, least = np.full((3, len(frequencies), count), [[[0.0]], [[np.inf]], [[np.inf]]])
    for block in np.array_split(places, 1 + len(places) * max(count, len(gains)) // _TERMS_PER_BLOCK):
        power = _powers(flight, block, weights, moved_wl)
        for row, ratio in enumerate(frequencies):
            _, lower, upper, taper = (10 ** (each[:, None] / 10) for each in case.seen(block, ratio, 0j))
            over[row] = np.maximum(over[row], (power * (taper / upper).astype(np.float32)).max(axis=0))
            covered = (power * taper.astype(np.float32))[lower[:, 0] > 0]
            under[row] = np.minimum(under[row], (covered / lower[lower[:, 0] > 0]).min(axis=0, initial=np.inf))
            least[row] = np.minimum(least[row], covered.min(axis=0, initial=np.inf))
    margin_db = (power_db(under) - power_db(over)).min(axis=0) / 2
    margin_db -= _SAMPLING_ALLOWANCE * margin_db.clip(-10).std()
    passes = margin_db >= case.spare_margin_db
    for ratio, level in zip(frequencies if case.floor_dbi is not None else [], least, strict=False):
        blur_wl, point = ratio * case.conditions.errors.position_wl, OperatingPoint(ratio)
        power = radiated_powers(case.element.at_frequency(ratio), ratio * flight.place_wl, weights, blur_wl)
        correction_db = flight.exact_radiated_db(point) - flight.radiated_db(ratio, np.zeros(1, complex))[0]
        passes &= power_db(level / power) - correction_db >= case.floor_dbi
    return Builds(margin_db, passes)


def random_builds(design: Design, layout: Layout, count: int, seed: int) -> Builds:
    """An element's errors are the same for every beam."""
    unscanned = design.under(design.conditions.without("scan_deg"))
    gains, moved_wl = _draw(layout, design.conditions.errors, count, seed)
    cases = enumerate(requirements_of(unscanned).cases)
    margins_db, passes = zip(
        *(_beam_builds(Flight(case, layout, beam), gains, moved_wl) for beam, case in cases), strict=True
    )
    return Builds(np.min(margins_db, axis=0), np.all(passes, axis=0))
