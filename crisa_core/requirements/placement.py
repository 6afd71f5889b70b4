"""The requirements that need no pattern: where elements may lie, and which excitations they may have."""

from collections.abc import Iterator

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import BoolArray, Design, IntArray, Layout, RealArray, power_db, wrap_deg

# Numbers in files are rounded. A limit is held more tightly than a shape.
TOLERANCE_WL = 5e-5
_SHAPE_TOLERANCE_WL = 1e-3
_AMPLITUDE_TOLERANCE_DB = 0.01
_PHASE_TOLERANCE_STEPS = 1e-3


def least_spacing_wl(layout: Layout) -> float | None:
    if len(layout) < 2:
        return None
    points = np.column_stack([layout.x_wl, layout.y_wl])
    return float(scipy.spatial.KDTree(points).query(points, k=2)[0][:, 1].min())


def in_band(radius_wl: RealArray, inner_wl: float, outer_wl: float) -> BoolArray:
    """Which radii lie in a band. Its edges are outside it, unless it starts at the centre."""
    return (radius_wl >= (inner_wl + TOLERANCE_WL if inner_wl else 0)) & (radius_wl < outer_wl - TOLERANCE_WL)


def is_isophoric(layout: Layout) -> bool:
    """Whether all the elements that a beam drives have one amplitude."""
    return max(_spread_db(row[row > 0]) for row in np.abs(layout.amplitude)) <= _AMPLITUDE_TOLERANCE_DB


def _spread_db(amplitude: RealArray) -> float:
    return float(np.ptp(power_db(amplitude**2)))


def repeats(layout: Layout, fold: int, tolerance_wl: float = _SHAPE_TOLERANCE_WL) -> IntArray | None:
    """For each element, the one that a turn by 1/fold takes it to; None unless every element has one."""
    turned = layout.place_wl * np.exp(2j * np.pi / fold)
    tree = scipy.spatial.KDTree(np.column_stack([layout.x_wl, layout.y_wl]))
    apart_wl, index = tree.query(np.column_stack([turned.real, turned.imag]))
    return index if apart_wl.max() <= tolerance_wl else None


def _strays(sites: RealArray, layout: Layout) -> int:
    """How many elements lie on none of the fixed positions. The whole layout may be shifted, and may leave some out."""
    places = np.column_stack([layout.x_wl, layout.y_wl])
    tree, shifts = scipy.spatial.KDTree(sites), (0, sites.min(axis=0) - places.min(axis=0))
    return min(int((tree.query(places + shift)[0] > _SHAPE_TOLERANCE_WL).sum()) for shift in shifts)


class Placement:
    def __init__(self, design: Design) -> None:
        self.spacing_wl, self.radius_wl = design.spacing_in_force_wl, design.aperture_radius_wl
        self.keep_out_wl, self.free_bands_wl = design.keep_out_wl, design.free_bands_wl()
        self.common_wl, self._beams, self._arrangement = design.common_range_wl, len(design.beams), design.arrangement
        self.strips, self.symmetry = design.keep_out_strips, design.arrangement.fold
        self.phase_bits = design.conditions.phase_bits
        self._width_wl, self._is_held_by_size = design.element.width_wl, design.element.width_wl > design.min_spacing_wl

    def is_common(self, x_wl: RealArray, y_wl: RealArray) -> BoolArray:
        """Which elements must serve every beam alike."""
        return in_band(np.hypot(x_wl, y_wl), *(self.common_wl or (0, np.inf)))

    def _room(self, layout: Layout) -> Iterator[str]:
        spacing_wl = least_spacing_wl(layout)
        if spacing_wl is not None and spacing_wl < self.spacing_wl - TOLERANCE_WL:
            limit = "their diameter" if self._is_held_by_size else "the least spacing"
            limit += f" of {self.spacing_wl:g} λ"
            overlap = ", so they overlap" * (spacing_wl < self._width_wl - TOLERANCE_WL)
            yield f"Elements are {spacing_wl:.4f} λ apart, closer than {limit}{overlap}."
        if layout.radius_wl > self.radius_wl + TOLERANCE_WL:
            yield f"Elements reach {layout.radius_wl:.4f} λ, past the aperture radius of {self.radius_wl:g} λ."
        for inner, outer in self.keep_out_wl:
            if inside := np.count_nonzero(in_band(np.hypot(layout.x_wl, layout.y_wl), inner, outer)):
                yield f"The keep-out band from {inner:g} to {outer:g} λ holds {inside} of the elements."
        for number, strip in enumerate(self.strips, start=1):
            if inside := np.count_nonzero(np.abs(strip.across_wl(layout.place_wl)) < strip.width_wl / 2 - TOLERANCE_WL):
                yield f"Keep-out strip {number} holds {inside} of the elements."

    def _shape(self, layout: Layout) -> Iterator[str]:
        sites = np.column_stack(self._arrangement.positions_wl())
        if self._arrangement.is_line and (width_wl := np.ptp(layout.y_wl)) > _SHAPE_TOLERANCE_WL:
            yield f"The design is a line along x, but the elements spread over {width_wl:.4g} λ in y."
        elif len(sites) and (strays := _strays(sites, layout)):
            yield f"The design has {len(sites)} fixed positions, and {strays} of {len(layout)} elements lie on none."
        elif self._arrangement.in_rings and len(uneven := layout.uneven_rings(_SHAPE_TOLERANCE_WL)):
            yield f"Ring {uneven[0]} is not an evenly filled circle."
        elif self.symmetry > 1 and repeats(layout, self.symmetry) is None:
            yield f"The positions do not have {self.symmetry}-fold symmetry."

    def _amplitudes(self, layout: Layout) -> Iterator[str]:
        amplitude = np.abs(layout.amplitude[: self._beams])
        common, is_driven = self.is_common(layout.x_wl, layout.y_wl), amplitude > 0
        where = " in the common range from {:g} to {:g} λ".format(*self.common_wl) if self.common_wl else ""
        if not self._arrangement.is_fixed:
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

    def _phases(self, layout: Layout) -> Iterator[str]:
        off_deg = np.abs(wrap_deg(layout.phase_deg - layout.quantised(self.phase_bits).phase_deg)) * (
            layout.amplitude != 0
        )
        if (
            self.phase_bits
            and (worst_deg := off_deg[: self._beams].max()) > _PHASE_TOLERANCE_STEPS * 360 / 2**self.phase_bits
        ):
            yield f"Phases lie up to {worst_deg:.3g}° from those that {self.phase_bits}-bit shifters can set."

    def misplaces(self, layout: Layout) -> bool:
        return any([*self._room(layout), *self._amplitudes(layout)])

    def shortfalls(self, layout: Layout) -> list[str]:
        """One sentence for each of these requirements that the layout misses."""
        return [*self._room(layout), *self._shape(layout), *self._amplitudes(layout), *self._phases(layout)]
