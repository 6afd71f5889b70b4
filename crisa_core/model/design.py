"""A design: everything that a layout must satisfy."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from .element import Element, Isotropic
from .errors import InputError
from .limits import MAX_BEAMS, MAX_RADIUS_WL
from .mask import Mask
from .messages import validated
from .values import Checked, Name, Number

FORMAT_VERSION = 1

Radius = Annotated[Number, Field(ge=0, le=MAX_RADIUS_WL)]


class Beam(Mask):
    name: Name = ""
    min_directivity_dbi: Annotated[Number, Field(ge=-100, le=100)] | None = None


class SourceLimits(Checked):
    """Optional limits on the continuous source: the first two on pencil beams, Q on shaped ones."""

    hole_radius_wl: Radius = 0.0
    dynamic_range_db: Annotated[Number, Field(ge=0, le=100)] | None = None
    max_q: Annotated[Number, Field(ge=1e-4, le=1e6)] | None = None


class Design(Checked):
    """The contents of a design file. Build one with `parse_design` or `load_design`."""

    format: Literal["crisa-design"]
    version: Literal[1]
    name: Name = ""
    aperture_radius_wl: Annotated[Number, Field(ge=0.1, le=MAX_RADIUS_WL)]
    min_spacing_wl: Annotated[Number, Field(ge=0.01, le=MAX_RADIUS_WL)]
    element: Element = Isotropic()
    beams: Annotated[tuple[Beam, ...], Field(min_length=1, max_length=MAX_BEAMS)]
    frequency_ghz: Annotated[Number, Field(ge=1e-6, le=1e6)] | None = None
    keep_out_wl: Annotated[tuple[tuple[Radius, Radius], ...], Field(max_length=100)] = ()
    spare_margin_db: Annotated[Number, Field(ge=0, le=20)] = 0.0
    common_range_wl: tuple[Radius, Radius] | None = None  # outside it, beams may have rings of their own
    source: SourceLimits = SourceLimits()

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        for index, beam in enumerate(self.beams):
            if (first := beam.corners_deg()[0]) < 0:
                raise ValueError(f"beams[{index}] has a point at {first:g}°; a ring mask runs from 0 to 90°")
        for inner, outer in self.keep_out_wl:
            if inner >= outer:
                raise ValueError(f"keep_out_wl has the band [{inner:g}, {outer:g}]; put the smaller radius first")
        if not any(outer >= self.min_spacing_wl / 2 for _, outer in self.free_bands_wl()):
            raise ValueError(
                "aperture_radius_wl, min_spacing_wl and keep_out_wl leave no room for a ring; relax one of them"
            )
        if self.common_range_wl and not self.common_range_wl[0] < min(self.common_range_wl[1], self.aperture_radius_wl):
            raise ValueError(
                "common_range_wl is empty; give [inner, outer] with inner the smaller, within the aperture"
            )
        if self.source.hole_radius_wl >= self.aperture_radius_wl:
            raise ValueError("source.hole_radius_wl covers the aperture; make it less than aperture_radius_wl")
        return self

    def free_bands_wl(self) -> list[tuple[float, float]]:
        """The ranges of radius that may hold element centres, from the centre outwards."""
        bands, start = [], 0.0
        for inner, outer in sorted(self.keep_out_wl):
            if start < min(inner, self.aperture_radius_wl):
                bands.append((start, min(inner, self.aperture_radius_wl)))
            start = max(start, outer)
        if start < self.aperture_radius_wl:
            bands.append((start, self.aperture_radius_wl))
        return bands

    def to_dict(self) -> dict[str, Any]:
        """The design as JSON values, without the options that are not in use."""
        data = self.model_dump(mode="json", exclude_defaults=True)
        return data | {"element": self.element.model_dump(mode="json", exclude_none=True)}

    def replace(self, **changes: Any) -> "Design":
        """A checked copy with some fields changed."""
        return parse_design(self.to_dict() | changes)


def parse_design(data: object) -> Design:
    """Check the JSON values of a design file, apart from any saved layout. Raises InputError."""
    if not isinstance(data, dict) or data.get("format") != "crisa-design":
        raise InputError('This is not a design file: it must be a JSON object with "format": "crisa-design".')
    if type(data.get("version")) is not int or data["version"] != FORMAT_VERSION:
        raise InputError(
            f"version is {data.get('version')!r:.20}, but this CRISA reads version {FORMAT_VERSION}; "
            "correct it, or upgrade CRISA."
        )
    return validated(Design, {name: value for name, value in data.items() if name != "layout"})
