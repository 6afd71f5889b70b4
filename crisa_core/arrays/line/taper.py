"""The density taper on a line: an equilateral polygon inscribed in the source's cumulative curve.

For a real, positive source the polygon's sides are cells of equal area.
"""

from itertools import pairwise

import numpy as np

from ...model import ComplexArray, Design, IntArray, Layout, RealArray, sine
from ...requirements.compiled import requirements_of
from ...requirements.placement import Placement
from ...sources.source import Source
from ..rings.taper import amplitude_curve, midway


def spaced(placement: Placement, x_wl: RealArray) -> RealArray:
    """Rising positions, pushed apart to the least spacing and held within the aperture."""
    packed = placement.spacing_wl * np.arange(len(x_wl))
    loose = x_wl - packed
    loose = (np.maximum.accumulate(loose) + np.minimum.accumulate(loose[::-1])[::-1]) / 2
    return packed + np.clip(loose, -placement.radius_wl, placement.radius_wl - packed[-1])


def _corners(curve: ComplexArray, side: float, count: int) -> list[int]:
    """Sample indices reached by up to `count` chords of one length."""
    corners = [0]
    while len(corners) <= count and (beyond := np.abs(curve[corners[-1] :] - curve[corners[-1]]) >= side).any():
        corners.append(corners[-1] + int(beyond.argmax()))
    return corners


def polygon(curve: ComplexArray, count: int) -> IntArray:
    """Sample indices of the corners of the polygon with `count` equal sides from one end of a curve to the other."""
    short = 0.0
    long = np.abs(np.diff(curve)).sum() / count
    for _ in range(16):
        side = (short + long) / 2
        short, long = (side, long) if len(_corners(curve, side, count)) > count else (short, side)
    corners = _corners(curve, short, count)[:count] if short else np.linspace(0, len(curve) - 1, count + 1)[:-1]
    return np.append(corners, len(curve) - 1).astype(int)


def barycentre(curve: ComplexArray, position: RealArray) -> float:
    """The mean position of a segment of the source, weighted by its part along the chord."""
    along = (np.diff(curve) * (curve[-1] - curve[0]).conjugate()).real.clip(1e-300)
    return float(np.average((position[1:] + position[:-1]) / 2, weights=along))


def taper_line(design: Design, sources: list[Source], count: int, *, amplitude_only: bool = False) -> Layout:
    """Elements that follow the first source. Each beam takes its phases from its own source."""
    x_wl = np.linspace(-1, 1, 60 * count + 1) * sources[0].radius_wl
    # A beam that points to one side winds its curve into a spiral, so that slope is taken out and put back.
    slopes = np.array([2 * np.pi * sine(beam.coverage_deg()).mean() for beam in design.beams])[:, None]
    profiles = np.array([source.profile(x_wl) for source in sources]) * np.exp(1j * slopes * x_wl)
    curves = np.pad((profiles[:, 1:] + profiles[:, :-1]).cumsum(axis=1), ((0, 0), (1, 0)))
    leader = amplitude_curve(curves[0]) if amplitude_only else curves[0]
    corners = polygon(leader, count)
    rule = barycentre if getattr(design.geometry, "rule", "") == "barycentre" else midway
    cells = [slice(start, end + 1) for start, end in pairwise(corners)]
    places = spaced(requirements_of(design).placement, np.array([rule(leader[cell], x_wl[cell]) for cell in cells]))
    local = profiles[:, np.searchsorted(x_wl, places).clip(0, len(x_wl) - 1)]
    phases = np.angle(local if amplitude_only else np.diff(curves[:, corners])) - slopes * places
    return Layout.of(places, np.zeros(count), np.exp(1j * phases))
