"""A design, compiled once."""

from dataclasses import dataclass
from functools import lru_cache

from ..model import Design
from .cases import Case
from .hardware import placement_of
from .placement import Placement


@dataclass(frozen=True, eq=False)
class Requirements:
    cases: tuple[Case, ...]  # one for each beam
    placement: Placement


@lru_cache(maxsize=32)
def requirements_of(design: Design) -> Requirements:
    """All that a design requires, in the form that the verdict and the searches read."""
    cases = tuple(Case.of(design, beam) for beam in range(len(design.beams)))
    return Requirements(cases, placement_of(design))
