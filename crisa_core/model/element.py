"""Element patterns. Each gives its field against θ, and none varies with φ."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy.special import j1

from .limits import MAX_LEVEL_DB
from .values import Array, Checked, Number, sine

MAX_TABLE_POINTS = 901
# Between samples 2° apart, a bend this slight hides 0.005 dB at most.
_SLIGHT_BEND_DB_PER_DEG = 0.01
# A search samples only these, and leaves the rest to the verdict.
SHARP_BEND_DB_PER_DEG = 0.3


def jinc(x: ArrayLike) -> Array:
    """2 J1(x) / x, the field of a uniform circular aperture."""
    safe = np.where(np.abs(x) < 1e-9, 1e-9, x)
    return 2 * j1(safe) / safe


class _Pattern(Checked):
    """What every element tells those who sample it. The defaults suit a broad, smooth pattern with no size."""

    @property
    def width_wl(self) -> float:
        """How far apart two centres must be for the elements not to overlap."""
        return 0.0

    @property
    def detail_wl(self) -> float:
        """The radius of an aperture whose lobes are as narrow as this pattern's."""
        return 0.0

    def corners_deg(self, least_bend_db_per_deg: float = _SLIGHT_BEND_DB_PER_DEG) -> Array:
        """The angles at which the pattern's slope jumps, which even sampling would miss."""
        return np.empty(0)


class Isotropic(_Pattern):
    kind: Literal["isotropic"] = "isotropic"

    def field(self, theta_deg: ArrayLike) -> Array:
        return np.ones(np.shape(theta_deg))


class Cosine(_Pattern):
    kind: Literal["cosine"] = "cosine"
    exponent: Annotated[Number, Field(ge=0, le=1000)]

    @property
    def detail_wl(self) -> float:
        return self.exponent**0.5 / np.pi

    def field(self, theta_deg: ArrayLike) -> Array:
        return np.clip(np.cos(np.radians(theta_deg)), 0, 1) ** self.exponent


class Circular(_Pattern):
    kind: Literal["circular"] = "circular"
    diameter_wl: Annotated[Number, Field(gt=0, le=50)]

    @property
    def width_wl(self) -> float:
        return self.diameter_wl

    @property
    def detail_wl(self) -> float:
        return self.diameter_wl / 2

    def field(self, theta_deg: ArrayLike) -> Array:
        return jinc(np.pi * self.diameter_wl * sine(theta_deg))


class Tabulated(_Pattern):
    """Points (θ in degrees, dB) from 0 to 90°, joined by straight lines."""

    kind: Literal["table"] = "table"
    points_db: Annotated[
        tuple[tuple[Number, Annotated[Number, Field(ge=-MAX_LEVEL_DB, le=MAX_LEVEL_DB)]], ...],
        Field(min_length=2, max_length=MAX_TABLE_POINTS),
    ]
    phi_spread_db: Annotated[Number, Field(ge=0)] = 0.0  # by how much the pattern that this averages varies with φ

    @model_validator(mode="after")
    def _check_angles(self) -> Self:
        angles = np.array(self.points_db)[:, 0]
        if angles[0] != 0 or angles[-1] != 90 or (np.diff(angles) <= 0).any():
            raise ValueError("needs points_db in rising angle from exactly 0 to 90°; correct them")
        return self

    def corners_deg(self, least_bend_db_per_deg: float = _SLIGHT_BEND_DB_PER_DEG) -> Array:
        angles, levels = np.array(self.points_db).T
        return angles[1:-1][np.abs(np.diff(np.diff(levels) / np.diff(angles))) > least_bend_db_per_deg]

    def field(self, theta_deg: ArrayLike) -> Array:
        angles, levels = np.array(self.points_db).T
        return 10 ** (np.interp(np.abs(theta_deg), angles, levels) / 20)


Element = Annotated[Isotropic | Cosine | Circular | Tabulated, Field(discriminator="kind")]
