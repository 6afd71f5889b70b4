"""Changes to a sector of free elements.

Each takes a `Sector` and gives another, which may not fit yet. Positions are x + jy, in wavelengths.
"""

from dataclasses import replace

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from numpy.random import Generator

from ...model import ComplexArray, IntArray, RealArray
from ...requirements.placement import Placement
from .sector import Sector

# A new element goes to the emptiest of so many spots beside its parent.
_SITES_TRIED = 12


def _distances_wl(sector: Sector, position_wl: ComplexArray, rank: int) -> RealArray:
    """From each position to the nearest element (1), or to the next (2)."""
    whole = sector.unfolded(1).position_wl
    tree = scipy.spatial.cKDTree(np.column_stack([whole.real, whole.imag]))
    return np.minimum(tree.query(np.stack([position_wl.real, position_wl.imag], axis=-1), [rank])[0][..., 0], 1e3)


def _evenly(sector: Sector, count: int, rng: Generator) -> IntArray:
    """So many elements, spread over the radii as all are. The centre is never one."""
    order = np.argsort(np.abs(sector.position_wl), kind="stable")[sector.centres :]
    return order[((np.arange(count) + rng.random()) * len(order) / count).astype(int)]


def towards_count(sector: Sector, elements: int) -> tuple[Sector, int]:
    """(without its centre if the count has no room for one, how many it must gain to have at most so many in all)."""
    if sector.has_centre and elements % sector.fold == 0 and len(sector) > 1:
        sector = replace(sector.take(np.arange(1, len(sector))), has_centre=False)
    centres = sector.centres
    return sector, max((elements - centres) // sector.fold, 1) - (len(sector) - centres)


def without(sector: Sector, count: int, unwanted: RealArray | None, rng: Generator) -> Sector:
    """Less those that are missed least, give or take chance; or else less an even choice."""
    if unwanted is None:
        dropped = _evenly(sector, count, rng)
    else:
        score = unwanted + 0.5 * unwanted.std() * rng.normal(size=len(sector))
        dropped = sector.centres + np.argsort(-score[sector.centres :])[:count]
    return sector.take(np.delete(np.arange(len(sector)), dropped))


def with_more(placement: Placement, sector: Sector, count: int, rng: Generator) -> Sector:
    """With `count` more elements, each in the emptiest spot beside a parent, whose phases it takes."""
    parents = _evenly(sector, count, rng)
    reach_wl = np.minimum(_distances_wl(sector, sector.position_wl[parents], 2), placement.radius_wl)[:, None]
    shape = count, _SITES_TRIED
    sites = sector.position_wl[parents, None] + reach_wl * rng.uniform(0.5, 1.2, shape) * np.exp(
        2j * np.pi * rng.random(shape)
    )
    sites /= np.maximum(np.abs(sites) / placement.radius_wl, 1)
    added = sites[np.arange(count), _distances_wl(sector, sites, 1).argmax(axis=1)]
    return replace(
        sector.take(np.append(np.arange(len(sector)), parents)), position_wl=np.append(sector.position_wl, added)
    )


def shaken(sector: Sector, share: float, rng: Generator) -> Sector:
    """Each element moves by about this share of the way to its neighbour."""
    step_wl = share * np.minimum(_distances_wl(sector, sector.position_wl, 2), 2 + np.abs(sector.position_wl).max())
    step_wl[: sector.centres] = 0
    return replace(sector, position_wl=sector.position_wl + step_wl * (rng.normal(size=(len(sector), 2)) @ [1, 1j]))


def refolded(sector: Sector, fold: int) -> Sector:
    """The nearest layout with at least this symmetry: the first part of it, repeated."""
    if sector.fold % fold == 0:
        return sector
    whole = sector.unfolded(1)
    around = np.argsort(np.where(np.abs(whole.position_wl) > 1e-9, np.angle(whole.position_wl), np.inf), kind="stable")
    return replace(whole.take(around[: max(len(whole) // fold, 1)]), fold=fold)
