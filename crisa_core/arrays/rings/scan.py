"""Finds the lobes of a polar scan that matter to a bound, to a fraction of a sample.

The scan has a row for each step in u, and a column for each azimuth. A parabola through three columns places a lobe
in φ, and a quartic through five rows places it in u.
"""

from typing import NamedTuple

import numpy as np

from ...model import BoolArray, IntArray, RealArray
from .grid import STEPS, Cells

_LOBES_PER_CELL = 3
_ROWS = np.arange(-2, 3)
_BESIDE = np.arange(-1, 2)[:, None]
_QUARTIC = (np.vander(STEPS, 5) @ np.linalg.inv(np.vander(_ROWS, 5))).T.astype(np.float32)


class Lobes(NamedTuple):
    cell: IntArray
    offset: RealArray  # from the start of the cell, in steps
    u: RealArray
    phi: RealArray


def _are_peaks(values: RealArray) -> BoolArray:
    """Along each row, which closes on itself."""
    rises = np.empty((len(values), values.shape[1] + 1), bool)
    np.greater(values[:, 1:], values[:, :-1], out=rises[:, 1:-1])
    rises[:, 0] = rises[:, -1] = values[:, 0] > values[:, -1]
    return rises[:, :-1] > rises[:, 1:]


class Scan:
    """`parts` holds the real and imaginary field, [part, row, azimuth]. Rows before `first_awake` are even in φ."""

    def __init__(self, parts: RealArray, first_awake: int, step: float) -> None:
        self._parts = parts
        self._first_awake = first_awake
        self._step = step
        self._power = np.einsum("pij,pij->ij", parts, parts)

    def peaks(self, cells: Cells, index: IntArray, alarm: RealArray, most: int) -> Lobes:
        """The highest few lobes above `alarm` in each of the cells that `index` names."""
        awake = cells.row[index] >= self._first_awake
        power = self._power.take(cells.row[index[awake]], axis=0)
        is_peak = _are_peaks(power) & (power > alarm[awake, None].astype(np.float32) ** 2)
        return self._locate(cells, index, awake, power, is_peak, 1, most)

    def dips(self, cells: Cells, most: int) -> Lobes:
        """The lowest few dips in every cell."""
        awake = cells.row >= self._first_awake
        if not awake.any():
            index = np.arange(len(awake))
            steps, _ = self._along_u(cells, index, 0 * index, -1)
            return Lobes(index, steps - cells.start, (cells.row + steps) * self._step, 0 * steps)
        power = self._power[cells.row[awake]]
        is_dip = _are_peaks(-power)
        is_dip[:, 0] |= ~is_dip.any(axis=1)
        return self._locate(cells, np.arange(len(cells.row)), awake, power, is_dip, -1, most)

    def _locate(
        self,
        cells: Cells,
        index: IntArray,
        awake: BoolArray,
        power: RealArray,
        is_lobe: BoolArray,
        sign: int,
        most: int,
    ) -> Lobes:
        azimuths = power.shape[1]
        line, column = np.divmod(is_lobe.ravel().nonzero()[0], azimuths)
        before, here, after = np.sqrt(power.take(line * azimuths + (column + _BESIDE) % azimuths))
        shift = (rise := after - before) / (2 * (2 * here - before - after) + sign * 1e-12)
        height = sign * (here + shift * rise / 4)
        order = (line - height / (2.1 * np.abs(height).max(initial=1.0))).argsort()
        # The lines are in order, so a lobe is among the first few of its line if the one so many before is on another.
        is_among_highest = np.ones(len(line), bool)
        is_among_highest[_LOBES_PER_CELL:] = line[_LOBES_PER_CELL:] != line[:-_LOBES_PER_CELL]
        order = order[is_among_highest]
        quiet = np.zeros(len(index) - len(power), int)
        cell = np.concatenate([index[~awake], index[awake][line[order]]])
        column = np.concatenate([quiet, column[order]])
        shift = np.concatenate([quiet, shift[order]])
        steps, excess = self._along_u(cells, cell, column, sign)
        if len(cell) > most:
            keep = np.argpartition(sign * cells.level[cell] - excess.max(axis=1), most)[:most]
            cell = cell[keep]
            column = column[keep]
            shift = shift[keep]
            steps = steps[keep]
        u = (cells.row[cell] + steps) * self._step
        phi = (column + shift) * (2 * np.pi / azimuths)
        return Lobes(cell, steps - cells.start[cell], u, phi)

    def _along_u(self, cells: Cells, cell: IntArray, column: IntArray, sign: int) -> tuple[RealArray, RealArray]:
        """(steps from the row to the worst place in each cell; the excess at STEPS, less the cell's level)."""
        field = self._parts[:, np.abs(cells.row[cell, None] + _ROWS), column[:, None]] @ _QUARTIC
        rise, is_outside = cells.at_steps
        field *= field
        excess = 0.5 * np.log(field[0] + field[1] + 1e-18) - rise.take(cell, axis=0)
        excess *= sign
        excess[is_outside.take(cell, axis=0)] = -np.inf
        return np.minimum(np.maximum(STEPS[excess.argmax(axis=1)], cells.start[cell]), cells.end[cell]), excess
