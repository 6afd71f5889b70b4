"""Rows for the bounds, the directivity and the placement of any array. A row holds when it is not positive.

Levels are in nepers. Beside its own variables, every model has `level`, that of each beam against its
mask, and `slack`, the room that is demanded of every requirement.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..model import NEPERS_PER_DB, ComplexArray, IntArray, RealArray
from ..numerics.hinge import Rows
from ..requirements.bounds import FieldBounds
from ..requirements.cases import Case
from ..requirements.placement import Placement
from .variables import Variables

# Rows further than this from violation are left out of a step.
NEAR = 0.14
_MOST_ROWS = 2500
# Where the bounds are close, a row weighs as if it had at least this room.
_LEAST_OPENNESS = 0.1
# A fault in placement of one spacing weighs like this many nepers.
PLACEMENT_STIFFNESS = 30.0
# The penalty leaves a slight violation, so these rows aim a little inside: in spacings, and in nepers.
_PLACEMENT_PAD = _DIRECTIVITY_PAD = 3e-4
_ROUNDING = 5e-5
# The least directivity may lie between the floor points, or at one azimuth of a steering.
_SCAN_PAD = 2e-3
# The beam has far fewer independent places than the sidelobes, so its bounds need only this share of the back-off.
_BACK_OFF_IN_THE_BEAM = 0.7
# Errors take at most this share of a field, which keeps its log finite.
_MOST_LOST = 0.9


def _unheeded(*_: object) -> None:
    pass


class Samples(NamedTuple):
    """One beam's array factor at points along one of its bounds."""

    level: RealArray
    bound: RealArray  # with the spare margin taken off
    openness: RealArray  # as in FieldBounds
    element_gain: RealArray  # the element's level: a row for each floor point
    noise: RealArray  # as in FieldBounds
    # From indices of points to the derivatives of `level` by the beam's own variables.
    slopes: Callable[[IntArray], RealArray]
    # Where those would be too many: it is told the derivatives of the penalty by `level` at some points.
    adjoint: Callable[[IntArray, RealArray], None] = _unheeded
    weight: float = 1.0  # of each row, where a few must stand against many


class ExcitationNorm(NamedTuple):
    """The root sum of squares of a beam's excitations, which errors scale with, and the derivatives of its log."""

    size: float
    slopes: RealArray | float = 0.0


# The variables of one beam. A slice is faster to fill, where they lie together.
Columns = IntArray | slice
# Takes the violations of some rows, and adds to a gradient their products with those rows' derivatives.
_Adjoint = Callable[[RealArray, RealArray], None]
Radiated = tuple[float, Callable[[], RealArray]]  # the power over 4π, and a function that gives its derivatives


def both_bounds(
    bounds: FieldBounds, field: ComplexArray, slopes: Callable[[IntArray], RealArray], spare_db: float
) -> list[Samples]:
    """[along the upper bound, along the lower], from a field at all the samples."""
    level = np.log(np.abs(field))
    element_gain = bounds.element_gain_db * NEPERS_PER_DB
    spare = spare_db * NEPERS_PER_DB
    at = np.flatnonzero(bounds.covered)
    lows = level[at], np.log(bounds.lower[at]) + spare, bounds.openness[at], element_gain[:, at]
    return [
        Samples(level, np.log(bounds.upper) - spare, bounds.openness, element_gain, bounds.noise, slopes),
        Samples(*lows, bounds.noise[at], lambda index: slopes(at[index])),
    ]


class Penalty:
    """Collects residuals now, and their Jacobian only if the step is taken. A model with too many variables for
    that asks for the `gradient`.

    With `for_margin` the slack is the mask margin itself, and directivity is a plain floor. Otherwise the
    slack goes where elements can be traded for it: to sidelobes and directivity, and hardly to a narrow ripple band.
    With errors, the pattern keeps `back_off` rms of their field clear of each bound.
    """

    def __init__(self, variables: Variables, x: RealArray, *, for_margin: bool, back_off: float, near: float) -> None:
        self._variables = variables
        self._for_margin = for_margin
        self._back_off = back_off
        self._near = near
        self._slack_column = variables["slack"].start
        self.x = x
        self.levels = x[variables["level"]]
        self.slack = x[self._slack_column]
        # With no slack: each pair of bounds, and what else is lacking. Few penalties are ever asked for their worst.
        self._excesses: list[tuple[RealArray, RealArray]] = []
        self._lacks: list[RealArray] = []
        self._blocks: list[tuple[RealArray, Callable[[RealArray], None], _Adjoint]] = []

    @property
    def worst(self) -> float:
        """The greatest shortfall of any requirement, with no slack."""
        masks = [sum(each.max() if len(each) else -self._near for each in pair) - _ROUNDING for pair in self._excesses]
        return float(max([*masks, *(lack.max(initial=-np.inf) for lack in self._lacks)], default=-np.inf))

    def add(self, residual: RealArray, fill: Callable[[RealArray], None], adjoint: _Adjoint = _unheeded) -> None:
        """`fill` writes the derivatives into a block of zeros, one row for each residual.

        Neither function may refer to the penalty: that cycle would keep whole patterns alive until the next collection.
        """
        self._blocks.append((residual, fill, adjoint))

    def add_terms(
        self, residual: RealArray, *terms: tuple[IntArray | int, RealArray | float], weight: float = 1.0
    ) -> None:
        """Rows that depend on a few variables. Each term is (a column for each row, the derivative there)."""

        def fill(block: RealArray) -> None:
            rows = np.arange(len(block))
            for columns, derivatives in terms:
                block[rows, columns] = weight * derivatives

        def adjoint(excess: RealArray, gradient: RealArray) -> None:
            for columns, derivatives in terms:
                np.add.at(gradient, columns, weight * derivatives * excess)

        self.add(residual, fill, adjoint)

    def gradient(self) -> tuple[float, RealArray]:
        """(the penalty, its gradient), less the part that the model is told through `adjoint` and adds itself."""
        value = 0.0
        gradient = np.zeros(self._variables.size)
        for residual, _, adjoint in self._blocks:
            if (excess := np.maximum(residual, 0)).any():
                value += 0.5 * float(excess @ excess)
                adjoint(excess, gradient)
        return value, gradient

    def rows(self) -> Rows:
        def jacobian() -> RealArray:
            matrix = np.zeros((len(residuals), self._variables.size))
            start = 0
            for residual, fill, _ in self._blocks:
                if len(residual):
                    fill(matrix[start : start + len(residual)])
                start += len(residual)
            return matrix

        residuals = np.concatenate([residual for residual, *_ in self._blocks])
        return residuals, jacobian

    def slack_share(self, openness: RealArray) -> RealArray:
        return np.minimum(openness * 1e3, 1) if self._for_margin else openness

    def _add_bound(self, beam: int, columns: Columns, samples: Samples, sign: int) -> RealArray:
        excess = sign * (samples.level - samples.bound - self.levels[beam])
        share = self.slack_share(samples.openness)
        residual = excess + share * self.slack
        (near,) = (residual > -self._near).nonzero()
        if len(near) > _MOST_ROWS and samples.adjoint is _unheeded:
            near = near[np.argpartition(-residual[near], _MOST_ROWS)[:_MOST_ROWS]]
        weight = samples.weight / np.sqrt(np.maximum(samples.openness[near], _LEAST_OPENNESS))
        level_column = self._variables["level"].start + beam
        slack_column = self._slack_column

        def fill(block: RealArray) -> None:
            block[:, columns] = samples.slopes(near) * (sign * weight)[:, None]
            block[:, level_column] = -sign * weight
            block[:, slack_column] = share[near] * weight

        def adjoint(excess: RealArray, gradient: RealArray) -> None:
            samples.adjoint(near, by_level := sign * weight * excess)
            gradient[level_column] -= by_level.sum()
            gradient[slack_column] += sign * (share[near] @ by_level)

        self.add(weight * residual[near], fill, adjoint)
        return excess

    def clearance(self, noise: RealArray, openness: RealArray, norm: ExcitationNorm) -> RealArray:
        """The field to keep clear of a bound."""
        return self._back_off * (_BACK_OFF_IN_THE_BEAM + (1 - _BACK_OFF_IN_THE_BEAM) * openness) * noise * norm.size

    def _as_built(self, samples: Samples, norm: ExcitationNorm, sign: int) -> Samples:
        field = np.exp(samples.level)
        clearance = self.clearance(samples.noise, samples.openness, norm)
        is_capped = (sign < 0) & (clearance > _MOST_LOST * field)
        erring = sign * np.where(is_capped, _MOST_LOST * field, clearance)
        share = np.where(is_capped, 1, field / (field + erring))[:, None]

        def slopes(index: IntArray) -> RealArray:
            return share[index] * samples.slopes(index) + (1 - share[index]) * norm.slopes

        def adjoint(index: IntArray, by_level: RealArray) -> None:
            samples.adjoint(index, share[index, 0] * by_level)

        erred = samples._replace(level=np.log(field + erring), slopes=slopes)
        return erred if samples.adjoint is _unheeded else erred._replace(adjoint=adjoint)

    def add_mask(self, beam: int, columns: Columns, highs: Samples, lows: Samples, norm: ExcitationNorm) -> None:
        """`columns` are the beam's own variables."""
        if self._back_off and (highs.noise.any() or lows.noise.any()):
            highs = self._as_built(highs, norm, 1)
            lows = self._as_built(lows, norm, -1)
        self._excesses.append((self._add_bound(beam, columns, highs, 1), self._add_bound(beam, columns, lows, -1)))

    def add_floors(
        self,
        case: Case,
        columns: Columns,
        lows: Samples,
        norm: ExcitationNorm,
        radiated: Callable[[int], Radiated],
        power_adjoint: Callable[[int, float], None] = _unheeded,
    ) -> None:
        """The floor on directivity, if there is one. The last two take the index of a floor point."""
        if case.floor_dbi is None:
            return
        conditions = case.conditions
        floor = case.floor_dbi * NEPERS_PER_DB
        if conditions.moves_pattern:
            floor += _SCAN_PAD
        if self._back_off and conditions.has_errors:
            lows = self._as_built(lows, norm, -1)
        for index in range(len(case.floor_points)):
            self._add_floor(
                floor, columns, lows, lows.element_gain[index], radiated(index), partial(power_adjoint, index)
            )

    def _add_floor(
        self, floor: float, columns: Columns, lows: Samples, element_gain: RealArray, radiated: Radiated,
        power_adjoint: Callable[[float], None],
    ) -> None:  # fmt: skip
        power = max(radiated[0], 1e-9)
        power_slopes = radiated[1]
        lack = floor + 0.5 * np.log(power) - lows.level - element_gain
        share, weight = (0.0, 5.0 * lows.weight) if self._for_margin else (1.0, 1.5 * lows.weight)
        residual = lack + _DIRECTIVITY_PAD + share * self.slack
        (near,) = (residual > -self._near).nonzero()
        slack_column = self._slack_column

        def fill(block: RealArray) -> None:
            block[:, columns] = weight * (0.5 / power * power_slopes() - lows.slopes(near))
            block[:, slack_column] = weight * share

        def adjoint(excess: RealArray, gradient: RealArray) -> None:
            lows.adjoint(near, -weight * excess)
            power_adjoint(0.5 / power * weight * excess.sum())
            gradient[slack_column] += weight * share * excess.sum()

        self.add(weight * residual[near], fill, adjoint)
        self._lacks.append(lack)

    def add_placement(
        self,
        placement: Placement,
        lack_wl: RealArray,
        *terms: tuple[IntArray, RealArray | float],
        stiffness: float = PLACEMENT_STIFFNESS,
        pad: float = _PLACEMENT_PAD,
    ) -> None:
        """Lengths that must not be positive, with terms as in `add_terms`."""
        weight = stiffness / placement.spacing_wl
        residual = weight * lack_wl + stiffness * pad
        self.add_terms(residual, *terms, weight=weight)
        self._lacks.append(lack_wl)
