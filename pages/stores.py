"""Results that the browser hands back to be drawn. Like all that comes from it, they are checked first."""

from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from .services import MAX_BEAMS, Count, Number

Curve = Annotated[list[Number], Field(max_length=20_000)]
Curves = Annotated[list[Curve], Field(min_length=1, max_length=MAX_BEAMS)]


class Figures(BaseModel):
    margin_db: Number
    min_directivity_dbi: Number


class TradeoffPoint(Figures):
    elements: Count
    meets: bool


class Tradeoff(BaseModel):
    points: Annotated[list[TradeoffPoint], Field(max_length=1000)]
    elements: Count  # of the layout on show


class SweepPoint(Figures):
    at: Number


class Spread(BaseModel):
    theta_deg: Curve
    p5_db: Curves
    p50_db: Curves
    p95_db: Curves


class _Errors(BaseModel):
    cut: Spread


class Findings(BaseModel):
    design: object = None
    errors: _Errors | None = None
    band: Annotated[list[SweepPoint], Field(max_length=100)] = []
    scan: Annotated[list[SweepPoint], Field(max_length=100)] = []


class _Column(BaseModel):
    flipped: Annotated[list[Count], Field(max_length=1000)]
    layout: object


class Columns(BaseModel):
    """The layouts of the pinned sources, and the comparison that they were made for."""

    compared: object = None
    layouts: Annotated[list[_Column], Field(max_length=4)] = []


class SizePoint(BaseModel):
    size_wl: Number  # the aperture's radius, or a horn's diameter; of a mix, the mean
    mix_wl: Annotated[list[Number], Field(max_length=100)] = []  # the diameters of a mix
    elements: Count | None = None  # None where no layout was found
    min_directivity_dbi: Number | None = None


class Sizes(BaseModel):
    points: Annotated[list[SizePoint], Field(max_length=100)]
    now_wl: Number
    shown: SizePoint | None = None  # the layout on show, if it meets and has one such size
    smallest_wl: Number | None = None  # the least radius of a continuous source that meets the mask


_Curve = Annotated[list[Number], Field(max_length=2000)]


class FarField(BaseModel):
    """As a `Comparison` has it."""

    theta_deg: _Curve
    solver_dbi: tuple[_Curve, _Curve]
    own_dbi: tuple[_Curve, _Curve]
    difference_dbi: _Curve
    note: str

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len({len(each) for each in (self.theta_deg, *self.solver_dbi, *self.own_dbi, self.difference_dbi)}) > 1:
            raise ValueError("has curves of different lengths; load it again")
        return self
