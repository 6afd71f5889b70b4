"""An operating case: what one beam must do. This is the one sampler of masks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model import SHARP_BEND_DB_PER_DEG, Beam, Design, Element, RealArray, arcsine_deg, sine
from .bounds import FieldBounds
from .directions import bounds_db, directions

_LEAST_ELEMENT_FIELD = 1e-4
# Bounds closer than this have less than full room.
_NARROW_GAP_DB = 6.0
_COVERAGE_SAMPLES = 17


@dataclass(frozen=True)
class Case:
    mask: Beam
    element: Element
    spare_margin_db: float
    is_line: bool  # judged only in the plane that holds it

    @classmethod
    def of(cls, design: Design, mask: Beam) -> "Case":
        return cls(mask, design.element, design.spare_margin_db, design.is_line)

    @property
    def floor_dbi(self) -> float | None:
        return self.mask.min_directivity_dbi

    def lacks_directivity(self, directivity_dbi: float) -> bool:
        return self.floor_dbi is not None and directivity_dbi < self.floor_dbi

    def corners_deg(self) -> RealArray:
        """Where the bounds on the array factor step or bend."""
        bends_deg = self.element.corners_deg(SHARP_BEND_DB_PER_DEG)
        return np.union1d(self.mask.corners_deg(), np.append(bends_deg, -bends_deg) if self.is_line else bends_deg)

    def _on_factor(
        self, u: RealArray, v: RealArray, mask_db: tuple[RealArray, RealArray], fields: Sequence[RealArray]
    ) -> FieldBounds:
        """`fields` are the element's, for the lower bound and for the upper."""
        (lower_db, upper_db), top_db = mask_db, self.mask.top_db()
        low_db, high_db = 20 * np.log10(np.maximum(np.abs(fields), _LEAST_ELEMENT_FIELD))
        # Just outside the coverage the pattern is still as high as the beam.
        under_db = np.where(np.isinf(lower_db) & (upper_db >= top_db), top_db, lower_db)
        room = np.clip((upper_db - under_db - 2 * self.spare_margin_db) / _NARROW_GAP_DB, 0, 1)
        return FieldBounds(u, v, lower_db - low_db, upper_db - high_db, low_db, room)

    def at_angles(self, theta_deg: RealArray, *, lenient: bool = False) -> FieldBounds:
        """Along a line's cut; or else for every φ at once, or if `lenient` for the kindest."""
        fields = [self.element.field_at(theta_deg, 0)] * 2 if self.is_line else self.element.field_range(theta_deg)
        mask_db = self.mask.lower(theta_deg), self.mask.upper(theta_deg)
        return self._on_factor(sine(theta_deg), 0 * theta_deg, mask_db, fields[:: -1 if lenient else 1])

    def along(self, steps: int, *, lenient: bool = False) -> FieldBounds:
        """At so many even steps in u from boresight to each horizon, with the corners and the coverage."""
        even_deg = arcsine_deg(np.arange(-steps if self.is_line else 0, steps + 1) / steps)
        covered_deg = np.linspace(*self.mask.coverage_deg(), _COVERAGE_SAMPLES)
        return self.at_angles(np.unique(np.concatenate([even_deg, self.corners_deg(), covered_deg])), lenient=lenient)

    def everywhere(self, radius_wl: float, per_lobe: float) -> FieldBounds:
        """At directions that resolve an array of this radius. A line has so few that it takes them more finely."""
        if self.is_line:
            return self.along(40 + int(10 * per_lobe * (radius_wl + self.element.detail_wl)))
        u, v = directions(self.mask, self.element, radius_wl, per_lobe, SHARP_BEND_DB_PER_DEG)
        return self._on_factor(u, v, bounds_db(self.mask, u, v), [self.element.field_uv(u, v)] * 2)
