"""Whether a layout's positions have the shape that a geometry asks for. Each test gives a row of compliance."""

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from .compliance import Compliance, length_row, none_allowed_row
from .layout import Layout
from .values import IntArray, RealArray

# Numbers in files are rounded.
_SHAPE_TOLERANCE_WL = 1e-3


def _turned_onto(layout: Layout, fold: int) -> tuple[RealArray, IntArray]:
    """After a turn by 1/fold: (how far each element is from the nearest as they were, which one that is)."""
    turned_wl = layout.position_wl * np.exp(2j * np.pi / fold)
    tree = scipy.spatial.KDTree(np.column_stack([layout.x_wl, layout.y_wl]))
    apart_wl, index = tree.query(np.column_stack([turned_wl.real, turned_wl.imag]))
    return apart_wl, index


def repeats(layout: Layout, fold: int, tolerance_wl: float) -> IntArray | None:
    """For each element, the one that a turn by 1/fold takes it to; None unless every element has one."""
    apart_wl, index = _turned_onto(layout, fold)
    return index if apart_wl.max() <= tolerance_wl else None


def on_a_line(layout: Layout) -> list[Compliance]:
    """A row if the elements stray from a line along x, and else none."""
    width_wl = float(np.ptp(layout.y_wl))
    if width_wl <= _SHAPE_TOLERANCE_WL:
        return []
    miss = f"The design is a line along x, but the elements spread over {width_wl:.4g} λ in y."
    return [length_row("shape", "Spread of the line in y", 0, width_wl, -width_wl, miss)]


def on_sites(layout: Layout, x_wl: RealArray, y_wl: RealArray) -> Compliance:
    """Each element must lie on one of these positions. The whole layout may be shifted, and may leave some out."""
    sites_wl = np.column_stack([x_wl, y_wl])
    positions_wl = np.column_stack([layout.x_wl, layout.y_wl])
    tree = scipy.spatial.KDTree(sites_wl)
    shifts_wl = 0, sites_wl.min(axis=0) - positions_wl.min(axis=0)
    strays = min(np.count_nonzero(tree.query(positions_wl + shift)[0] > _SHAPE_TOLERANCE_WL) for shift in shifts_wl)
    miss = f"The design has {len(sites_wl)} fixed positions, and {strays} of {len(layout)} elements lie on none."
    return none_allowed_row("shape", "Elements off the fixed positions", strays, miss)


def in_even_rings(layout: Layout) -> Compliance:
    """Each ring that the layout names must be an evenly filled circle."""
    uneven = layout.uneven_rings(_SHAPE_TOLERANCE_WL)
    miss = f"Ring {uneven[0]} is not an evenly filled circle." if len(uneven) else ""
    return none_allowed_row("shape", "Rings with uneven spacing or radius", len(uneven), miss)


def symmetric(layout: Layout, fold: int) -> Compliance:
    """The positions must repeat `fold` times around the centre."""
    apart_wl, _ = _turned_onto(layout, fold)
    strays = np.count_nonzero(apart_wl > _SHAPE_TOLERANCE_WL)
    miss = f"The positions do not have {fold}-fold symmetry."
    return none_allowed_row("shape", f"Elements that break the {fold}-fold symmetry", strays, miss)
