"""How a design arranges its elements."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from . import shapes
from .compliance import Compliance
from .layout import Layout
from .limits import MAX_FITTED_ELEMENTS, MAX_PANEL_ELEMENTS, MAX_RADIUS_WL, MAX_SYMMETRY
from .values import Checked, Count, Number, RealArray

Side = Annotated[Count, Field(ge=1, le=MAX_FITTED_ELEMENTS)]
Pitch = Annotated[Number, Field(ge=0.05, le=MAX_RADIUS_WL)]
Coordinates = Annotated[
    tuple[Annotated[Number, Field(ge=-MAX_RADIUS_WL, le=MAX_RADIUS_WL)], ...],
    Field(min_length=1, max_length=MAX_PANEL_ELEMENTS),
]


def centred(count: int, spacing_wl: float) -> RealArray:
    """So many evenly spaced coordinates about 0, (count,)."""
    return (np.arange(count) - (count - 1) / 2) * spacing_wl


class _Arrangement(Checked):
    """What the rest of the program may ask of a geometry without knowing its kind."""

    # These flags, and `is_line`, tell kinds apart. They are for `model/` and `arrays/`.
    in_rings: ClassVar[bool] = False
    is_circular: ClassVar[bool] = False  # it fills a circular aperture, and follows a circular source
    is_fixed: ClassVar[bool] = False  # its positions are given and its amplitudes are free, or else the reverse

    # The fields of the design that limit where its elements go. A design must state them.
    limited_by: ClassVar[tuple[str, ...]] = ("aperture_radius_wl", "min_spacing_wl")
    # The `geometry` of a design file that can do all that this one can, and more.
    freer: ClassVar[dict[str, Any] | None] = None
    all_of_its_kind: ClassVar[str] = "Arrays of this size"  # what a proof of infeasibility covers, in words

    @property
    def is_line(self) -> bool:
        return False

    @property
    def dimensions(self) -> int:
        """1 for a line, which is judged only in the plane that holds it; else 2."""
        return 1 if self.is_line else 2

    @property
    def radius_in_words(self) -> str:
        """What `aperture_radius_wl` is to this geometry."""
        return "half length" if self.is_line else "radius"

    @property
    def coordinate_name(self) -> str:
        """What its continuous source is a function of."""
        return "x" if self.is_line else "radius"

    @property
    def fold(self) -> int:
        """How many times the positions must repeat around the centre."""
        return 1

    def positions_wl(self) -> tuple[RealArray, RealArray]:
        """(x, y) of the fixed positions, if there are any."""
        return np.empty(0), np.empty(0)

    def shape_rows(self, layout: Layout) -> list[Compliance]:
        """Whether a layout has this geometry's shape."""
        raise NotImplementedError

    def assumptions(self, layout: Layout) -> list[str]:
        """What `shape_rows` had to leave unchecked, in words."""
        return []

    def in_words(self) -> str:
        """For a report."""
        raise NotImplementedError


class InRings(_Arrangement):
    """Equal amplitudes on evenly filled circles. A design file says this by having no `geometry`."""

    kind: Literal["rings"] = "rings"
    in_rings = True
    is_circular = True
    freer: ClassVar[dict[str, Any]] = {"kind": "free"}

    def shape_rows(self, layout: Layout) -> list[Compliance]:
        return [shapes.in_even_rings(layout)] if layout.ring.any() else []

    def assumptions(self, layout: Layout) -> list[str]:
        if len(layout) == 1 or layout.ring.all():
            return []
        return ["The layout names no rings, so its elements were free to lie anywhere."]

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

    def shape_rows(self, layout: Layout) -> list[Compliance]:
        return [shapes.symmetric(layout, self.symmetry)] if self.symmetry > 1 else []

    def in_words(self) -> str:
        symmetry = f", with {self.symmetry}-fold symmetry" if self.symmetry > 1 else ""
        return f"Free positions of equal amplitude{symmetry}"


class _Fixed(_Arrangement):
    is_fixed = True
    limited_by = ()
    all_of_its_kind = "Any excitations of these elements"

    @property
    def is_line(self) -> bool:
        _, y_wl = self.positions_wl()
        return not y_wl.any()

    def shape_rows(self, layout: Layout) -> list[Compliance]:
        if self.is_line and (off_the_line := shapes.on_a_line(layout)):
            return off_the_line
        return [shapes.on_sites(layout, *self.positions_wl())]


class Linear(_Fixed):
    """An evenly spaced line along x, with free amplitudes."""

    kind: Literal["linear"]
    elements: Side
    spacing_wl: Pitch

    def positions_wl(self) -> tuple[RealArray, RealArray]:
        return centred(self.elements, self.spacing_wl), np.zeros(self.elements)

    def in_words(self) -> str:
        return f"A line of {self.elements} elements, {self.spacing_wl:g} λ apart, with free amplitudes"


class Grid(_Fixed):
    """A panel of evenly spaced elements, with free amplitudes. x runs fastest."""

    kind: Literal["grid"]
    columns: Side
    rows: Side
    spacing_wl: Pitch
    lattice: Literal["square", "triangular"] = "square"  # in a triangular one, every other row is shifted by a half
    outline: Literal["rectangular", "round"] = "rectangular"  # a round one is the largest disc within the rectangle

    @property
    def is_line(self) -> bool:
        """Even a single row is judged over the whole half-space."""
        return False

    @property
    def is_product(self) -> bool:
        """Whether it is the product of two lines."""
        return self.lattice == "square" and self.outline == "rectangular"

    def positions_wl(self) -> tuple[RealArray, RealArray]:
        is_triangular = self.lattice == "triangular"
        row_pitch = np.sqrt(3) / 2 if is_triangular else 1
        x, y = np.meshgrid(centred(self.columns, 1), centred(self.rows, row_pitch))
        x += is_triangular * (np.arange(self.rows)[:, None] % 2 - 0.5) / 2
        radius = min(self.columns, row_pitch * self.rows) / 2
        is_kept = np.hypot(x, y) <= (max(radius, np.hypot(x, y).min()) if self.outline == "round" else np.inf)
        return self.spacing_wl * x[is_kept], self.spacing_wl * y[is_kept]

    def in_words(self) -> str:
        panel = f"{self.columns} by {self.rows} elements, {self.spacing_wl:g} λ apart"
        cut = f", cut round to {len(self.positions_wl()[0])}" if self.outline == "round" else ""
        return f"A {'triangular ' * (self.lattice == 'triangular')}grid of {panel}{cut}, with free amplitudes"


class Positions(_Fixed):
    """Elements anywhere, with free amplitudes. They are a line if every y is 0."""

    kind: Literal["positions"]
    x_wl: Coordinates
    y_wl: Coordinates

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len(self.x_wl) != len(self.y_wl):
            raise ValueError("has x_wl and y_wl of different lengths; give both for each element")
        if self.is_line and len(self.x_wl) > MAX_FITTED_ELEMENTS:
            raise ValueError(
                f"has {len(self.x_wl)} elements, past the limit of {MAX_FITTED_ELEMENTS} for a line; use fewer"
            )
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

    def shape_rows(self, layout: Layout) -> list[Compliance]:
        return shapes.on_a_line(layout)

    def in_words(self) -> str:
        return "A sparse line of equal amplitude"


Stated = Annotated[Linear | Grid | Positions | SparseLinear | Free, Field(discriminator="kind")]
