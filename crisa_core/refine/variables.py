"""Named segments of one vector of variables."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..model import IntArray, RealArray


class Variables:
    def __init__(self, **sizes: int) -> None:
        ends = np.cumsum([0, *sizes.values()]).tolist()
        self._slices = {name: slice(*span) for name, span in zip(sizes, pairwise(ends), strict=True)}
        self.size: int = ends[-1]

    def __getitem__(self, name: str) -> slice:
        return self._slices[name]

    def columns(self, name: str) -> IntArray:
        """The indices of one named segment."""
        return np.arange(self[name].start, self[name].stop)

    def pack(self, **values: ArrayLike) -> RealArray:
        """A vector with these values, and zeros elsewhere."""
        packed = np.zeros(self.size)
        for name, value in values.items():
            packed[self[name]] = np.ravel(value)
        return packed
