"""How a design arranges its elements."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from .limits import MAX_FREE_ELEMENTS, MAX_RADIUS_WL, MAX_SYMMETRY
from .values import Checked, Count, Number, RealArray

Side = Annotated[Count, Field(ge=1, le=MAX_FREE_ELEMENTS)]
Pitch = Annotated[Number, Field(ge=0.05, le=MAX_RADIUS_WL)]
Coordinates = Annotated[
    tuple[Annotated[Number, Field(ge=-MAX_RADIUS_WL, le=MAX_RADIUS_WL)], ...],
    Field(min_length=1, max_length=MAX_FREE_ELEMENTS),
]


def centred(count: int, spacing_wl: float) -> RealArray:
    return (np.arange(count) - (count - 1) / 2) * spacing_wl


class _Arrangement(Checked):
    """What the rest of the program may ask of a geometry without knowing its kind."""

    in_rings: ClassVar[bool] = False
    is_circular: ClassVar[bool] = False  # it fills a circular aperture, and follows a circular source
    is_fixed: ClassVar[bool] = False  # its positions are given and its amplitudes are free, or else the reverse

    @property
    def is_line(self) -> bool:
        return False

    @property
    def fold(self) -> int:
        """How many times the positions must repeat around the centre."""
        return 1

    def positions_wl(self) -> tuple[RealArray, RealArray]:
        """(x, y) of the fixed positions, if there are any."""
        return np.empty(0), np.empty(0)

    def in_words(self) -> str:
        raise NotImplementedError


class InRings(_Arrangement):
    """Equal amplitudes on evenly filled circles. A design file says this by having no `geometry`."""

    kind: Literal["rings"] = "rings"
    in_rings = is_circular = True

    def in_words(self) -> str:
        return "Concentric rings of equal amplitude"


class Free(_Arrangement):
    """Equal amplitudes anywhere in the aperture."""

    kind: Literal["free"]
    is_circular = True
    symmetry: Annotated[Count, Field(ge=1, le=MAX_SYMMETRY)] = 1  # the layout repeats so many times around its centre

    @property
    def fold(self) -> int:
        return self.symmetry

    def in_words(self) -> str:
        return "Free positions of equal amplitude" + f", with {self.symmetry}-fold symmetry" * (self.symmetry > 1)


class _Fixed(_Arrangement):
    is_fixed = True

    @property
    def is_line(self) -> bool:
        return not self.positions_wl()[1].any()


class Linear(_Fixed):
    """An evenly spaced line along x, with free amplitudes."""

    kind: Literal["linear"]
    elements: Side
    spacing_wl: Pitch

    def positions_wl(self) -> tuple[RealArray, RealArray]:
        return centred(self.elements, self.spacing_wl), np.zeros(self.elements)

    def in_words(self) -> str:
        return f"A line of {self.elements} elements, {self.spacing_wl:g} λ apart, with free amplitudes"


class Grid(_Arrangement):
    """A rectangle of evenly spaced elements, with free amplitudes. x runs fastest."""

    kind: Literal["grid"]
    is_fixed = True
    columns: Side
    rows: Side
    spacing_wl: Pitch

    def positions_wl(self) -> tuple[RealArray, RealArray]:
        x_wl, y_wl = np.meshgrid(centred(self.columns, self.spacing_wl), centred(self.rows, self.spacing_wl))
        return x_wl.ravel(), y_wl.ravel()

    def in_words(self) -> str:
        return f"A grid of {self.columns} by {self.rows} elements, {self.spacing_wl:g} λ apart, with free amplitudes"


class Positions(_Fixed):
    """Elements anywhere, with free amplitudes. They are a line if every y is 0."""

    kind: Literal["positions"]
    x_wl: Coordinates
    y_wl: Coordinates

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len(self.x_wl) != len(self.y_wl):
            raise ValueError("has x_wl and y_wl of different lengths; give both for each element")
        return self

    def positions_wl(self) -> tuple[RealArray, RealArray]:
        return np.array(self.x_wl), np.array(self.y_wl)

    def in_words(self) -> str:
        return f"{len(self.x_wl)} given positions, with free amplitudes"


class SparseLinear(_Arrangement):
    """Equal amplitudes at free positions along x, within the aperture radius of the centre."""

    kind: Literal["sparse-linear"]
    rule: Literal["median", "barycentre"] = "median"  # where an unrefined taper puts an element in its cell

    @property
    def is_line(self) -> bool:
        return True

    def in_words(self) -> str:
        return "A sparse line of equal amplitude"


Stated = Annotated[Linear | Grid | Positions | SparseLinear | Free, Field(discriminator="kind")]
