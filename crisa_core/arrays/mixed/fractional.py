"""The fractional model of rings, for a mix of feeds.

The grid's upper bounds have the strongest feed divided out, its lower bounds the weakest, and its power their root mean
square. So each ring is tapered by its own feed over that, and each bound has rows of its own.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model import Design, IntArray, RealArray, Rings, arcsine_deg
from ...refine.samples import Samples
from ...requirements.cases import Case
from ...requirements.field_model import FieldModel
from ...requirements.operating import OperatingPoint
from ..free.demands import MaskDemand
from ..protocol import Aim
from ..rings.fractional import FractionalModel
from ..rings.grid import Cells

_VIEWS_PER_LOBE = 3
_TINY_FIELD = 1e-9


class MixedFractionalModel(FractionalModel):
    def __init__(self, design: Design, rings: Rings, crest: float, aim: Aim) -> None:
        assert rings.feed is not None
        design = design.mixing(rings.feed)
        assert design.mix is not None
        self._mix = design.mix
        self._group = design.mix.group_of(rings.feed)
        super().__init__(design, rings, crest, aim)

    @property
    def rows(self) -> int:
        return len(self._wavenumber)

    def _sample(self, cells: Cells, u: list[RealArray]) -> tuple[Samples, IntArray]:
        first_own_row = sum(map(len, u))
        samples, rows = super()._sample(cells, u)
        u[-1] = np.concatenate(u)[rows]
        return samples, first_own_row + np.arange(len(rows))

    def _extreme_fields(self, u: RealArray, *, is_upper: bool) -> RealArray:
        """Of each feed, (u, feeds), in the view in which that is greatest or least."""
        fields = MaskDemand(0, self.cases[0], OperatingPoint()).feed_fields(self._mix, u + 0j, _VIEWS_PER_LOBE)
        view = np.abs(fields).argmax(axis=0) if is_upper else np.abs(fields).argmin(axis=0)
        return np.take_along_axis(fields, view[None], axis=0)[0].T

    def _tapers(self, u: list[RealArray]) -> RealArray:
        on_grid, *on_bounds = u
        rms = self._mix.field(arcsine_deg(on_grid))
        tapers = [self._mix.fields_uv(on_grid, np.zeros(1)) / (rms[:, None] + _TINY_FIELD)]
        for on_upper, on_lower in zip(on_bounds[::2], on_bounds[1::2], strict=True):
            highs = self._extreme_fields(on_upper, is_upper=True)
            lows = self._extreme_fields(on_lower, is_upper=False)
            tapers.append(highs / (np.abs(highs).max(axis=1, keepdims=True) + _TINY_FIELD))
            tapers.append(lows / (np.abs(lows).min(axis=1, keepdims=True) + _TINY_FIELD))
        return np.concatenate(tapers)[:, self._group]

    def _ripple_power(
        self, case: Case, point: OperatingPoint, count: RealArray, radius_wl: RealArray
    ) -> Sequence[RealArray]:
        found = np.empty((3, len(count)))
        for group, (feed, scale) in enumerate(
            zip(self._mix.feeds, self._mix.at_frequency(point.ratio).scales, strict=True)
        ):
            own = self._group == group
            own_case = replace(case, field_model=FieldModel(feed))
            found[:, own] = scale**2 * np.array(super()._ripple_power(own_case, point, count[own], radius_wl[own]))
        return list(found)
