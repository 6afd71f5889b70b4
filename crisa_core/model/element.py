"""The kinds of element. Those that come from files are in `imported.py`."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, SerializerFunctionWrapHandler, model_serializer
from scipy.special import j1

from .imported import Gridded, Polarised, Tabulated
from .pattern import Diameter, ElementPattern
from .values import Number, RealArray, sine


def jinc(x: ArrayLike) -> RealArray:
    """2 J1(x) / x, the field of a uniform circular aperture."""
    safe = np.where(np.abs(x) < 1e-9, 1e-9, x)
    return 2 * j1(safe) / safe


class Isotropic(ElementPattern):
    kind: Literal["isotropic"] = "isotropic"

    def field(self, theta_deg: ArrayLike) -> RealArray:
        return np.ones(np.shape(theta_deg))

    def in_words(self) -> str:
        return "Isotropic"


class Cosine(ElementPattern):
    kind: Literal["cosine"] = "cosine"
    exponent: Annotated[Number, Field(ge=0, le=1000)]
    diameter_wl: Diameter | None = None  # the room that it takes up

    @property
    def detail_wl(self) -> float:
        return self.exponent**0.5 / np.pi

    def field(self, theta_deg: ArrayLike) -> RealArray:
        return np.clip(np.cos(np.radians(theta_deg)), 0, 1) ** self.exponent

    def in_words(self) -> str:
        return f"Field of cos^{self.exponent:g} θ"


class Circular(ElementPattern):
    kind: Literal["circular"] = "circular"
    diameter_wl: Diameter
    # A horn that is not uniformly lit has the pattern of a smaller one that is.
    efficiency_percent: Annotated[Number, Field(ge=10, le=100)] = 100.0

    @model_serializer(mode="wrap")
    def _without_full_efficiency(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        fields: dict[str, Any] = dump(self)
        if self.is_ideal:
            fields.pop("efficiency_percent", None)
        return fields

    @property
    def is_ideal(self) -> bool:
        """Whether it is uniformly lit, as no horn is."""
        return self.efficiency_percent == 100

    def horn_of(self, diameter_wl: float) -> dict[str, Any]:
        return super().horn_of(diameter_wl) if self.is_ideal else self.model_dump() | {"diameter_wl": diameter_wl}

    @property
    def detail_wl(self) -> float:
        return self.diameter_wl / 2

    def at_frequency(self, ratio: float) -> Self:
        return self.model_copy(update={"diameter_wl": self.diameter_wl * ratio})

    def field(self, theta_deg: ArrayLike) -> RealArray:
        lit_diameter_wl = self.diameter_wl * (self.efficiency_percent / 100) ** 0.5
        return jinc(np.pi * lit_diameter_wl * sine(theta_deg))

    def in_words(self) -> str:
        return "Ideal circular aperture" if self.is_ideal else f"Circular horn, {self.efficiency_percent:g} % efficient"


Element = Annotated[Isotropic | Cosine | Circular | Tabulated | Gridded | Polarised, Field(discriminator="kind")]
