"""Figures that tell equivalent sources apart."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from numpy.random import Generator

from ..model import BoolArray, ComplexArray, IntArray, RealArray, power_db
from .flips import all_choices, search_flips
from .source import Source, SourceFamily

_FEW = 32
_SHORTLIST = 20
_SKETCH_POINTS = 60
_TRAITS = "dynamic_range_db", "phase_span_deg", "winding_turns"


@dataclass(frozen=True, eq=False)
class Traits:
    """One entry for each choice of flips."""

    dynamic_range_db: RealArray
    phase_span_deg: RealArray
    winding_turns: RealArray  # how far the direction of the cumulative curve turns, to and fro


def traits(profiles: ComplexArray) -> Traits:
    """From sampled sources, one in each row."""
    level_db = power_db(np.abs(profiles) ** 2)
    turns = np.angle(profiles[:, 1:] * profiles[:, :-1].conj())
    phase = np.pad(turns, ((0, 0), (1, 0))).cumsum(axis=1)
    return Traits(np.ptp(level_db, axis=1), np.degrees(np.ptp(phase, axis=1)), np.abs(turns).sum(axis=1) / (2 * np.pi))


def _traits_of(family: SourceFamily) -> Callable[[BoolArray], Traits]:
    profile = family.basis.profile(family.source().samples_wl()).T
    return lambda choices: traits(family.flips.coefficients(choices) @ profile)


def smoothest(family: SourceFamily, count: int) -> list[Source]:
    """The sources whose cumulative curves wind least, which are the easiest to follow with a polygon."""
    flips = family.flips
    traits_of = _traits_of(family)
    choices = search_flips(lambda batch: traits_of(batch).winding_turns, len(flips), flips.free(), keep=count)
    return [Source(family.basis, flips.coefficients(choice)) for choice in choices]


def _varied(family: SourceFamily, free: IntArray) -> BoolArray:
    """The best few by each trait, and then, one by one, whichever source is least like those already chosen."""
    flips = family.flips
    traits_of = _traits_of(family)
    leaders = [
        search_flips(lambda batch, name=name: getattr(traits_of(batch), name), len(flips), free, keep=4)  # type: ignore[misc]
        for name in _TRAITS
    ]
    chosen = list(np.unique(np.vstack(leaders), axis=0))
    pool = (np.random.default_rng(0).random((256, len(flips))) < 0.5) & flips.choice(free)
    profile = family.basis.profile(family.source().samples_wl()).T
    amplitudes = np.abs(flips.coefficients(pool) @ profile)
    while len(chosen) < _SHORTLIST:
        taken = np.abs(flips.coefficients(np.array(chosen)) @ profile)
        chosen.append(pool[scipy.spatial.distance.cdist(amplitudes, taken).min(axis=1).argmax()])
    return np.unique(chosen, axis=0)


def described(family: SourceFamily, choices: BoolArray) -> list[dict[str, Any]]:
    """Each choice's flipped roots, its traits and a sketch of its amplitude and phase, as JSON values."""
    profiles = family.flips.coefficients(choices) @ family.basis.profile(family.source().samples_wl()).T
    found = traits(profiles)
    sketched = np.linspace(0, profiles.shape[1] - 1, _SKETCH_POINTS).astype(int)
    amplitude = np.abs(profiles) / np.abs(profiles).max(axis=1, keepdims=True)
    phase_deg = np.degrees(np.unwrap(np.angle(profiles)))
    return [
        {"flipped": np.flatnonzero(choice).tolist()}
        | {name: float(getattr(found, name)[index]) for name in _TRAITS}
        | {
            "amplitude": amplitude[index, sketched].round(3).tolist(),
            "phase_deg": phase_deg[index, sketched].round().tolist(),
        }
        for index, choice in enumerate(choices)
    ]


def shortlist(family: SourceFamily) -> tuple[list[dict[str, Any]], int]:
    """(distinct sources with their traits, least winding first; how many distinct ones there are).

    Each stands for its mirror image too, and for the flips that barely differ from it.
    """
    flips = family.flips
    free = flips.distinct()[1:]
    choices = all_choices(len(flips), free) if 2 ** len(free) <= _FEW else _varied(family, free)
    return sorted(described(family, choices), key=lambda row: row["winding_turns"]), 2 ** len(free)


def random_source(family: SourceFamily, rng: Generator) -> Source:
    """One of the family, with a random share of its roots flipped."""
    free = family.flips.free()
    # Flipping few roots or most of them keeps the phase smooth, which is what tapers well.
    return family.source(free[rng.random(len(free)) < rng.choice([0.0, 0.2, 0.5, 1.0])])
