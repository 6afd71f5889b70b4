"""The requirements that need no pattern: where elements may lie, and which excitations they may have."""

from collections.abc import Iterator
from typing import SupportsFloat

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import BoolArray, Compliance, Design, IntArray, Layout, RealArray, power_db, wrap_deg
from ..model.compliance import Kind
from ..model.limits import MAX_RADIUS_WL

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


def _turned_onto(layout: Layout, fold: int) -> tuple[RealArray, IntArray]:
    """After a turn by 1/fold: (how far each element is from the nearest as they were, which one that is)."""
    turned = layout.position_wl * np.exp(2j * np.pi / fold)
    tree = scipy.spatial.KDTree(np.column_stack([layout.x_wl, layout.y_wl]))
    apart_wl, index = tree.query(np.column_stack([turned.real, turned.imag]))
    return apart_wl, index


def repeats(layout: Layout, fold: int, tolerance_wl: float = _SHAPE_TOLERANCE_WL) -> IntArray | None:
    """For each element, the one that a turn by 1/fold takes it to; None unless every element has one."""
    apart_wl, index = _turned_onto(layout, fold)
    return index if apart_wl.max() <= tolerance_wl else None


def _strays(sites: RealArray, layout: Layout) -> int:
    """How many elements lie on none of the fixed positions. The whole layout may be shifted, and may leave some out."""
    positions_wl = np.column_stack([layout.x_wl, layout.y_wl])
    tree = scipy.spatial.KDTree(sites)
    shifts = (0, sites.min(axis=0) - positions_wl.min(axis=0))
    return min(int((tree.query(positions_wl + shift)[0] > _SHAPE_TOLERANCE_WL).sum()) for shift in shifts)


def _length(
    kind: Kind, words: str, required_wl: float, achieved_wl: float, clearance_wl: float, miss: str
) -> Compliance:
    meets = bool(clearance_wl >= -TOLERANCE_WL)
    clearance_wl = max(clearance_wl, 0.0) if meets else clearance_wl
    figures = round(required_wl, 5), round(achieved_wl, 5)
    return Compliance(kind, words, *figures, "λ", round(clearance_wl, 5), meets, shortfall="" if meets else miss)


def _none(kind: Kind, words: str, found: SupportsFloat, miss: str, unit: str = "", tolerance: float = 0) -> Compliance:
    """A row for something of which there must be none."""
    if float(found) <= tolerance:
        return Compliance(kind, words, 0, 0, unit, 0, True)
    amount = round(float(found), 5)
    return Compliance(kind, words, 0, amount, unit, -amount, False, shortfall=miss)


class Placement:
    def __init__(self, design: Design) -> None:
        self.spacing_wl = design.spacing_in_force_wl
        self.radius_wl = design.aperture_radius_wl
        self.keep_out_wl = design.keep_out_wl
        self.free_bands_wl = design.free_bands_wl()
        self.common_wl = design.common_range_wl
        self._beams = len(design.beams)
        self._arrangement = design.arrangement
        self.strips = design.keep_out_strips
        self.symmetry = design.arrangement.fold
        self.phase_bits = design.conditions.phase_bits
        self._width_wl = design.element.width_wl
        self._is_held_by_size = design.element.width_wl > design.min_spacing_wl

    def is_common(self, x_wl: RealArray, y_wl: RealArray) -> BoolArray:
        """Which elements must serve every beam alike."""
        return in_band(np.hypot(x_wl, y_wl), *(self.common_wl or (0, np.inf)))

    def _room(self, layout: Layout) -> Iterator[Compliance]:
        if (spacing_wl := least_spacing_wl(layout)) is not None:
            limit = "their diameter" if self._is_held_by_size else "the least spacing"
            overlap = ", so they overlap" if spacing_wl < self._width_wl - TOLERANCE_WL else ""
            miss = f"Elements are {spacing_wl:.4f} λ apart, closer than {limit} of {self.spacing_wl:g} λ{overlap}."
            clearance_wl = spacing_wl - self.spacing_wl
            yield _length("spacing", "Least spacing of centres", self.spacing_wl, spacing_wl, clearance_wl, miss)
        # Fixed positions need no radius, and then it stands at its limit.
        if self.radius_wl < MAX_RADIUS_WL or not self._arrangement.is_fixed or layout.radius_wl > MAX_RADIUS_WL:
            miss = f"Elements reach {layout.radius_wl:.4f} λ, past the aperture radius of {self.radius_wl:g} λ."
            clearance_wl = self.radius_wl - layout.radius_wl
            yield _length("radius", "Greatest radius of centres", self.radius_wl, layout.radius_wl, clearance_wl, miss)
        for inner, outer in self.keep_out_wl:
            inside = np.count_nonzero(in_band(np.hypot(layout.x_wl, layout.y_wl), inner, outer))
            band = f"keep-out band from {inner:g} to {outer:g} λ"
            yield _none("keep_out", f"Elements in the {band}", inside, f"The {band} holds {inside} of the elements.")
        for number, strip in enumerate(self.strips, start=1):
            inside = np.count_nonzero(np.abs(strip.across_wl(layout.position_wl)) < strip.width_wl / 2 - TOLERANCE_WL)
            miss = f"Keep-out strip {number} holds {inside} of the elements."
            yield _none("keep_out", f"Elements in keep-out strip {number}", inside, miss)

    def _shape(self, layout: Layout) -> Iterator[Compliance]:
        sites = np.column_stack(self._arrangement.positions_wl())
        if self._arrangement.is_line and (width_wl := float(np.ptp(layout.y_wl))) > _SHAPE_TOLERANCE_WL:
            miss = f"The design is a line along x, but the elements spread over {width_wl:.4g} λ in y."
            yield _length("shape", "Spread of the line in y", 0, width_wl, -width_wl, miss)
        elif len(sites):
            strays = _strays(sites, layout)
            miss = f"The design has {len(sites)} fixed positions, and {strays} of {len(layout)} elements lie on none."
            yield _none("shape", "Elements off the fixed positions", strays, miss)
        elif self._arrangement.in_rings and layout.ring.any():
            uneven = layout.uneven_rings(_SHAPE_TOLERANCE_WL)
            miss = f"Ring {uneven[0]} is not an evenly filled circle." if len(uneven) else ""
            yield _none("shape", "Rings that are not evenly filled circles", len(uneven), miss)
        elif self.symmetry > 1:
            miss = f"The positions do not have {self.symmetry}-fold symmetry."
            strays = int((_turned_onto(layout, self.symmetry)[0] > _SHAPE_TOLERANCE_WL).sum())
            yield _none("shape", f"Elements that break the {self.symmetry}-fold symmetry", strays, miss)

    def _amplitudes(self, layout: Layout) -> Iterator[Compliance]:
        amplitude = np.abs(layout.amplitude[: self._beams])
        common = self.is_common(layout.x_wl, layout.y_wl)
        serves_all = (amplitude > 0).all(axis=0)
        where = " in the common range from {:g} to {:g} λ".format(*self.common_wl) if self.common_wl else ""
        if not self._arrangement.is_fixed:
            spread_db = max(_spread_db(row[row > 0]) for row in amplitude)
            miss = f"The amplitudes differ by {spread_db:.3g} dB, but the design is for equal ones."
            yield _none("amplitude", "Spread of the amplitudes", spread_db, miss, "dB", _AMPLITUDE_TOLERANCE_DB)
            unused = np.count_nonzero(common & ~serves_all)
            if unused or self._beams > 1:
                miss = f"Every element{where} must serve every beam, but {unused} do not."
                yield _none("amplitude", f"Elements{where} that a beam leaves unused", unused, miss)
        elif common.any() and self._beams > 1:
            # A beam's overall level is free.
            shares = amplitude[:, common] / np.maximum(amplitude[:, common].max(axis=1, keepdims=True), 1e-300)
            apart = float(np.ptp(shares, axis=0).max())
            miss = f"The beams may differ only in phase{where}, but their amplitudes differ by {apart:.1%}."
            tolerance_percent = 100 * (10 ** (_AMPLITUDE_TOLERANCE_DB / 20) - 1)
            yield _none("amplitude", f"Amplitude between beams{where}", 100 * apart, miss, "%", tolerance_percent)
        if not serves_all.any():
            miss = "No element serves every beam."
            yield Compliance("amplitude", "Elements that serve every beam", 1, 0, "", -1, False, shortfall=miss)

    def _phases(self, layout: Layout) -> Iterator[Compliance]:
        if not self.phase_bits:
            return
        off_deg = np.abs(wrap_deg(layout.phase_deg - layout.quantised(self.phase_bits).phase_deg))
        worst_deg = float(np.where(layout.amplitude != 0, off_deg, 0)[: self._beams].max())
        miss = f"Phases lie up to {worst_deg:.3g}° from those that {self.phase_bits}-bit shifters can set."
        tolerance_deg = _PHASE_TOLERANCE_STEPS * 360 / 2**self.phase_bits
        requirement = f"Phases off the steps of {self.phase_bits}-bit shifters"
        yield _none("phase_bits", requirement, worst_deg, miss, "°", tolerance_deg)

    def misplaces(self, layout: Layout) -> bool:
        return not all(row.meets for row in [*self._room(layout), *self._amplitudes(layout)])

    def compliance(self, layout: Layout) -> list[Compliance]:
        """A row for each of these requirements."""
        return [*self._room(layout), *self._shape(layout), *self._amplitudes(layout), *self._phases(layout)]

    def shortfalls(self, layout: Layout) -> list[str]:
        """One sentence for each of these requirements that the layout misses."""
        return [row.shortfall for row in self.compliance(layout) if not row.meets]
