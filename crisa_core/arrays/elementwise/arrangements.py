"""How elements are arranged: anywhere, in rings, or held. Each kind says what may vary, and makes random neighbours.

The layouts that are moved here have no steering in their phases, so an element may take the phase of its neighbour.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from math import lcm

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from numpy.random import Generator

from ...model import ComplexArray, Design, InputError, IntArray, Layout, RealArray, Rings
from ...model.earth.outlines import as_pairs
from ...model.limits import MAX_SYMMETRY
from ...requirements.compiled import requirements_of
from ..rings.moves import split
from ..rings.packing import capacity, has_centre, make_fit, ring_capacity
from .limits import has_round_limits
from .parametrisation import Parametrisation
from .sector import Sector, nearest_elements, orbits_of
from .sizes import Sizes
from .spacing import fitted

# Each element is shaken by about this share of the way to its neighbour: in a retouch, and for a new shape.
_SHAKE = 0.005, 0.06
_BOLD_SHAKE = 0.1, 0.35
# A new shape also takes up to this share of its elements out, and puts them back elsewhere.
_MOST_RELOCATED = 0.06
# Up to this share of the elements are dropped by their worth. More are dropped evenly.
_FEW = 0.04
_UNFOLDED_SHARE = 0.25  # of the moves give up a symmetry, which allows finer steps in the count
_LEAST_IN_SECTOR = 12  # elements
# Past this radius, in wavelengths and in widths of an element, only a symmetric layout is quick enough to refine.
_LARGE = 30.0
# The innermost ring has one of these counts, and each other gathers a band of radii so many pitches wide.
_INNERMOST_COUNTS = 1, 3, 4, 5
_BAND_WIDTH = 0.85, 1.3
# The rms change in the log of each ring's count: in a retouch, and for a new shape.
_COUNT_SPREAD = 0.05
_BOLD_COUNT_SPREAD = 0.15

# For each element of a layout, how much its loss would help. It takes some work, so it is called only if needed.
Unwanted = Callable[[], RealArray]


class Arrangement(ABC):
    holder = "a disc holds"  # of elements, in a refusal
    # A start for regions has these shares of the elements that would fill its aperture. A fuller one jams.
    usual_fill = 0.3, 0.52
    sizes = 0.9, 1.6  # and that aperture lies between these multiples of the radius that seems to be needed

    def __init__(self, design: Design, feeds: Sizes) -> None:
        needs = requirements_of(design)
        self._placement = needs.placement
        self._feeds = feeds
        self._large_wl = _LARGE * max(design.element.width_wl, 1)
        self.has_own_phases = design.needs_own_phases
        # Where every azimuth asks the same, elements that are alike by symmetry can share their phases.
        self.ties_phases = not self.has_own_phases and all(map(has_round_limits, needs.cases))

    def capacity(self) -> int:
        """The elements of a hexagonal packing of the whole aperture."""
        placement = self._placement
        return max(int(2 * np.pi / np.sqrt(3) * (placement.radius_wl / placement.spacing_wl + 0.5) ** 2), 1)

    def folds(self, elements: int, radius_wl: float) -> list[int]:
        """The symmetries that are worth trying for a fresh start."""
        return [1]

    def can_adopt(self, layout: Layout) -> bool:
        """Whether `adopted` takes this layout."""
        return True

    def adopted(self, layout: Layout) -> Layout:
        """The nearest of this kind that fits. Raises InputError."""
        return layout

    def from_sunflower(self, layout: Layout, sketch: Callable[[Layout], Layout], rng: Generator) -> Layout:
        """A fresh start. `sketch` refines any layout briefly, as free positions."""
        return layout

    @abstractmethod
    def parametrisation(self, layout: Layout) -> Parametrisation:
        """What may vary in a layout of this kind."""

    @abstractmethod
    def neighbour(self, layout: Layout, elements: int, unwanted: Unwanted, *, is_bold: bool, rng: Generator) -> Layout:
        """A random one with at most so many elements. A bold one is a new shape."""


class Held(Arrangement):
    """As built: only the phases change."""

    def parametrisation(self, layout: Layout) -> Parametrisation:
        return Parametrisation.held(layout)

    def neighbour(self, layout: Layout, elements: int, unwanted: Unwanted, *, is_bold: bool, rng: Generator) -> Layout:
        scatter_deg = rng.normal(0, rng.uniform(5, 40), layout.phase_deg.shape)
        return replace(layout, phase_deg=layout.phase_deg + scatter_deg)


class Anywhere(Arrangement):
    """Free positions, with at least the design's symmetry."""

    @property
    def may_fold(self) -> bool:
        """Whether more symmetry than the design's may help."""
        return self.ties_phases and not self._placement.strips

    def capacity(self) -> int:
        return max(super().capacity(), capacity(self._placement), self._placement.symmetry)

    def folds(self, elements: int, radius_wl: float) -> list[int]:
        """A real pattern repeats twice as often as an odd layout, so odd ones do most with their variables."""
        least = self._placement.symmetry
        most = min(elements // _LEAST_IN_SECTOR, MAX_SYMMETRY) if self.may_fold else least
        folds = list(range(least, max(most, least) + 1, 2 * least))
        return folds[len(folds) // 3 :] if radius_wl > self._large_wl else folds

    def _symmetry_of(self, layout: Layout) -> tuple[int, IntArray]:
        """(the most that it has and may use, the orbit of each element)."""
        least = self._placement.symmetry
        for fold in reversed(range(2 * least, MAX_SYMMETRY + 1, least) if self.may_fold else ()):
            if fold <= len(layout) and (orbit := orbits_of(layout, fold, with_phases=True)) is not None:
                return fold, orbit
        orbit = orbits_of(layout, least, with_phases=False)
        return (1, np.arange(len(layout))) if orbit is None else (least, orbit)

    def parametrisation(self, layout: Layout) -> Parametrisation:
        fold, orbit = self._symmetry_of(layout)
        found = Parametrisation.in_orbits(layout, orbit, ties_phases=self.ties_phases)
        if not self.has_own_phases and not layout.phase_deg.any():
            # In phase it stays, and its pattern is the same on opposite sides of boresight.
            found, fold = found.in_phase(), lcm(fold, 2)
        return replace(found, pattern_fold=fold) if self.ties_phases else found

    def _phased_like(self, sector: Sector, layout: Layout) -> Layout:
        """Each element takes the phases of the layout's nearest."""
        nearest = nearest_elements(layout, sector.whole().position_wl)
        return sector.layout(np.radians(layout.phase_deg[:, nearest]))

    def adopted(self, layout: Layout) -> Layout:
        layout = replace(layout, ring=0 * layout.ring)
        if not self._placement.shortfalls(layout):
            return layout
        if orbits_of(layout, self._placement.symmetry, with_phases=False) is None:
            layout = self._phased_like(Sector.of(layout, self._placement.symmetry), layout)
        layout = replace(layout, amplitude=np.ones(len(layout)))
        return fitted(self._placement, self.parametrisation(layout), layout)

    def neighbour(self, layout: Layout, elements: int, unwanted: Unwanted, *, is_bold: bool, rng: Generator) -> Layout:
        placement = self._placement
        unfolds = layout.radius_wl < self._large_wl and rng.random() < _UNFOLDED_SHARE
        sector = Sector.of(
            layout, placement.symmetry if unfolds else max(self._symmetry_of(layout)[0], placement.symmetry)
        )
        feed_before = sector.feed
        fewest = min(elements, len(layout)) - (int(rng.uniform(0, _MOST_RELOCATED) * len(layout)) if is_bold else 0)
        if fewest < len(layout):
            is_few = len(layout) - fewest <= max(_FEW * len(layout), 2 * sector.fold)
            worth = unwanted()[nearest_elements(layout, sector.position_wl)] if is_few else None
            sector = sector.with_count(fewest, placement.radius_wl, worth, rng)
        sector = sector.with_count(elements, placement.radius_wl, None, rng)
        feed = self._feeds.neighbour(sector.feed, np.abs(sector.position_wl), feed_before, is_bold=is_bold, rng=rng)
        shake = rng.uniform(*(_BOLD_SHAKE if is_bold else _SHAKE))
        moved = self._phased_like(sector, layout)
        return replace(sector, feed=feed).shaken(shake, rng).layout(np.radians(moved.phase_deg))


def _interpolated_phases(layout: Layout, position_wl: ComplexArray) -> RealArray:
    """From those of the three nearest elements, in degrees."""
    ranks = 1 + np.arange(min(3, len(layout)))
    apart_wl, nearest = scipy.spatial.cKDTree(as_pairs(layout.position_wl)).query(as_pairs(position_wl), ranks)
    phasors = np.exp(1j * np.radians(layout.phase_deg))
    return np.angle((phasors[:, nearest] / (apart_wl**2 + 1e-9)).sum(axis=-1), deg=True)


class InRings(Arrangement):
    """Even circles of one feed each. They can follow neither an oblong coverage nor a ragged one, so they need more."""

    holder = "rings hold"
    usual_fill = 0.6, 0.85
    sizes = 0.95, 1.7

    def capacity(self) -> int:
        return capacity(self._placement)

    def parametrisation(self, layout: Layout) -> Parametrisation:
        return Parametrisation.in_orbits(layout, layout.ring, ties_phases=False)

    def rings_of(self, layout: Layout) -> Rings:
        """Its positions and feeds alone. Raises InputError."""
        rings = replace(layout, amplitude=np.ones(len(layout)), phase_deg=np.zeros(len(layout))).as_rings()
        if rings is None:
            raise InputError("start is not made of labelled, even rings; give a ring layout, or free the positions.")
        return rings if layout.is_mixed else replace(rings, feed=layout.feeds[: len(rings)].copy())

    def can_adopt(self, layout: Layout) -> bool:
        return replace(layout, amplitude=np.ones(len(layout)), phase_deg=np.zeros(len(layout))).as_rings() is not None

    def _placed(self, rings: Rings, elements: int, phased_like: Layout) -> Layout:
        """With whole counts that fit. The descent mends what is left of any crowding between rings."""
        placed = make_fit(self._placement, rings, elements).layout()
        phase_deg = _interpolated_phases(phased_like, placed.position_wl)
        return replace(placed, amplitude=np.ones(len(placed)), phase_deg=phase_deg)

    def adopted(self, layout: Layout) -> Layout:
        rings = self.rings_of(layout)
        return self._placed(rings, len(layout), layout) if self._placement.misplaces(layout) else layout

    def nearest_rings(self, layout: Layout, rng: Generator) -> Rings:
        """Rings that spread their elements, feeds and phases over the radii about as a layout does."""
        placement = self._placement
        left = np.argsort(np.abs(layout.position_wl), kind="stable")
        radii_wl: list[float] = []
        counts: list[int] = []
        middles: list[int] = []  # the element that each ring takes after
        while len(left):
            left_wl = np.abs(layout.position_wl[left])
            band_wl = max(float(placement.pitch_wl(layout.feeds[left[0]])), 0.5) * rng.uniform(*_BAND_WIDTH)
            count = int(np.count_nonzero(left_wl <= left_wl[0] + band_wl))
            middle = int(left[count // 2])
            feed = layout.feeds[middle]
            radius_wl = left_wl[:count].mean()
            if radii_wl:
                radius_wl = max(radius_wl, radii_wl[-1] + placement.apart_wl(feed, layout.feeds[middles[-1]]))
                count = min(count, int(ring_capacity(radius_wl, placement.pitch_wl(feed))))
            elif has_centre(placement):
                count = int(rng.choice(_INNERMOST_COUNTS))
                least_wl = placement.pitch_wl(feed) / (2 * np.sin(np.pi / count))
                radius_wl = 0.0 if count == 1 else max(least_wl, left_wl[:count].mean())
            radii_wl.append(float(radius_wl))
            counts.append(count)
            middles.append(middle)
            left = left[count:]
        rotation_deg = rng.uniform(0, 360, len(counts))
        rings = Rings.of(np.array(radii_wl), np.array(counts), layout.phase_deg[:, middles], rotation_deg)
        return replace(rings, feed=layout.feeds[middles])

    def from_sunflower(self, layout: Layout, sketch: Callable[[Layout], Layout], rng: Generator) -> Layout:
        """Rings cannot pass elements to one another, so free positions first find how many each radius needs."""
        layout = sketch(layout)
        return self._placed(self.nearest_rings(layout, rng), len(layout), layout)

    def neighbour(self, layout: Layout, elements: int, unwanted: Unwanted, *, is_bold: bool, rng: Generator) -> Layout:
        rings = self.rings_of(layout)
        if is_bold:
            change = rng.choice(["split", "feeds", "counts"])
            rings = split(self._placement, rings, rng) if change == "split" else rings
            rings = self._feeds.with_other_feeds(rings, rng) if change == "feeds" else rings
            rings = replace(rings, rotation_deg=rng.uniform(0, 360, len(rings)))
        count = rings.count * np.exp(rng.normal(0, _BOLD_COUNT_SPREAD if is_bold else _COUNT_SPREAD, len(rings)))
        return self._placed(replace(rings, count=count), elements, layout)
