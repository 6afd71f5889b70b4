"""A small array to simulate, from which coupling can be fitted."""

import numpy as np

from ..model import Design, Layout

_ELEMENTS = 19
_GOLDEN_TURN = (3 - np.sqrt(5)) / 2
_LEAST_PITCH_WL = 0.5
# In pitches. The spiral is so tight that many of its pairs must then be pushed apart to just one.
_SPIRAL_SIZE = 0.58
_PUSHES = 200


def sample_array(design: Design) -> Layout:
    """A spiral, so that no two pairs are alike. Its closest lie at the design's least spacing, in many directions."""
    index = np.arange(_ELEMENTS)
    position = _SPIRAL_SIZE * np.sqrt(index + 0.5) * np.exp(2j * np.pi * _GOLDEN_TURN * index)
    for _ in range(_PUSHES):
        apart = position[:, None] - position
        distance = np.abs(apart) + np.eye(_ELEMENTS)
        position = position + (apart / distance * np.maximum(1 - distance, 0)).sum(axis=1) / 2
    position_wl = (position * max(design.spacing_in_force_wl, _LEAST_PITCH_WL)).round(5)
    return Layout.of(position_wl.real, position_wl.imag, np.ones(_ELEMENTS))
