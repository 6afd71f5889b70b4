"""The penalty's rows for a `PowerRatio` at one operating point. In nepers, for a floor:

    row_r = limit + slack - ½ ln Σ_k weight_rk |F_rk|² + ½ ln Σ_k weight'_rk |F'_rk|²

Without a denominator, the radiated power stands in its place. With errors, each |F| is first moved the wrong way by
their scattered field.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...model import NEPERS_PER_DB, ComplexArray, Design, PortPatterns, RealArray
from ...model.polarisation import UNPHASED, array_size, size_of, size_slopes
from ...model.ratios import PowerRatio, Powers
from ...refine.penalty import Penalty
from ...refine.samples import Radiated
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from ...requirements.operating import NOMINAL, OperatingPoint, lattice
from ...requirements.sky import BeamSky
from .transform import GridTransform

_LATTICE = 2, 8  # frequencies, and steerings on the rim
# However few rows it has, they weigh like this many.
_LEAST_ROWS = 100
# The verdict looks between these operating points and samples, so the rows aim this far inside.
_PAD = 2e-3
# Errors take at most this share of a field, which keeps its log finite.
_MOST_LOST = 0.9
_LEAST_POWER = 1e-12


@dataclass(frozen=True, eq=False)
class RatioConstraint:
    beam: int
    case: Case
    ratio: PowerRatio
    point: OperatingPoint
    sums: list[Powers]  # its numerator, and any denominator

    @property
    def excitation(self) -> tuple[int, OperatingPoint]:
        """As a `Constraint`'s."""
        return self.beam, self.point if self.case.hardware.is_simulated else NOMINAL

    @property
    def power_points(self) -> tuple[OperatingPoint, ...]:
        """Those at which it needs the radiated power."""
        return (self.point,) if len(self.sums) == 1 else ()

    def uv_of(self, powers: Powers) -> ComplexArray:
        """The points of the array factor, (rows · terms,). That of a line is the same at every v."""
        is_steered = isinstance(self.case.element, PortPatterns)  # in its drives
        uv = self.point.ratio * powers.towards.ravel() - (0 if is_steered else self.point.shift)
        return uv if self.case.space.dimensions == 2 else uv.real + 0j

    @property
    def box(self) -> tuple[complex, complex]:
        """The corners of a rectangle that holds all its points."""
        uv = np.concatenate([self.uv_of(each) for each in self.sums])
        return complex(uv.real.min(), uv.imag.min()), complex(uv.real.max(), uv.imag.max())


def ratio_constraints_of(design: Design, radius_wl: float, per_lobe: float) -> Iterator[RatioConstraint]:
    """Of every beam, for an array of this radius."""
    for beam, case in enumerate(requirements_of(design).cases):
        for ratio in design.ratios_of_the_array(case.beam):
            for point in lattice(case.conditions, case.space, *_LATTICE):
                sums = BeamSky(case, point, radius_wl, per_lobe).sums_of(ratio)
                if all(each.towards.size for each in sums):
                    yield RatioConstraint(beam, case, ratio, point, sums)


class _Sum:
    """Σ_k weight_rk |F_rk|², read from the grid."""

    def __init__(self, constraint: RatioConstraint, powers: Powers, transform: GridTransform) -> None:
        uv = constraint.uv_of(powers)
        towards = powers.towards.ravel()
        self._part = powers.part
        self._weight = np.broadcast_to(powers.weight, powers.towards.shape)
        element, ratio = constraint.case.element, constraint.point.ratio
        self._between = None
        self._vectors: ComplexArray
        if isinstance(element, PortPatterns):
            self._vectors = element.with_waves(ratio, uv)
        else:
            self._between = transform.interpolation(uv)
            self._vectors = element.at_frequency(ratio).vectors_uv(towards.real, towards.imag)
        own = size_of(powers.part, self._vectors[:, :UNPHASED].swapaxes(1, 2))
        self._noise = constraint.case.noise(np.abs(uv)) * np.sqrt(np.mean(own**2, axis=1))

    def level(
        self, grids: ComplexArray, by_grids: ComplexArray, scatter: float
    ) -> tuple[RealArray, Callable[[RealArray], None]]:
        """(½ ln of each row, a function that takes derivatives by those on to `by_grids`)."""
        factors = grids if self._between is None else self._between @ grids.T
        size = array_size(self._part, self._vectors, factors) + _LEAST_POWER
        is_capped = size + scatter * self._noise < (1 - _MOST_LOST) * size
        moved = np.where(is_capped, (1 - _MOST_LOST) * size, size + scatter * self._noise).reshape(self._weight.shape)
        power = (self._weight * moved**2).sum(axis=1) + _LEAST_POWER

        def adjoint(by_level: RealArray) -> None:
            by_row = by_level if len(by_level) == len(power) else by_level.sum(keepdims=True)
            by_size = ((by_row / power)[:, None] * self._weight * moved).ravel() * (1 - _MOST_LOST * is_capped)
            by_factors = size_slopes(self._part, self._vectors, factors) * by_size[:, None]
            by_grids[:] += by_factors.sum(axis=0) if self._between is None else (self._between.T @ by_factors).T

        return 0.5 * np.log(power), adjoint


class RatioRows:
    def __init__(self, constraint: RatioConstraint, transform: GridTransform) -> None:
        self.constraint = constraint
        self._sums = [_Sum(constraint, each, transform) for each in constraint.sums]

    def __len__(self) -> int:
        return sum(each.towards.size for each in self.constraint.sums)

    def add(
        self, penalty: Penalty, grids: ComplexArray, by_grids: ComplexArray, norm: float, power: Callable[[], Radiated]
    ) -> None:
        """`grids` are its excitation's, (feeds, points), and `norm` is the root sum of squares of the drives."""
        ratio = self.constraint.ratio
        sign = 1 if ratio.is_floor else -1
        scatter = sign * penalty.back_off * norm
        upper, upper_adjoint = self._sums[0].level(grids, by_grids, -scatter)
        if len(self._sums) == 2:
            lower, lower_adjoint = self._sums[1].level(grids, by_grids, scatter)
        else:
            radiated = power()
            lower = 0.5 * np.log([radiated.power])

            def lower_adjoint(by_level: RealArray) -> None:
                radiated.adjoint(0.5 * by_level.sum() / radiated.power)

        lack = (
            sign * (ratio.limit_db * NEPERS_PER_DB - upper + lower)
            + self.constraint.case.spare_margin_db * NEPERS_PER_DB
        )
        weight = max(1.0, np.sqrt(_LEAST_ROWS / len(lack)))
        slack_column = penalty.slack_column

        def adjoint(violation: RealArray, gradient: RealArray) -> None:
            upper_adjoint(-sign * weight * violation)
            lower_adjoint(sign * weight * violation)
            gradient[slack_column] += weight * violation.sum()

        penalty.add(weight * (lack + _PAD + penalty.slack), lambda _: None, adjoint)
        penalty.require(lack + _PAD / 2)
