"""The penalty that every refinement descends:

    penalty(x) = ½ Σ max(row_i(x), 0)²  -  reward · slack

A row is one requirement at one sample, and holds when it is not positive. `beam_rows.py` makes those of a pattern.

Levels are in nepers. Beside its own variables, every model has `level`, that of each beam against its mask, and
`slack`, the clearance that is demanded of every requirement at once.

A model with few variables asks for the rows and their Jacobian, (rows, variables). One with many asks only for the
gradient, which each block of rows gives through its adjoint: the product of its Jacobian's transpose with a vector.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model import IntArray, RealArray
from ..numerics.hinge import Rows
from ..requirements.placement import Placement
from .variables import Variables

# Rows further than this from violation are left out of a step.
NEAR = 0.14
# At first, the pattern keeps this many rms of its errors clear of a sidelobe bound.
BACK_OFF = 1.8
# A fault in placement of one spacing weighs like this many nepers.
PLACEMENT_STIFFNESS = 30.0
# The penalty leaves a slight violation, so rows of placement aim this many spacings inside.
_PLACEMENT_PAD = 3e-4

# Writes the derivatives of some rows into a block of zeros, (rows, variables).
Fill = Callable[[RealArray], None]
# Takes the violations of some rows, and adds to a gradient their products with those rows' derivatives.
Adjoint = Callable[[RealArray, RealArray], None]
# (a column for each row, the row's derivative there)
Term = tuple[IntArray | int, RealArray | float]


def no_adjoint(*_: object) -> None:
    """For a model that uses Jacobians."""


class _Block(NamedTuple):
    residual: RealArray
    fill: Fill
    adjoint: Adjoint


class Penalty:
    """The rows at one point `x`. Their derivatives are worked out only if the step is taken.

    With `for_margin` the slack is the mask margin itself, and directivity is a plain floor. Otherwise the
    slack goes where elements can be traded for it: to sidelobes and directivity, and hardly to a narrow ripple band.
    With errors, the pattern keeps `back_off` rms of their field clear of each bound.
    """

    def __init__(self, variables: Variables, x: RealArray, *, for_margin: bool, back_off: float, near: float) -> None:
        self.variables = variables
        self.x = x
        self.for_margin = for_margin
        self.back_off = back_off
        self.near = near
        self.slack_column = variables["slack"].start
        self.slack = x[self.slack_column]
        self._blocks: list[_Block] = []
        self._shortfalls: list[Callable[[], float]] = []  # few penalties are ever asked for their worst

    def add(self, residual: RealArray, fill: Fill, adjoint: Adjoint = no_adjoint) -> None:
        """Adds a row for each residual.

        Neither function may refer to the penalty: that cycle would keep whole patterns alive until the next collection.
        """
        self._blocks.append(_Block(residual, fill, adjoint))

    def add_terms(self, residual: RealArray, *terms: Term, weight: float = 1.0) -> None:
        """Adds rows that each depend on a few variables. `weight` multiplies the derivatives only."""

        def fill(block: RealArray) -> None:
            rows = np.arange(len(block))
            for columns, derivatives in terms:
                block[rows, columns] = weight * derivatives

        def adjoint(violation: RealArray, gradient: RealArray) -> None:
            for columns, derivatives in terms:
                np.add.at(gradient, columns, weight * derivatives * violation)

        self.add(residual, fill, adjoint)

    def add_placement(
        self,
        placement: Placement,
        lack_wl: RealArray,
        *terms: Term,
        stiffness: float = PLACEMENT_STIFFNESS,
        pad: float = _PLACEMENT_PAD,
    ) -> None:
        """Adds rows for lengths that must not be positive."""
        weight = stiffness / placement.spacing_wl
        self.add_terms(weight * lack_wl + stiffness * pad, *terms, weight=weight)
        self.require(lack_wl)

    def require(self, lack: RealArray) -> None:
        """The model passes only if none of these is positive."""
        self._shortfalls.append(lambda: lack.max(initial=-np.inf))

    def require_that(self, shortfall: Callable[[], float]) -> None:
        """The model passes only if this is not positive."""
        self._shortfalls.append(shortfall)

    @property
    def worst(self) -> float:
        """The greatest shortfall of any requirement, with no slack demanded."""
        return float(max((shortfall() for shortfall in self._shortfalls), default=-np.inf))

    def gradient(self) -> tuple[float, RealArray]:
        """(½ Σ violation², its gradient), less the part that reaches the model through its samples' adjoints."""
        value = 0.0
        gradient = np.zeros(self.variables.size)
        for block in self._blocks:
            violation = np.maximum(block.residual, 0)
            if violation.any():
                value += 0.5 * float(violation @ violation)
                block.adjoint(violation, gradient)
        return value, gradient

    def rows(self) -> Rows:
        """(every residual, a function that gives their Jacobian)."""
        residuals = np.concatenate([block.residual for block in self._blocks])

        def jacobian() -> RealArray:
            matrix = np.zeros((len(residuals), self.variables.size))
            start = 0
            for block in self._blocks:
                end = start + len(block.residual)
                if end > start:
                    block.fill(matrix[start:end])
                start = end
            return matrix

        return residuals, jacobian
