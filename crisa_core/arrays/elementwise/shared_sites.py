"""The directions at which the regions of a payload are held, with their bounds. Levels are in nepers of gain.

A served block has the beams of one colour, and directions that each belong to one of them. The spared block has every
beam that has a ceiling or an isolation, and directions that they all share.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from ...model import NEPERS_PER_DB, Array, ComplexArray, Design, IntArray, RealArray
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from ...requirements.earth.footprint import Limit
from ...requirements.earth.zones import Zone
from .limits import FAR

# An edge has this many times the samples to a lobe that its region's grid has.
_EDGE_FINENESS = 2.0
_SPARED_EDGE_FINENESS = 1.5


@dataclass(frozen=True, eq=False)
class Block:
    """Its bounds leave out the amplifiers' power. Where there is none, they are -FAR or FAR."""

    beams: IntArray  # (B,)
    towards: ComplexArray  # (M,)
    bounds: dict[str, RealArray]  # by their kind and unit; each is (M,) in a served block, and (M, B) in the spared one
    owner: IntArray | None = None  # of a served block: the column that each direction belongs to

    def take(self, index: Array) -> Self:
        """Some of its directions."""
        bounds = {name: each[index] for name, each in self.bounds.items()}
        owner = None if self.owner is None else self.owner[index]
        return replace(self, towards=self.towards[index], bounds=bounds, owner=owner)

    def joined(self, other: "Block") -> Self:
        """With the directions of another block of the same beams."""
        bounds = {name: np.concatenate([each, other.bounds[name]]) for name, each in self.bounds.items()}
        owner = None if self.owner is None or other.owner is None else np.append(self.owner, other.owner)
        return replace(self, towards=np.append(self.towards, other.towards), bounds=bounds, owner=owner)


def _limits(case: Case, *bounds: str) -> Iterator[tuple[str, Limit, float]]:
    """(its name in a block, a limit of these kinds, its bound)."""
    for limit in [*case.footprint.limits, *case.footprint.ci_limits] if case.footprint else ():
        if limit.bound in bounds and case.footprint:
            level_db = limit.level
            if limit.bound in ("floor", "ceiling"):
                level_db -= float(limit.offset_db(case.footprint.amplifier, 1))
            inside_db = -case.spare_margin_db if limit.bound == "ceiling" else case.spare_margin_db
            level_db = -(level_db + inside_db) if limit.bound == "isolation" else level_db + inside_db
            yield "EIRP " * (limit.unit == "dBW") + limit.bound, limit, level_db * NEPERS_PER_DB


def _served(cases: tuple[Case, ...], beams: list[int], step: float) -> Block:
    parts = []
    for column, beam in enumerate(beams):
        by_zone: dict[Zone, dict[str, float]] = defaultdict(lambda: dict.fromkeys(["floor", "EIRP floor", "ci"], -FAR))
        for name, limit, bound in _limits(cases[beam], "floor", "ci"):
            by_zone[limit.zone][name] = -FAR if name == "ci" and len(beams) == 1 else bound
        for zone, bounds in by_zone.items():
            towards = np.append(zone.rough_edges(step / _EDGE_FINENESS), zone.grid(step))
            own = {name: np.full(len(towards), bound, np.float32) for name, bound in bounds.items()}
            parts.append(Block(np.array(beams), towards, own, np.full(len(towards), column)))
    return _all_joined(parts)


def _all_joined(parts: list[Block]) -> Block:
    if len(parts) == 1:
        return parts[0]
    return _all_joined(parts[: len(parts) // 2]).joined(_all_joined(parts[len(parts) // 2 :]))


def _spared(cases: tuple[Case, ...], step: float, *, has_far_edges: bool) -> Iterator[Block]:
    """The edges of the rest of the Earth are long and seldom bind, so a search takes only those of them that do."""
    limits = [(beam, *each) for beam, case in enumerate(cases) for each in _limits(case, "ceiling", "isolation")]
    if not limits:
        return
    corners = np.array([limit.zone.box for _, _, limit, _ in limits])
    u, v = (np.arange(each.min(), each.max(), step) for each in (corners.real, corners.imag))
    grid = (u + 1j * v[:, None]).ravel()
    edges = []
    for beam, _, limit, _ in limits:
        is_far = limit.region is not None and cases[beam].beam.regions[limit.region].beyond_deg
        edges.append(
            limit.zone.rough_edges(step / _SPARED_EDGE_FINENESS)
            if has_far_edges or not is_far
            else np.empty(0, complex)
        )
    on_edges, which = np.unique(np.concatenate(edges), return_inverse=True)
    towards = np.append(on_edges, grid)
    beams = sorted({beam for beam, *_ in limits})
    bounds = {name: np.full((len(towards), len(beams)), FAR, np.float32) for name in {each[1] for each in limits}}
    own_edges = np.split(which, np.cumsum([len(each) for each in edges]))
    for (beam, name, limit, bound), own in zip(limits, own_edges, strict=False):
        holds = np.append(own, len(on_edges) + np.flatnonzero(limit.zone.contains(grid)))
        column = bounds[name][:, beams.index(beam)]
        column[holds] = np.minimum(column[holds], bound + NEPERS_PER_DB * limit.zone.relief_db(towards[holds]))
    is_bounded = np.any([(each < FAR).any(axis=1) for each in bounds.values()], axis=0)
    yield Block(np.array(beams), towards, dict(sorted(bounds.items()))).take(is_bounded)


@lru_cache(maxsize=6)
def blocks_of(
    design: Design, radius_wl: float, served_per_lobe: float, spared_per_lobe: float, *, has_far_edges: bool = False
) -> list[Block]:
    """For an array of this radius. A beam with no colour has a block of its own."""
    cases = requirements_of(design).cases
    lobe = 1 / (2 * (radius_wl + design.element.detail_wl))
    by_colour = defaultdict(list)
    for beam, case in enumerate(cases):
        if case.footprint and case.footprint.limits_of("floor"):
            by_colour[case.beam.colour or -1 - beam].append(beam)
    served = [_served(cases, beams, lobe / served_per_lobe) for beams in by_colour.values()]
    return [*served, *_spared(cases, lobe / spared_per_lobe, has_far_edges=has_far_edges)]
