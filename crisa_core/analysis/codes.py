"""Codes for digital phase shifters, chosen to suit the mask.

The wanted phases are in steps of the phase shifter. Each element takes a whole step near its wanted phase,
plus an offset that is common to all and so changes nothing. The cost of a choice is

    the highest of power / ceiling  ×  the highest of floor / power,

over a grid of the array factor and the mask's edges, in dB: twice the miss. Each "highest" is softened, so that
lowering any of several tight lobes counts. Codes move one at a time for as long as the cost falls.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model import ComplexArray, IntArray, RealArray, power_db
from ..requirements.directions import mirrored
from ..requirements.operating import OperatingPoint
from .field import FactorSampler, grid_factor, waves
from .scanned import ScannedPattern

_SAMPLES_PER_LOBE = {1: 12, 2: 5}  # by the space's dimensions
# The softened highest of some ratios of power is their norm of this order. A soft cost has fewer traps, so it leads.
_SHARPNESSES = 8, 24
# A code stays within so many steps of its wanted phase.
_FARTHEST_STEPS = 1.5
# A shortfall of directivity weighs this many times as much as one against the mask, and is made up with a pad.
_FLOOR_WEIGHT = 3.0
_FLOOR_PAD_DB = 0.01
# Between two looks at the whole pattern, so many codes move, judged at so many of the tightest samples of each bound.
_MOVES_PER_ROUND = 24
_WATCHED = 600
# The slope of the cost picks so many moves, which are then tried exactly.
_TRIED_MOVES = 16
_MOST_ROUNDS = 25
_LEAST_GAIN_DB = 1e-3
_COMMON_OFFSETS = 16
# A further attempt rounds this share of the codes afresh, at random.
_SHAKEN_SHARE = 0.3
# With errors, each bound moves in by so many rms of their field, but by no more than this share of itself.
_ERROR_BACK_OFF_RMS = 2.2
_ERROR_BACK_OFF_IN_THE_BEAM_RMS = 1.5
_MOST_BACKED_OFF = 0.8
_TINY = np.float32(1e-20)


class _Side(NamedTuple):
    """One bound on the power. It holds where (power · scale) ** sign is at most 1."""

    samples: IntArray
    scale: RealArray
    sign: int
    is_limit: bool = False  # on directivity: it must hold by itself, and more clearance is worth nothing

    def excess(self, power: RealArray) -> RealArray:
        """From the power at its own samples, which run along the last axis."""
        ratio = power * self.scale + _TINY
        return ratio if self.sign > 0 else 1 / ratio

    def cost_db(self, excess: RealArray, sharpness: int) -> RealArray:
        highest = excess.max(axis=-1, keepdims=True)
        if self.is_limit:
            return _FLOOR_WEIGHT * np.maximum(power_db(highest[..., 0]), 0)
        return power_db(highest[..., 0]) + power_db(_shares(excess / highest, sharpness).sum(axis=-1)) / sharpness

    def weight(self, excess: RealArray) -> float:
        """Of this side's slope in that of the whole cost."""
        if not self.is_limit:
            return 1.0
        return _FLOOR_WEIGHT if excess.max() > 1 else 0.0

    def tightest(self, power: RealArray) -> "_Side":
        if len(self.samples) <= _WATCHED:
            return self
        kept = np.argpartition(-self.excess(power[self.samples]), _WATCHED)[:_WATCHED]
        return self._replace(samples=self.samples[kept], scale=self.scale[kept])


def _side(bound_db: RealArray, sign: int, *, is_limit: bool = False) -> _Side:
    samples = np.flatnonzero(np.isfinite(bound_db))
    scale = 10 ** (-bound_db[samples].clip(-100, 200) / 10)
    return _Side(samples, scale.astype(np.float32), sign, is_limit)


def _shares(relative: RealArray, sharpness: int) -> RealArray:
    # The clip keeps the powers out of the denormal range, where they are slow.
    return np.maximum(relative, 0.1) ** sharpness


def _moved_by(bound_db: RealArray, field: RealArray) -> RealArray:
    """A bound with a field added to it. It stays infinite where there is none."""
    share = field / 10 ** (bound_db.clip(-200, 200) / 20)
    return bound_db + 20 * np.log10(1 + np.maximum(share, -_MOST_BACKED_OFF))


class _Choice(NamedTuple):
    codes: RealArray
    field: ComplexArray  # at every sample
    watched: list[_Side]

    def _excesses(self) -> Iterator[tuple[_Side, RealArray]]:
        return ((side, side.excess(np.abs(self.field[side.samples]) ** 2)) for side in self.watched)

    def cost_db(self, sharpness: int = _SHARPNESSES[-1]) -> float:
        return sum(float(side.cost_db(excess, sharpness)) for side, excess in self._excesses())

    def margin_db(self) -> float:
        """On the samples; -inf if the directivity falls short."""
        if any(side.is_limit and excess.max() > 1 for side, excess in self._excesses()):
            return -np.inf
        return -sum(float(power_db(excess.max())) for side, excess in self._excesses() if not side.is_limit) / 2


class _Mask:
    """One beam's bounds at some operating points, folded onto samples of the array factor."""

    def __init__(self, scanned: ScannedPattern, points: list[OperatingPoint], bits: int) -> None:
        self._scanned = scanned
        self._radians_per_step = 2 * np.pi / 2**bits
        case = scanned.case
        # Codes hold the steering, so the array factor of the codes is the scanned pattern's, moved by that steering.
        self._shift = scanned.shift or 0j
        reach = 1 + case.conditions.half_band if scanned.shift is not None else case.conditions.reach
        step = 1 / (2 * scanned.radiator.radius_wl * _SAMPLES_PER_LOBE[case.space.dimensions])
        self._half_u = np.arange(0, reach + step, step)
        self._half_v = case.space.v_axis(self._half_u)
        grid = (mirrored(self._half_u) + 1j * mirrored(self._half_v)[:, None]).ravel()
        self._reach = case.conditions.reach + case.conditions.scan
        self._off_grid = np.unique(np.concatenate([scanned.moving_uv(point) for point in points])) + self._shift
        self._uv = np.append(grid, self._off_grid)
        # A mix is taken at the tapers of the design's frequency and this steering. The verdict has the rest.
        uv = self._uv - self._shift
        self._tapers = None
        if scanned.radiator.group is not None:
            is_covered = np.isfinite(case.seen(uv, 1.0, self._shift).lower_db)
            self._tapers = scanned.radiator.scalar_tapers(uv, self._shift, is_covered)
        self.sides = self._folded(points)

    def _folded(self, points: list[OperatingPoint]) -> list[_Side]:
        """Each operating point is given the level that it has with exact phases.

        Rounding hardly changes the radiated power, so a limit on directivity is one on the level.
        """
        radiator = self._scanned.radiator
        case = radiator.case
        uv = self._uv - self._shift
        upper_db = np.full(len(uv), np.inf)
        lower_db = np.full(len(uv), -np.inf)
        floor_db = np.full(len(uv), -np.inf)
        for point in points:
            bounds = case.seen(uv, *point)
            co_db = total_db = radiator.element_gain_db(uv, *point, "total")
            if not case.element.is_scalar:
                co_db = radiator.element_gain_db(uv, *point, "co")
            covered = np.flatnonzero(np.isfinite(bounds.lower_db))
            if case.level.is_free:
                level_db = (radiator.level_db(uv[covered], *point, part="co") - bounds.lower_db[covered]).min()
            else:
                level_db = radiator.exact_radiated_db(point)
            upper_db = np.minimum(upper_db, bounds.upper_db - total_db + level_db)
            lower_db = np.maximum(lower_db, bounds.lower_db - co_db + level_db)
            if case.beam.floors:
                floor_dbi = case.floor_dbi(point.shift, radiator.to_eirp_db(point))
                needed_db = floor_dbi + _FLOOR_PAD_DB + radiator.exact_radiated_db(point)
                floor_db[covered] = np.maximum(floor_db[covered], needed_db - co_db[covered])
        # Errors scatter one field everywhere, so a deep bound needs far more of its margin than a shallow one.
        scattered = np.linalg.norm(radiator.drives) * case.conditions.errors.noise(np.abs(uv))
        if scattered.any():
            upper_db = _moved_by(upper_db, -_ERROR_BACK_OFF_RMS * scattered)
            lower_db = _moved_by(lower_db, _ERROR_BACK_OFF_IN_THE_BEAM_RMS * scattered)
            floor_db = _moved_by(floor_db, _ERROR_BACK_OFF_IN_THE_BEAM_RMS * scattered)
        sides = [_side(upper_db, 1), _side(lower_db, -1), _side(floor_db, -1, is_limit=True)]
        if not case.level.is_free:
            inside_db = case.spare_margin_db + _FLOOR_PAD_DB
            sides += [_side(upper_db - inside_db, 1, is_limit=True), _side(lower_db + inside_db, -1, is_limit=True)]
        return [side for side in sides if len(side.samples)]

    def weights(self, codes: RealArray) -> ComplexArray:
        """Coupling is taken to change each current as it does with exact phases."""
        radiator = self._scanned.radiator
        return np.abs(radiator.drives) * np.exp(1j * (self._radians_per_step * codes + radiator.coupled_phase))

    def waves(self, samples: IntArray) -> ComplexArray:
        """(elements, samples)."""
        radiator = self._scanned.radiator
        element_waves = waves(radiator.position_wl, self._uv[samples])
        if self._tapers is None:
            return element_waves
        return element_waves * self._tapers[samples].T[radiator.group].astype(np.complex64)

    def _field(self, elements: IntArray, weights: ComplexArray) -> ComplexArray:
        group = self._scanned.radiator.group
        if group is None or self._tapers is None:
            return self._factor(elements, weights)
        field = np.zeros(len(self._uv), np.complex64)
        for index in np.unique(group[elements]):
            own = group[elements] == index
            field += self._tapers[:, index] * self._factor(elements[own], weights[own])
        return field

    def _factor(self, elements: IntArray, weights: ComplexArray) -> ComplexArray:
        position_wl = self._scanned.radiator.position_wl[elements]
        on_grid = grid_factor(position_wl.real, position_wl.imag, weights, self._half_u, self._half_v)
        if len(elements) <= _MOVES_PER_ROUND:
            off_grid: ComplexArray = np.dot(weights.astype(np.complex64), waves(position_wl, self._off_grid))
        else:
            sampler = FactorSampler(self._reach * position_wl.real, self._reach * position_wl.imag, weights)
            off_grid = sampler(self._off_grid.real / self._reach, self._off_grid.imag / self._reach)
        return np.append(on_grid.ravel(), off_grid)

    def judged(self, codes: RealArray, before: _Choice | None = None) -> _Choice:
        """With `before`, only the codes that differ from it are summed."""
        if before is None:
            field = self._field(np.arange(len(codes)), self.weights(codes))
        else:
            moved = np.flatnonzero(codes != before.codes)
            field = self._field(moved, (self.weights(codes) - self.weights(before.codes))[moved])
            field = np.add(before.field, field, dtype=field.dtype)
        power = field.real**2 + field.imag**2
        return _Choice(codes, field, [side.tightest(power) for side in self.sides])


def _moved(mask: _Mask, choice: _Choice, wanted: RealArray, moves: int, sharpness: int) -> RealArray:
    """The codes after up to so many moves, each of which lowers the cost at the watched samples."""
    samples = np.concatenate([side.samples for side in choice.watched])
    ends = np.cumsum([len(side.samples) for side in choice.watched])
    parts = [(side, slice(end - len(side.samples), end)) for side, end in zip(choice.watched, ends, strict=True)]
    element_waves = mask.waves(samples)
    field = choice.field[samples]
    codes = choice.codes.copy()
    cost_db = choice.cost_db(sharpness)
    for _ in range(moves):
        power = field.real**2 + field.imag**2 + _TINY
        by_log_power = np.zeros(len(field), np.float32)
        for side, part in parts:
            excess = side.excess(power[part])
            shares = _shares(excess / excess.max(), sharpness)
            weight = side.weight(excess)
            by_log_power[part] = side.sign * weight * shares / shares.sum()
        others = codes + np.array([[1], [-1]])
        changes = (mask.weights(others) - mask.weights(codes)).astype(np.complex64)
        slopes = (changes * (element_waves @ (by_log_power / power * field.conj()))).real
        slopes[np.abs(others - wanted) > _FARTHEST_STEPS] = np.inf
        tried = np.argsort(slopes.ravel(), kind="stable")[: min(_TRIED_MOVES, len(codes))]
        way, element = np.divmod(tried, len(codes))
        fields = field + changes[way, element, None] * element_waves[element]
        powers = fields.real**2 + fields.imag**2
        costs_db = np.sum([side.cost_db(side.excess(powers[:, part]), sharpness) for side, part in parts], axis=0)
        best = int(costs_db.argmin())
        if costs_db[best] > cost_db - _LEAST_GAIN_DB:
            break
        field = fields[best]
        cost_db = costs_db[best]
        codes[element[best]] = others[way[best], element[best]]
    return codes


def _descended(mask: _Mask, choice: _Choice, wanted: RealArray, enough_db: float) -> _Choice:
    start = choice
    for sharpness in _SHARPNESSES:
        moves = _MOVES_PER_ROUND
        for _ in range(_MOST_ROUNDS):
            if choice.margin_db() >= enough_db:
                return choice
            codes = _moved(mask, choice, wanted, moves, sharpness)
            if (codes == choice.codes).all():
                break
            tried = mask.judged(codes, choice)
            if tried.cost_db(sharpness) < choice.cost_db(sharpness):
                choice = tried
            else:
                # A lobe that was not watched has risen.
                moves //= 3
    return min(choice, start, key=_Choice.cost_db)


def _diffused(steps: RealArray) -> RealArray:
    """Rounds in order and carries each error forward, so that a ring's mean phase stays as it was."""
    return np.floor(steps) + np.diff(np.rint((steps % 1).cumsum()), prepend=0)


def _least_rounded(wanted: RealArray, amplitude: RealArray) -> RealArray:
    """With the common offset that brings the phases nearest to whole steps."""
    shifted = wanted + np.arange(_COMMON_OFFSETS)[:, None] / _COMMON_OFFSETS
    return shifted[((shifted - np.rint(shifted)) ** 2 @ amplitude**2).argmin()]


def better_codes(
    scanned: ScannedPattern,
    points: list[OperatingPoint],
    wanted: RealArray,
    bits: int,
    *,
    attempts: int,
    enough_db: float,
    least_attempts: int = 1,
) -> Iterator[RealArray]:
    """Codes, (N,), for `wanted`: the phases in steps, with the scanned pattern's steering in them.

    It gives the best after `least_attempts`, or sooner if they have a margin of `enough_db`, at which the first descent
    ends too. Each later attempt gives some only if it does better.
    """
    mask = _Mask(scanned, points, bits)
    shifted = _least_rounded(wanted, np.abs(scanned.radiator.drives))
    starts = [(wanted, np.rint(wanted)), (shifted, np.rint(shifted)), (shifted, _diffused(shifted))]
    wanted, start = min(((phases, mask.judged(codes)) for phases, codes in starts), key=lambda it: it[1].cost_db())
    best = _descended(mask, start, wanted, enough_db)
    given = None
    rng = np.random.default_rng(0)
    for attempt in range(1, attempts + 1):
        if attempt > 1:
            dithered = np.floor(wanted + rng.random(len(wanted)))
            shaken = np.where(rng.random(len(wanted)) < _SHAKEN_SHARE, dithered, best.codes)
            best = min(best, _descended(mask, mask.judged(shaken), wanted, np.inf), key=_Choice.cost_db)
        if best is not given and (attempt >= least_attempts or best.margin_db() >= enough_db):
            given = best
            yield best.codes
