"""Fresh starts for the search: sources of several radii and flips, tapered into rings."""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ...model import Design, Rings, SolverError
from ...requirements.compiled import requirements_of
from ...requirements.placement import Placement
from ...sources.best import circular_source
from ...sources.common import closest_flips
from ...sources.equivalents import random_source
from ..protocol import Aim, Start
from .packing import ring_capacity
from .shared_taper import shared_taper
from .signed import signed_rings, without_thin_rings
from .taper import follow_curve

_RADIUS_RATIO = 0.87
_NEAR_MISS_DB = 0.5
# Past this multiple of the smallest radius that works, a source only spreads elements thinner.
_USEFUL_SPAN = 2.4
# For each of these by which a source misses, one further radius is passed over.
_SKIPPING_SHORTFALLS_DB = 3, 6
# Signed rings are drawn from these ranges: their reach over the source's radius, their pitch over the least, the share
# of their room that is filled, and the nepers that they keep under the sidelobe bounds, for their ripple.
_SIGNED_REACH = 0.9, 1.1
_SIGNED_PITCH = 1.0, 1.35
_SIGNED_FILL = 0.2, 0.8
_MOST_CLEARANCE = 0.3
_MOST_SIGNED_RINGS = 30
_MERGED_SHARE = 0.5
_SIGNED_SCATTER_DEG = 8


def _radii_wl(design: Design) -> Iterator[float]:
    # The outer ring lies inside the source's edge, so the largest source overhangs the aperture.
    outer_wl = design.free_bands_wl()[-1][1]
    largest_wl = outer_wl + min(0.1 * outer_wl + 0.1, 2 * design.spacing_in_force_wl + 0.5)
    smallest_wl = min(max(design.spacing_in_force_wl, design.free_bands_wl()[0][0], 0.5), largest_wl)
    for step in range(int(np.log(smallest_wl / largest_wl) / np.log(_RADIUS_RATIO)), -1, -1):
        yield largest_wl * _RADIUS_RATIO**step


def _shortfall_db(families: Start) -> float:
    """The most by which any beam's source misses its mask, or the directivity that the mask or its floor asks for."""
    rooms_db = (room_db for each in families for room_db in (each.report.margin_db, each.report.floor_room_db))
    return -min(room_db for room_db in rooms_db if room_db is not None)


def source_ladder(design: Design) -> list[Start]:
    """Sources from about the smallest radius that works upwards; the largest ones if none works."""
    ladder: list[Start] = []
    enough_wl = np.inf
    skip = 0
    radii_wl = list(_radii_wl(design))
    for step, radius_wl in enumerate(radii_wl):
        if radius_wl > enough_wl:
            break
        if step < min(skip, len(radii_wl) - 2):
            continue
        with suppress(SolverError):  # other radii can stand in
            ladder.append(
                [circular_source(design, beam, radius_wl, persist=False) for beam in range(len(design.beams))]
            )
            shortfall_db = _shortfall_db(ladder[-1])
            skip = step + 1 + bisect_left(_SKIPPING_SHORTFALLS_DB, shortfall_db)
            if shortfall_db < 0.05:
                enough_wl = min(enough_wl, _USEFUL_SPAN * radius_wl)
    if not ladder:
        raise SolverError("The solver found no source at any radius; try a slightly different mask.")
    useful = [each for each in ladder if _shortfall_db(each) < _NEAR_MISS_DB] or ladder[-2:]
    return [closest_flips(each)[0] if len(each) > 1 else each for each in useful]


def _signed(design: Design, outer_wl: float, aim: Aim, rng: Generator) -> Rings | None:
    """Signed rings out to about this radius, at a random pitch and count. None if the program gives none."""
    needs = requirements_of(design)
    placement = needs.placement
    outer_wl *= rng.uniform(*_SIGNED_REACH)
    pitch_wl = max(placement.spacing_wl, 0.5, outer_wl / _MOST_SIGNED_RINGS) * rng.uniform(*_SIGNED_PITCH)
    bands = [np.arange(inner, min(outer, outer_wl), pitch_wl) for inner, outer in placement.free_bands_wl]
    radius_wl = np.concatenate(bands)
    if not len(radius_wl):
        return None
    room = ring_capacity(radius_wl, placement.spacing_wl)
    elements = min(4 + room.sum() * np.exp(rng.uniform(*np.log(_SIGNED_FILL))), aim.elements)
    try:
        rings = signed_rings(needs.cases[0], radius_wl, room, elements, rng.uniform(0, _MOST_CLEARANCE))
    except SolverError:  # a taper stands in
        return None
    if rings is None:
        return None
    if rng.random() < _MERGED_SHARE:
        rings = without_thin_rings(needs.cases[0], rings, pitch_wl)
    # From phases of exactly 0° and 180°, no slope leads to any others.
    return replace(rings, phase_deg=rings.phase_deg + rng.normal(0, _SIGNED_SCATTER_DEG, rings.phase_deg.shape))


def fresh_rings(design: Design, families: Start, aim: Aim, signed_share: float, rng: Generator) -> Rings:
    """Rings with real counts, about as large as these sources. With one beam, this share of them are signed rings."""
    is_signed = signed_share > 0 and len(families) == 1 and rng.random() < signed_share
    if is_signed and (rings := _signed(design, families[0].radius_wl, aim, rng)):
        return rings
    return _tapered(requirements_of(design).placement, families, aim, rng)


def _tapered(placement: Placement, families: Start, aim: Aim, rng: Generator) -> Rings:
    """Rings with real counts from a random flip. When shrinking, the count is a random guess too."""
    # Several beams often do best from the flips that suit one another, which the ladder has put first.
    as_given = len(families) > 1 and rng.random() < 0.4
    sources = [family.source() if as_given else random_source(family, rng) for family in families]
    source = sources[0]
    filled = np.pi * (source.radius_wl / max(placement.spacing_wl, 0.55)) ** 2
    elements = min(aim.elements, int(4 + filled * rng.uniform(0.6, 1.2)))
    if aim.shrink:
        guess = 4 + filled * np.exp(rng.uniform(np.log(0.15), np.log(0.9)))
        elements = int(np.ceil(min(guess, aim.elements * rng.uniform(0.65, 1.1))))
    rho_wl = source.samples_wl()
    aspect = float(np.exp(rng.uniform(-0.5, 0.35)))
    if len(sources) > 1:
        shares = rng.dirichlet(np.ones(len(sources))) + 1e-6
        rings = shared_taper(placement, sources, elements, shares=shares, aspect=aspect, split=rng.random() < 0.6)
        # A pencil beam gains from phases of its own, but from all zeros no slope leads to them.
        return replace(rings, phase_deg=rings.phase_deg + rng.normal(0, 6, rings.phase_deg.shape))
    return follow_curve(rho_wl, source.cumulative(rho_wl), elements, placement.spacing_wl, aspect).rings
