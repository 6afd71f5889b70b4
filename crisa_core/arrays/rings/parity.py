"""A cheap guess at which whole counts suit a set of rings.

The ripple of a ring of n elements has the phase j^n, so that of an odd ring is in quadrature with that of an even
one. The peak over φ thus depends on which counts are odd, which the fractional model cannot see.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import j0

from ...model import Design, IntArray, RealArray, Rings
from .grid import grid_for
from .tables import RIPPLE_STEP, ripple_table, table_radius_wl

# The peak of the ripple along one direction of the complex plane, against its root sum of squares there.
_CREST = 1.6
_DIRECTIONS = np.exp(-1j * np.pi * np.arange(6) / 6)
# Lobes within about 1 / this of the highest, in nepers, count too.
_SHARPNESS = 12
# Against a neper of sidelobe, the price of straying from the counts that the radii and phases were found for.
_STRAYING = 1.0


def ripple_of(design: Design, z: RealArray, counts: IntArray) -> RealArray:
    """The root sum of squares of a ring's harmonics, at [row of counts, row of z, ring]."""
    table = ripple_table(table_radius_wl(design))
    row = np.minimum(counts, len(table) - 1)
    column = np.minimum(np.rint(z / RIPPLE_STEP), table.shape[1] - 1)
    return np.asarray(counts[:, None] * table[row[:, None], column.astype(int)])


def straying(rings: Rings, counts: RealArray) -> RealArray:
    """For each row of counts, the rms share by which it differs from the rings' own."""
    return np.asarray(np.sqrt(((counts - rings.count) ** 2 / rings.count).sum(axis=1) / rings.count.sum()))


def _sidelobe_excess(design: Design, rings: Rings, counts: IntArray) -> RealArray:
    """For each row of counts, the sidelobes over their bound, in nepers and but for a constant."""
    grid = grid_for(design, rings.radius_wl.max())
    z = 2 * np.pi * grid.u[:, None] * rings.radius_wl
    power = ripple_of(design, z, counts) ** 2
    excess = np.zeros(len(counts))
    for cells, turn in zip(grid.upper, rings.used * np.exp(1j * np.radians(rings.phase_deg)), strict=True):
        steady = np.abs(((j0(z) @ (rings.count * turn))[:, None] * _DIRECTIONS).real)
        along = ((turn * 1j ** (counts % 4))[:, :, None] * _DIRECTIONS).real
        peak = (steady + _CREST * np.sqrt(power @ along**2)).max(axis=2) + 1e-9
        over = np.log(peak[:, cells.row[cells.is_sidelobe]]) - cells.level[cells.is_sidelobe]
        excess += np.logaddexp.reduce(_SHARPNESS * over, axis=1, initial=-1e3) / _SHARPNESS
    return excess


def likeliest(design: Design, rings: Rings, options: Sequence[Rings]) -> Rings:
    """Of the same rings with other, whole counts, the one that will most likely polish best."""
    if len(options) == 1 or any(len(each) != len(rings) for each in options):
        return options[0]
    counts = np.array([each.count for each in options])
    return options[int((_sidelobe_excess(design, rings, counts) + _STRAYING * straying(rings, counts)).argmin())]
