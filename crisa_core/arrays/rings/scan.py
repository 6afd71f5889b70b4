"""Finds the lobes of a polar scan that matter to a bound, to a fraction of a sample."""

from typing import NamedTuple

import numpy as np

from ...model import BoolArray, IntArray, RealArray
from .grid import Cells

_LOBES_PER_CELL = 3
_ROWS = np.arange(-2, 3)
_STEPS = np.linspace(-0.5, 0.5, 21, dtype=np.float32)
_QUARTIC = (np.vander(_STEPS, 5) @ np.linalg.inv(np.vander(_ROWS, 5))).T.astype(np.float32)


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
        self._parts, self._first_awake, self._step = parts, first_awake, step
        self._power = np.einsum("pij,pij->ij", parts, parts)

    def peaks(self, cells: Cells, index: IntArray, alarm: RealArray, most: int) -> Lobes:
        """The highest few lobes above `alarm` in each of the cells that `index` names."""
        awake = cells.row[index] >= self._first_awake
        power = self._power[cells.row[index[awake]]]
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
        line, column = np.divmod(np.flatnonzero(is_lobe), azimuths)
        before, here, after = np.sqrt(power[line, (column + _ROWS[1:4, None]) % azimuths])
        shift = (after - before) / (2 * (2 * here - before - after) + sign * 1e-12)
        height = sign * (here + shift * (after - before) / 4)
        order = np.argsort(line - height / (2.1 * np.abs(height).max(initial=1.0)))
        order = order[np.arange(len(order)) - np.searchsorted(line, line) < _LOBES_PER_CELL]
        quiet = np.zeros(len(index) - len(power), int)
        cell = np.concatenate([index[~awake], index[awake][line[order]]])
        column, shift = np.concatenate([quiet, column[order]]), np.concatenate([quiet, shift[order]])
        steps, excess = self._along_u(cells, cell, column, sign)
        keep = np.argpartition(-excess, most)[:most] if len(cell) > most else slice(None)
        u, phi = (cells.row[cell] + steps) * self._step, (column + shift) * (2 * np.pi / azimuths)
        return Lobes(cell[keep], (steps - cells.start[cell])[keep], u[keep], phi[keep])

    def _along_u(self, cells: Cells, cell: IntArray, column: IntArray, sign: int) -> tuple[RealArray, RealArray]:
        """(steps from the row, excess over the bound) at the worst place in each cell."""
        field = self._parts[:, np.abs(cells.row[cell, None] + _ROWS), column[:, None]] @ _QUARTIC
        start, end, slope = (each[cell, None].astype(np.float32) for each in (cells.start, cells.end, cells.slope))
        excess = sign * (0.5 * np.log(field[0] ** 2 + field[1] ** 2 + 1e-18) - slope * (_STEPS - start))
        excess[(start - 0.03 > _STEPS) | (end + 0.03 < _STEPS)] = -np.inf
        best = excess.argmax(axis=1)
        steps = np.clip(_STEPS[best], cells.start[cell], cells.end[cell])
        return steps, excess[np.arange(len(cell)), best] - sign * cells.level[cell]
