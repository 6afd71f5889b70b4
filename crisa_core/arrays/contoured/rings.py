"""Concentric rings for regions. The rings are even circles, and each of their elements has its own phase."""

from dataclasses import replace
from functools import partial

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from numpy.random import Generator

from ...model import ComplexArray, InputError, Layout, RealArray, Rings
from ...model.earth.outlines import as_pairs
from ..protocol import Aim, Candidate
from ..rings import moves
from ..rings.packing import capacity, make_fit, ring_capacity
from .geometry import Contoured, layout_of
from .models import ContouredModel, RingedModel
from .refine import sketched

_WORK_SHARE = 1.8  # of the usual budget
# A start's innermost ring has one of these counts, and each other gathers a band of radii so many spacings wide.
_INNERMOST_COUNTS = 1, 3, 4, 5
_BAND_WIDTH = 0.9, 1.3
_RESHAPED_SHARE = 0.4  # of new shapes split a ring
# The rms change in the log of each ring's count: in a retouch, and for a new shape.
_SPREAD = 0.05
_BOLD_SPREAD = 0.15
# A new element takes its phases from so many of the old ones.
_NEIGHBOURS = 3


def rings_of(layout: Layout) -> Rings | None:
    """Its positions alone, if they are labelled, even rings."""
    return replace(layout, amplitude=np.ones(len(layout)), phase_deg=np.zeros(len(layout))).as_rings()


def phases_at(layout: Layout, position_wl: ComplexArray) -> RealArray:
    """Interpolated from a layout's own, in radians."""
    ranks = 1 + np.arange(min(_NEIGHBOURS, len(layout)))
    apart_wl, nearest = scipy.spatial.cKDTree(as_pairs(layout.position_wl)).query(as_pairs(position_wl), ranks)
    phasors = np.exp(1j * np.radians(layout.phase_deg))
    return np.angle((phasors[:, nearest] / (apart_wl**2 + 1e-9)).sum(axis=-1))


def jittered(rings: Rings, *, is_bold: bool, rng: Generator) -> Rings:
    """With other counts, which are not whole; and for a new shape, other rotations."""
    count = rings.count * np.exp(rng.normal(0, _BOLD_SPREAD if is_bold else _SPREAD, len(rings)))
    rotation_deg = rings.rotation_deg + is_bold * rng.uniform(0, 360, len(rings))
    return replace(rings, count=count, rotation_deg=rotation_deg)


class ContouredRings(Contoured):
    holder = "rings hold"
    moving_model = RingedModel
    # Rings can follow neither an oblong coverage nor a ragged one, so they need a larger and fuller aperture.
    usual_fill = 0.6, 0.85
    sizes = 0.95, 1.7

    def work_share(self) -> float:
        return _WORK_SHARE

    def capacity(self) -> int:
        return min(capacity(self.placement), self._most_elements)

    def can_adopt(self, layout: Layout) -> bool:
        return rings_of(layout) is not None

    def adopt(self, layout: Layout) -> Candidate[Layout]:
        if not (rings := rings_of(layout)):
            raise InputError("start is not made of labelled, even rings; give a ring layout, or free the positions.")
        if not self.placement.misplaces(layout):
            return Candidate(layout)
        return Candidate(self._placed(rings, len(layout), layout))

    def _placed(self, rings: Rings, elements: int, phased_like: Layout) -> Layout:
        placed = make_fit(self.placement, rings, elements).layout()
        return layout_of(placed.position_wl, phases_at(phased_like, placed.position_wl), placed.ring)

    def _nearest_rings(self, layout: Layout, rng: Generator) -> Rings:
        """Rings that spread about as many elements over the radii as any layout does. None is closer than fits."""
        spacing_wl = self.placement.spacing_wl
        left_wl = np.sort(np.abs(layout.position_wl))
        count = [int(rng.choice(_INNERMOST_COUNTS))]
        radii_wl = [0.0 if count[0] == 1 else spacing_wl / (2 * np.sin(np.pi / count[0]))]
        left_wl = left_wl[count[0] :]
        while len(left_wl):
            # A ring takes the elements of a band as wide as the pitch, as far as it has room for them.
            band_wl = left_wl[left_wl <= left_wl[0] + spacing_wl * rng.uniform(*_BAND_WIDTH)]
            radii_wl.append(max(float(band_wl.mean()), radii_wl[-1] + spacing_wl))
            count.append(min(len(band_wl), int(ring_capacity(radii_wl[-1], spacing_wl))))
            left_wl = left_wl[count[-1] :]
        return Rings.of(np.array(radii_wl), np.array(count), np.zeros(len(count)), rng.uniform(0, 360, len(count)))

    def _fresh(self, radius_wl: float, aim: Aim, rng: Generator) -> Candidate[Layout]:
        """Rings cannot pass elements to one another, so free positions first find how many each radius needs."""
        sunflower = super()._fresh(radius_wl, aim, rng)
        free = sketched(partial(ContouredModel, self.design, aim), sunflower.shape)
        unsteered = self._steered(free.shape, -1)
        in_rings = self._placed(self._nearest_rings(unsteered, rng), len(unsteered), unsteered)
        return Candidate(self._steered(in_rings, 1), work=sunflower.work + free.work)

    def _changed(self, layout: Layout, elements: int, *, is_bold: bool, rng: Generator) -> Layout:
        rings = rings_of(layout)
        assert rings is not None
        if is_bold and rng.random() < _RESHAPED_SHARE:
            rings = moves.split(self.placement, rings, rng)
        return self._placed(jittered(rings, is_bold=is_bold, rng=rng), elements, layout)
