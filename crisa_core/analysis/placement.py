"""The requirements that need no pattern: where elements may lie, and which amplitudes they may have."""

from collections.abc import Iterator

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model.design import Design
from ..model.geometry import Fixed
from ..model.layout import Layout
from ..model.values import Array, power_db

# Numbers in files are rounded. A limit is held more tightly than a shape.
TOLERANCE_WL = 5e-5
_SHAPE_TOLERANCE_WL = 1e-3
_AMPLITUDE_TOLERANCE_DB = 0.01


def least_spacing_wl(layout: Layout) -> float | None:
    if len(layout) < 2:
        return None
    points = np.column_stack([layout.x_wl, layout.y_wl])
    return float(scipy.spatial.KDTree(points).query(points, k=2)[0][:, 1].min())


def in_band(radius_wl: Array, inner_wl: float, outer_wl: float) -> Array:
    """Which radii lie in a band. Its edges are outside it, unless it starts at the centre."""
    return (radius_wl >= (inner_wl + TOLERANCE_WL if inner_wl else 0)) & (radius_wl < outer_wl - TOLERANCE_WL)


def is_common(design: Design, x_wl: Array, y_wl: Array) -> Array:
    """Which elements must serve every beam alike."""
    return in_band(np.hypot(x_wl, y_wl), *(design.common_range_wl or (0, np.inf)))


def is_isophoric(layout: Layout) -> bool:
    """Whether all the elements that a beam drives have one amplitude."""
    return max(_spread_db(row[row > 0]) for row in np.abs(layout.amplitude)) <= _AMPLITUDE_TOLERANCE_DB


def _spread_db(amplitude: Array) -> float:
    return float(np.ptp(power_db(amplitude**2)))


def _room(design: Design, layout: Layout) -> Iterator[str]:
    spacing_wl = least_spacing_wl(layout)
    if spacing_wl is not None and spacing_wl < design.spacing_in_force_wl - TOLERANCE_WL:
        limit = "their diameter" if design.element.width_wl > design.min_spacing_wl else "the least spacing"
        limit += f" of {design.spacing_in_force_wl:g} λ"
        overlap = ", so they overlap" * (spacing_wl < design.element.width_wl - TOLERANCE_WL)
        yield f"Elements are {spacing_wl:.4f} λ apart, closer than {limit}{overlap}."
    if layout.radius_wl > design.aperture_radius_wl + TOLERANCE_WL:
        yield f"Elements reach {layout.radius_wl:.4f} λ, past the aperture radius of {design.aperture_radius_wl:g} λ."
    for inner, outer in design.keep_out_wl:
        if inside := np.count_nonzero(in_band(np.hypot(layout.x_wl, layout.y_wl), inner, outer)):
            yield f"The keep-out band from {inner:g} to {outer:g} λ holds {inside} of the elements."


def _strays(geometry: Fixed, layout: Layout) -> int:
    """How many elements lie on none of the fixed positions. The whole layout may be shifted, and may leave some out."""
    sites, places = np.column_stack(geometry.positions_wl()), np.column_stack([layout.x_wl, layout.y_wl])
    tree, shifts = scipy.spatial.KDTree(sites), (0, sites.min(axis=0) - places.min(axis=0))
    return min(int((tree.query(places + shift)[0] > _SHAPE_TOLERANCE_WL).sum()) for shift in shifts)


def _shape(design: Design, layout: Layout) -> Iterator[str]:
    if design.is_line and (width_wl := np.ptp(layout.y_wl)) > _SHAPE_TOLERANCE_WL:
        yield f"The design is a line along x, but the elements spread over {width_wl:.4g} λ in y."
    elif isinstance(design.geometry, Fixed) and (strays := _strays(design.geometry, layout)):
        sites = len(design.geometry.positions_wl()[0])
        yield f"The design has {sites} fixed positions, and {strays} of the {len(layout)} elements lie on none of them."
    elif not design.geometry and len(uneven := layout.uneven_rings(_SHAPE_TOLERANCE_WL)):
        yield f"Ring {uneven[0]} is not an evenly filled circle."


def _amplitudes(design: Design, layout: Layout) -> Iterator[str]:
    amplitude = np.abs(layout.amplitude[: len(design.beams)])
    common, is_driven = is_common(design, layout.x_wl, layout.y_wl), amplitude > 0
    where = " in the common range from {:g} to {:g} λ".format(*design.common_range_wl) if design.common_range_wl else ""
    if not isinstance(design.geometry, Fixed):
        if (spread_db := max(_spread_db(row[row > 0]) for row in amplitude)) > _AMPLITUDE_TOLERANCE_DB:
            yield f"The amplitudes differ by {spread_db:.3g} dB, but the design is for equal ones."
        if unused := np.count_nonzero(common & ~is_driven.all(axis=0)):
            yield f"Every element{where} must serve every beam, but {unused} do not."
    elif common.any():
        # A beam's overall level is free.
        shares = amplitude[:, common] / np.maximum(amplitude[:, common].max(axis=1, keepdims=True), 1e-300)
        if (apart := np.ptp(shares, axis=0).max()) > 10 ** (_AMPLITUDE_TOLERANCE_DB / 20) - 1:
            yield f"The beams may differ only in phase{where}, but their amplitudes differ by {apart:.1%}."
    if not is_driven.all(axis=0).any():
        yield "No element serves every beam."


def placement_shortfalls(design: Design, layout: Layout) -> list[str]:
    """One sentence for each of these requirements that the layout misses."""
    return [*_room(design, layout), *_shape(design, layout), *_amplitudes(design, layout)]
