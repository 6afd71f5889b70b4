"""The penalty's rows for one beam. All are in nepers, and hold when they are not positive.

    upper bound    ln |AF| - upper - level + share · slack
    lower bound    lower + level - ln |AF| + share · slack
    directivity    floor + ½ ln power - ln |AF| - element gain + slack
    EIRP           the same, less ½ ln of the power of all the amplifiers

`share` is the bounds' openness there. When the slack is the margin it is 1, and the floor takes no slack. Each row is
then multiplied by a weight: 1 / √openness on a bound, so that a narrow ripple band holds, and a constant on the floor.

A free level is a variable. For bounds in dBi it is ½ ln power instead: the least over band and scan for the upper
bound, and the greatest for the lower. With errors, |AF| is first moved towards each bound by their scattered field.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model import NEPERS_PER_DB, IntArray, RealArray
from ..requirements.cases import Case
from .penalty import Penalty, no_adjoint
from .samples import Columns, ExcitationNorm, Radiated, Samples

_UPPER = 1
_LOWER = -1
_MOST_ROWS = 2500
# Where the bounds are close, a row weighs as if they were at least this open.
_LEAST_OPENNESS = 0.1
# The penalty leaves a slight violation, so rows on directivity aim this far inside.
_DIRECTIVITY_PAD = 3e-4
# The least directivity may lie between the power points, or at one azimuth of a steering.
_SCAN_PAD = 2e-3
# A report rounds so much away.
_ROUNDING = 5e-5
# Of a row on the directivity floor: when it only has to hold, and when it takes part in the slack.
_PLAIN_FLOOR_WEIGHT = 5.0
_FLOOR_WEIGHT = 1.5
# The beam has far fewer independent directions than the sidelobes, so its bounds need only this share of the back-off.
_BACK_OFF_IN_THE_BEAM = 0.7
# Errors take at most this share of a field, which keeps its log finite.
_MOST_LOST = 0.9
_LEAST_POWER = 1e-9


class _Level(NamedTuple):
    """That of the pattern against one of its bounds."""

    nepers: float
    radiated: Radiated | None = None  # the power that sets it; None if it is a variable


class BeamRows:
    def __init__(
        self,
        penalty: Penalty,
        beam: int,
        columns: Columns,
        norm: ExcitationNorm,
        case: Case | None = None,
        radiated: Callable[[int], Radiated] | None = None,
        top_db: float = 0.0,
    ) -> None:
        """`columns` are the beam's own variables, and `radiated` takes the index of one of the case's power points.

        Without those two there is only a mask with a free level. `top_db` has been taken off the samples' bounds.
        """
        self._penalty = penalty
        self._columns = columns
        self._norm = norm
        self._case = case
        self._level_column = penalty.variables["level"].start + beam
        self._powers: list[Radiated] = []
        if case and radiated and case.needs_power:
            self._powers = [radiated(index) for index in range(len(case.power_points))]
        self._upper_level = self._lower_level = _Level(penalty.x[self._level_column])
        if case and not case.level.is_free:
            self._tie_to_power(case, top_db)

    def _tie_to_power(self, case: Case, top_db: float) -> None:
        """The folded bounds give each operating point a level by its scan loss, which is taken out again here."""
        pad = _DIRECTIVITY_PAD + (_SCAN_PAD if case.conditions.moves_pattern else 0)
        nepers = 0.5 * np.log([max(each.power, _LEAST_POWER) for each in self._powers])
        nepers += (top_db - case.scan_losses_db) * NEPERS_PER_DB
        self._upper_level = _Level(nepers.min() - pad, self._powers[nepers.argmin()])
        self._lower_level = _Level(nepers.max() + pad, self._powers[nepers.argmax()])

    def tie_to(self, radiated: Radiated, top_db: float) -> None:
        """The bounds are in dBi, at one frequency, where the beam radiates this power."""
        nepers = 0.5 * float(np.log(max(radiated.power, _LEAST_POWER))) + top_db * NEPERS_PER_DB
        self._upper_level = _Level(nepers - _DIRECTIVITY_PAD, radiated)
        self._lower_level = _Level(nepers + _DIRECTIVITY_PAD, radiated)

    @property
    def level(self) -> float:
        """What is added to the upper bound. A model needs it to find the lobes that come near."""
        return self._upper_level.nepers

    def slack_share(self, openness: RealArray) -> RealArray:
        """How much of the slack is demanded at each point."""
        return np.minimum(openness * 1e3, 1) if self._penalty.for_margin else openness

    def scattered_field(self, noise: RealArray, openness: RealArray) -> RealArray:
        """The field that is kept clear of a bound at each point, against errors."""
        share = _BACK_OFF_IN_THE_BEAM + (1 - _BACK_OFF_IN_THE_BEAM) * openness
        return self._penalty.back_off * share * noise * self._norm.size

    def _with_errors(self, samples: Samples, sign: int) -> Samples:
        """With the field moved towards the bound on the side of this sign."""
        field = np.exp(samples.level)
        scattered = self.scattered_field(samples.noise, samples.openness)
        is_capped = (scattered > _MOST_LOST * field) if sign == _LOWER else np.zeros(len(field), bool)
        moved_field = field + sign * np.where(is_capped, _MOST_LOST * field, scattered)
        own_share = np.where(is_capped, 1, field / moved_field)[:, None]
        norm_slopes = self._norm.slopes

        def slopes(index: IntArray) -> RealArray:
            return own_share[index] * samples.slopes(index) + (1 - own_share[index]) * norm_slopes

        def adjoint(index: IntArray, by_level: RealArray) -> None:
            samples.adjoint(index, own_share[index, 0] * by_level)

        moved = samples._replace(level=np.log(moved_field), slopes=slopes)
        return moved if samples.adjoint is no_adjoint else moved._replace(adjoint=adjoint)

    def _add_bound(self, samples: Samples, sign: int, level: _Level) -> RealArray:
        """Gives how far each sample is past the bound, with no slack."""
        penalty = self._penalty
        excess = sign * (samples.level - samples.bound - level.nepers)
        share = self.slack_share(samples.openness)
        residual = excess + share * penalty.slack
        (near,) = (residual > -penalty.near).nonzero()
        if len(near) > _MOST_ROWS and samples.adjoint is no_adjoint:
            near = near[np.argpartition(-residual[near], _MOST_ROWS)[:_MOST_ROWS]]
        weight = samples.weight / np.sqrt(np.maximum(samples.openness[near], _LEAST_OPENNESS))
        columns = self._columns
        level_column = self._level_column
        slack_column = penalty.slack_column
        radiated = level.radiated

        def fill(block: RealArray) -> None:
            slopes = samples.slopes(near)
            if radiated:
                slopes = slopes - 0.5 / max(radiated.power, _LEAST_POWER) * radiated.slopes()
            else:
                block[:, level_column] = -sign * weight
            block[:, columns] = slopes * (sign * weight)[:, None]
            block[:, slack_column] = share[near] * weight

        def adjoint(violation: RealArray, gradient: RealArray) -> None:
            by_level = sign * weight * violation
            samples.adjoint(near, by_level)
            if radiated:
                radiated.adjoint(-0.5 / max(radiated.power, _LEAST_POWER) * by_level.sum())
            else:
                gradient[level_column] -= by_level.sum()
            gradient[slack_column] += sign * (share[near] @ by_level)

        penalty.add(weight * residual[near], fill, adjoint)
        return excess

    def _add_floor(
        self, floor: float, norm: ExcitationNorm, lows: Samples, element_gain: RealArray, radiated: Radiated
    ) -> None:
        """The floor is in nepers of directivity, and falls as the log of this norm rises."""
        penalty = self._penalty
        power = max(radiated.power, _LEAST_POWER)
        lack = floor + 0.5 * np.log(power) - lows.level - element_gain
        share = 0.0 if penalty.for_margin else 1.0
        weight = lows.weight * (_PLAIN_FLOOR_WEIGHT if penalty.for_margin else _FLOOR_WEIGHT)
        residual = lack + _DIRECTIVITY_PAD + share * penalty.slack
        (near,) = (residual > -penalty.near).nonzero()
        columns = self._columns
        slack_column = penalty.slack_column

        def fill(block: RealArray) -> None:
            block[:, columns] = weight * (0.5 / power * radiated.slopes() - lows.slopes(near) - norm.slopes)
            block[:, slack_column] = weight * share

        def adjoint(violation: RealArray, gradient: RealArray) -> None:
            lows.adjoint(near, -weight * violation)
            radiated.adjoint(0.5 / power * weight * violation.sum())
            norm.adjoint(-weight * violation.sum())
            gradient[slack_column] += weight * share * violation.sum()

        penalty.add(weight * residual[near], fill, adjoint)
        penalty.require(lack)

    def _add_mask(self, highs: Samples, lows: Samples) -> None:
        over = self._add_bound(highs, _UPPER, self._upper_level)
        under = self._add_bound(lows, _LOWER, self._lower_level)
        if self._upper_level.radiated:
            # The pads are only what the descent aims for.
            self._penalty.require(over - _DIRECTIVITY_PAD)
            self._penalty.require(under - _DIRECTIVITY_PAD)
            return
        near = self._penalty.near

        def shortfall() -> float:
            """A free level can pass any excess from one bound to the other, so it is their sum that counts."""
            return float(sum(each.max() if len(each) else -near for each in (over, under))) - _ROUNDING

        self._penalty.require_that(shortfall)

    def add(self, highs: Samples, lows: Samples) -> None:
        """Adds every row, from samples along the upper bound and along the lower.

        A model may leave out whatever cannot bind: `highs` may be only the peaks that come near the upper bound, and
        `lows` only the dips of the coverage. So neither need hold the pattern's own peak.
        """
        if self._penalty.back_off and (highs.noise.any() or lows.noise.any()):
            highs = self._with_errors(highs, _UPPER)
            lows = self._with_errors(lows, _LOWER)
        self._add_mask(highs, lows)
        case = self._case
        if case is None or not self._powers:
            return
        pad = _SCAN_PAD if case.conditions.moves_pattern else 0
        for floor in case.beam.floors:
            # An EIRP grows with the count and the amplitudes, which some models vary.
            to_eirp_db = case.to_eirp_db(self._norm.size**2) if floor.is_eirp else 0
            norm = self._norm if floor.is_eirp else ExcitationNorm(1.0)
            for point, element_gain, radiated in zip(case.power_points, lows.element_gain, self._powers, strict=True):
                floor_dbi = float(floor.at(point.steering_deg[0])) - to_eirp_db
                self._add_floor(floor_dbi * NEPERS_PER_DB + pad, norm, lows, element_gain, radiated)
