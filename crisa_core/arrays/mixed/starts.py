"""Starts for a mix of feeds: a sunflower that follows a source by its sizes, and the rings that are nearest to one."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ...model import Design, InputError, Layout, Rings
from ...requirements.compiled import requirements_of
from ...requirements.placement import Placement
from ...sources.equivalents import random_source
from ..contoured.starts import fresh_phases
from ..free.sector import Sector
from ..free.starts import GOLDEN_TURN, following, free_amplitude, has_room_at_centre
from ..protocol import Aim, Start
from ..rings.packing import has_centre, ring_capacity
from .sizes import Sizes

# With no count to reach, a start fills this share of its aperture with some one feed.
_FIRST_FILL = 0.3, 0.7
# With one, the log of a start's count falls short of it by this much on average, and at most.
_THRIFT = 0.12
_MOST_THRIFT = 0.6
# A start packs each feed to at most this share of a hexagonal lattice.
_FILL = 0.55, 0.95
# The source is raised by up to this share of its mean, since elements cannot follow it down to nothing.
_MOST_PEDESTAL = 0.3
# For regions, the rim of the aperture is lit at this share of its centre.
_RIM_SHARE = 0.15, 0.7
_RADII = 400
# The innermost ring has one of these counts, and each other gathers a band of radii so many pitches wide.
_INNERMOST_COUNTS = 1, 3, 4, 5
_BAND_WIDTH = 0.8, 1.25


def fresh_count(sizes: Sizes, radius_wl: float, aim: Aim, capacity: int, rng: Generator) -> int:
    """For a start of this radius."""
    if aim.elements < capacity:
        count = aim.elements * (np.exp(-min(rng.exponential(_THRIFT), _MOST_THRIFT)) if aim.shrink else 1)
    else:
        pitch_wl = rng.choice(sizes.pitches_wl) if aim.shrink else sizes.pitches_wl[0]
        count = rng.uniform(*_FIRST_FILL) * np.pi * (radius_wl / pitch_wl + 0.5) ** 2
    return int(np.clip(count, 1, aim.elements))


def sized_sunflower(design: Design, sizes: Sizes, start: Start, elements: int, fold: int, rng: Generator) -> Sector:
    """With at most so many elements, and at least one for each fold. Regions have no source, and get a smooth taper."""
    placement = requirements_of(design).placement
    sources = [] if design.has_regions else [random_source(each, rng) for each in start]
    rho_wl = np.linspace(0, min(start[0].radius_wl, placement.radius_wl + placement.spacing_wl), _RADII)
    if sources:
        amplitude = np.abs(sources[0].profile(rho_wl))
    else:
        amplitude = rng.uniform(*_RIM_SHARE) ** ((rho_wl / rho_wl[-1]) ** 2)
    amplitude = free_amplitude(placement, rho_wl, amplitude, rng.uniform(0, _MOST_PEDESTAL))

    is_centred = fold > 1 and elements % fold > 0 and elements > fold and has_room_at_centre(placement)
    centres = 1 if is_centred else 0
    index = np.arange(max(elements // fold, 1))
    count = fold * len(index) + centres
    shares = np.append(np.zeros(centres), (fold * (index + 0.5) + centres) / count)
    taper = sizes.taper(rho_wl, amplitude, shares, count, rng.uniform(*_FILL), rng)
    turns = np.exp(2j * np.pi * (GOLDEN_TURN * index + rng.random()) / fold)
    position_wl = taper.rho_wl * np.append(np.zeros(centres), turns)
    phase = following(design, sources, position_wl) if sources else fresh_phases(design, position_wl, rng)
    return Sector(position_wl, phase, fold, is_centred, taper.feed)


def nearest_rings(placement: Placement, layout: Layout, rng: Generator) -> Rings:
    """Rings that spread their elements, feeds and phases over the radii about as a layout does."""
    left = np.argsort(np.abs(layout.position_wl), kind="stable")
    radii_wl: list[float] = []
    counts: list[int] = []
    middles: list[int] = []  # the element that each ring takes after
    while len(left):
        left_wl = np.abs(layout.position_wl[left])
        band_wl = placement.pitch_wl(layout.feeds[left[0]]) * rng.uniform(*_BAND_WIDTH)
        count = int(np.count_nonzero(left_wl <= left_wl[0] + max(band_wl, 0.5)))
        middle = left[count // 2]
        pitch_wl = placement.pitch_wl(layout.feeds[middle])
        radius_wl = left_wl[:count].mean()
        if radii_wl:
            gap_wl = placement.apart_wl(layout.feeds[middle], layout.feeds[middles[-1]])
            radius_wl = max(radius_wl, radii_wl[-1] + gap_wl)
            count = min(count, int(ring_capacity(radius_wl, pitch_wl)))
        elif has_centre(placement):
            count = int(rng.choice(_INNERMOST_COUNTS))
            radius_wl = 0.0 if count == 1 else max(pitch_wl / (2 * np.sin(np.pi / count)), left_wl[:count].mean())
        radii_wl.append(float(radius_wl))
        counts.append(count)
        middles.append(middle)
        left = left[count:]
    rotation_deg = rng.uniform(0, 360, len(counts))
    rings = Rings.of(np.array(radii_wl), np.array(counts), layout.phase_deg[:, middles], rotation_deg)
    return replace(rings, feed=layout.feeds[middles])


def with_feeds(rings: Rings | None, layout: Layout) -> Rings:
    """The table of a layout's rings, with the feed of each even where all have the same. Raises InputError."""
    if rings is None:
        raise InputError("start is not made of labelled, even rings of one feed each; give a ring layout.")
    return rings if layout.is_mixed else replace(rings, feed=layout.feeds[: len(rings)].copy())
