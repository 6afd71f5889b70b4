"""Element patterns. Each gives its field against θ, and none varies with φ."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import j1

from .values import Array, Checked, Number, sine


def jinc(x: ArrayLike) -> Array:
    """2 J1(x) / x, the field of a uniform circular aperture."""
    safe = np.where(np.abs(x) < 1e-9, 1e-9, x)
    return 2 * j1(safe) / safe


class Isotropic(Checked):
    kind: Literal["isotropic"] = "isotropic"

    def field(self, theta_deg: ArrayLike) -> Array:
        return np.ones(np.shape(theta_deg))


class Cosine(Checked):
    kind: Literal["cosine"] = "cosine"
    exponent: Annotated[Number, Field(ge=0, le=1000)]

    def field(self, theta_deg: ArrayLike) -> Array:
        return np.clip(np.cos(np.radians(theta_deg)), 0, 1) ** self.exponent


class Circular(Checked):
    kind: Literal["circular"] = "circular"
    diameter_wl: Annotated[Number, Field(gt=0, le=50)]

    def field(self, theta_deg: ArrayLike) -> Array:
        return jinc(np.pi * self.diameter_wl * sine(theta_deg))


Element = Annotated[Isotropic | Cosine | Circular, Field(discriminator="kind")]
