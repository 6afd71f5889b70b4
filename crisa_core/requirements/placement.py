"""The requirements that need no pattern: where elements may lie, and which excitations they may have."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import BoolArray, Compliance, Design, IntArray, Layout, RealArray, power_db, wrap_deg
from ..model.compliance import TOLERANCE_WL, length_row, none_allowed_row
from ..model.limits import MAX_RADIUS_WL

# Numbers in files are rounded.
_AMPLITUDE_TOLERANCE_DB = 0.01
_PHASE_TOLERANCE_STEPS = 1e-3


def least_spacing_wl(layout: Layout) -> float | None:
    """The least distance between two centres; None for a single element."""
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


class Pair(NamedTuple):
    """Two elements."""

    apart_wl: float
    touching_wl: float  # at this distance their rims would meet


class Placement:
    """One design's limits on positions and excitations. Lengths are in wavelengths."""

    _SPACING_ROW = "Least spacing of centres"
    _TOUCHING = "their diameter"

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
        self._element = design.element
        self._stated_spacing_wl = design.min_spacing_wl
        self._most_kinds = design.max_feed_kinds if design.feeds else 1

    def apart_wl(self, feed: IntArray | None, other: IntArray | None) -> RealArray | float:
        """How far apart elements of these feeds must be. Like elements need not name theirs."""
        return self.spacing_wl

    def pitch_wl(self, feed: IntArray | None) -> RealArray | float:
        """The same, among elements of one feed."""
        return self.apart_wl(feed, feed)

    def tightest_pair(self, layout: Layout) -> Pair | None:
        """The two elements with the least room between them; None for a single element."""
        nearest_wl = least_spacing_wl(layout)
        return None if nearest_wl is None else Pair(nearest_wl, self._element.width_wl)

    def spacing_in_words(self) -> str:
        """As a report states the limit."""
        return f"{self.spacing_wl:.4g} λ between centres"

    def needed_wl(self, pair: Pair) -> float:
        """How far apart two elements must be."""
        return max(pair.touching_wl, self._stated_spacing_wl)

    def is_common(self, x_wl: RealArray, y_wl: RealArray) -> BoolArray:
        """Which elements must serve every beam alike."""
        return in_band(np.hypot(x_wl, y_wl), *(self.common_wl or (0, np.inf)))

    def _spacing(self, pair: Pair) -> Compliance:
        needed_wl = self.needed_wl(pair)
        limit = "the least spacing"
        if pair.touching_wl > self._stated_spacing_wl:
            limit = self._TOUCHING
        overlap = ", so they overlap" if pair.apart_wl < pair.touching_wl - TOLERANCE_WL else ""
        miss = f"Elements are {pair.apart_wl:.4f} λ apart, closer than {limit} of {needed_wl:g} λ{overlap}."
        return length_row("spacing", self._SPACING_ROW, needed_wl, pair.apart_wl, pair.apart_wl - needed_wl, miss)

    def _feeds(self, layout: Layout) -> Iterator[Compliance]:
        kinds = max(len(layout.feeds_used), 1)
        most = self._most_kinds
        if kinds > 1 or most > 1:
            miss = f"The layout mixes {kinds} kinds of feed, but the design allows {most}." if kinds > most else ""
            yield Compliance("feeds", "Kinds of feed", most, kinds, "", most - kinds, kinds <= most, shortfall=miss)
        if kinds > 1 and self._arrangement.in_rings and layout.ring.any():
            named = layout.ring > 0
            ring_of_each_pairing = np.unique([layout.ring[named], layout.feeds[named]], axis=1)[0]
            mixed = np.flatnonzero(np.bincount(ring_of_each_pairing) > 1)
            miss = f"Ring {mixed[0]} has more than one kind of feed." if len(mixed) else ""
            yield none_allowed_row("feeds", "Rings with more than one kind of feed", len(mixed), miss)

    def _positions(self, layout: Layout) -> Iterator[Compliance]:
        if pair := self.tightest_pair(layout):
            yield self._spacing(pair)
        # Fixed positions need no radius, and then it stands at its limit.
        is_limited = "aperture_radius_wl" in self._arrangement.limited_by or self.radius_wl < MAX_RADIUS_WL
        if is_limited or layout.radius_wl > MAX_RADIUS_WL:
            miss = f"Elements reach {layout.radius_wl:.4f} λ, past the aperture radius of {self.radius_wl:g} λ."
            clearance_wl = self.radius_wl - layout.radius_wl
            yield length_row(
                "radius", "Greatest radius of centres", self.radius_wl, layout.radius_wl, clearance_wl, miss
            )
        for inner, outer in self.keep_out_wl:
            inside = np.count_nonzero(in_band(np.hypot(layout.x_wl, layout.y_wl), inner, outer))
            band = f"keep-out band from {inner:g} to {outer:g} λ"
            yield none_allowed_row(
                "keep_out", f"Elements in the {band}", inside, f"The {band} holds {inside} of the elements."
            )
        for number, strip in enumerate(self.strips, start=1):
            inside = np.count_nonzero(np.abs(strip.across_wl(layout.position_wl)) < strip.width_wl / 2 - TOLERANCE_WL)
            miss = f"Keep-out strip {number} holds {inside} of the elements."
            yield none_allowed_row("keep_out", f"Elements in keep-out strip {number}", inside, miss)

    def _equal_amplitudes(self, amplitude: RealArray, is_common: BoolArray, where: str) -> Iterator[Compliance]:
        spread_db = max(_spread_db(row[row > 0]) for row in amplitude)
        miss = f"The amplitudes differ by {spread_db:.3g} dB, but the design is for equal ones."
        yield none_allowed_row("amplitude", "Spread of the amplitudes", spread_db, miss, "dB", _AMPLITUDE_TOLERANCE_DB)
        # An element that no beam drives has failed. The pattern is judged without it.
        unused = np.count_nonzero(is_common & (amplitude > 0).any(axis=0) & ~(amplitude > 0).all(axis=0))
        if self._beams > 1:
            miss = f"Every element{where} must serve every beam, but {unused} do not."
            yield none_allowed_row("amplitude", f"Elements{where} that a beam leaves unused", unused, miss)

    def _shared_amplitudes(self, amplitude: RealArray, is_common: BoolArray, where: str) -> Iterator[Compliance]:
        if self._beams == 1 or not is_common.any():
            return
        # A beam's overall level is free.
        common = amplitude[:, is_common]
        shares = common / np.maximum(common.max(axis=1, keepdims=True), 1e-300)
        apart = float(np.ptp(shares, axis=0).max())
        miss = f"The beams may differ only in phase{where}, but their amplitudes differ by {apart:.1%}."
        tolerance_percent = 100 * (10 ** (_AMPLITUDE_TOLERANCE_DB / 20) - 1)
        yield none_allowed_row(
            "amplitude", f"Amplitude between beams{where}", 100 * apart, miss, "%", tolerance_percent
        )

    def _amplitudes(self, layout: Layout) -> Iterator[Compliance]:
        amplitude = np.abs(layout.amplitude[: self._beams])
        is_common = self.is_common(layout.x_wl, layout.y_wl)
        where = " in the common range from {:g} to {:g} λ".format(*self.common_wl) if self.common_wl else ""
        if self._arrangement.is_fixed:
            yield from self._shared_amplitudes(amplitude, is_common, where)
        else:
            yield from self._equal_amplitudes(amplitude, is_common, where)
        if not (amplitude > 0).all(axis=0).any():
            miss = "No element serves every beam."
            yield Compliance("amplitude", "Elements that serve every beam", 1, 0, "", -1, False, shortfall=miss)

    def _phases(self, layout: Layout) -> Iterator[Compliance]:
        if not self.phase_bits:
            return
        off_deg = np.abs(wrap_deg(layout.phase_deg - layout.quantised(self.phase_bits).phase_deg))
        worst_deg = float(np.where(layout.amplitude != 0, off_deg, 0)[: self._beams].max())
        miss = f"Phases lie up to {worst_deg:.3g}° from those that {self.phase_bits}-bit phase shifters can set."
        tolerance_deg = _PHASE_TOLERANCE_STEPS * 360 / 2**self.phase_bits
        requirement = f"Phases off the steps of {self.phase_bits}-bit phase shifters"
        yield none_allowed_row("phase_bits", requirement, worst_deg, miss, "°", tolerance_deg)

    def misplaces(self, layout: Layout) -> bool:
        """Whether a layout breaks a limit on its positions or its amplitudes."""
        return not all(row.meets for row in [*self._positions(layout), *self._amplitudes(layout)])

    def compliance(self, layout: Layout) -> list[Compliance]:
        """A row for each of these requirements."""
        return [
            *self._positions(layout),
            *self._arrangement.shape_rows(layout),
            *self._feeds(layout),
            *self._amplitudes(layout),
            *self._phases(layout),
        ]

    def shortfalls(self, layout: Layout) -> list[str]:
        """One sentence for each of these requirements that the layout misses."""
        return [row.shortfall for row in self.compliance(layout) if not row.meets]


class MixedPlacement(Placement):
    """Several feeds are in use, so each pair has a spacing of its own."""

    _SPACING_ROW = "Spacing of the tightest pair"
    _TOUCHING = "their mean diameter"

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self._feed_widths_wl = np.array([0, *(each.width_wl for each in design.feeds)])  # by their numbers

    def apart_wl(self, feed: IntArray | None, other: IntArray | None) -> RealArray | float:
        return np.maximum((self._feed_widths_wl[feed] + self._feed_widths_wl[other]) / 2, self._stated_spacing_wl)

    def tightest_pair(self, layout: Layout) -> Pair | None:
        if len(layout) < 2:
            return None
        points = np.column_stack([layout.x_wl, layout.y_wl])
        pairs = []
        for feed, other in combinations_with_replacement(np.unique(layout.feeds), 2):
            tree = scipy.spatial.KDTree(points[layout.feeds == other])
            apart_wl = tree.query(points[layout.feeds == feed], k=[2 if feed == other else 1])[0].min()
            pairs.append(Pair(float(apart_wl), float(self._feed_widths_wl[[feed, other]].mean())))
        return min(pairs, key=lambda pair: pair.apart_wl - self.needed_wl(pair))

    def spacing_in_words(self) -> str:
        return f"The mean of two feeds' diameters, and at least {self._stated_spacing_wl:.4g} λ"
