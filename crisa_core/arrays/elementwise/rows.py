"""What the optimiser asks of each family of the penalty's rows."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ...model import ComplexArray, Design, RealArray
from ...refine.penalty import Penalty
from .parametrisation import Parametrisation

# However few rows a lower bound has, they weigh like this many.
LOWER_ROWS = 100


class Scales(NamedTuple):
    """What sets the size of a unit step."""

    sidelobe: float  # a typical one's field
    reach: float  # how far from its beam the pattern matters, in uv


class Rows(ABC):
    levels: int  # how many of the variables `level` it needs

    def __init__(self, design: Design, parametrisation: Parametrisation, radius_wl: float) -> None:
        """It is sampled for elements that stay within this radius."""
        self._design = design
        self._parametrisation = parametrisation
        self._radius_wl = radius_wl
        feeds = parametrisation.start.feeds
        self._group = np.unique(feeds, return_inverse=True)[1] if design.mix else np.zeros(len(feeds), int)
        self._full_power_elements = float((parametrisation.amplitude**2).sum(axis=1).min())

    @abstractmethod
    def sample(self, per_lobe: float) -> None:
        """From now on it has so many samples for each lobe, and no lobes have been added."""

    @property
    @abstractmethod
    def work_per_evaluation(self) -> float:
        """In the search's units."""

    @abstractmethod
    def evaluate(self, position_wl: ComplexArray, drives: ComplexArray) -> None:
        """The forward pass, from positions, (N,), and drives, (beams, N). All that follows is of the last one."""

    @abstractmethod
    def first_levels(self) -> RealArray:
        """Those that suit the pattern as it stands."""

    @abstractmethod
    def scales(self) -> Scales:
        """Of the pattern as it stands."""

    @abstractmethod
    def add_rows(self, penalty: Penalty) -> None:
        """All of them."""

    @abstractmethod
    def adjoint(self) -> tuple[ComplexArray, ComplexArray]:
        """What the penalty's gradient has collected: (by x + j by y, (N,); by the log of each drive, (beams, N))."""

    @abstractmethod
    def add_lobes(self, penalty: Penalty, within: float, most: int) -> None:
        """From now on up to so many peaks and dips, within so many nepers of a bound, are sampled where they lie."""
