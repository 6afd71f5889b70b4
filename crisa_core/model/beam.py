"""A beam: its mask, its regions and its floors."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, SerializerFunctionWrapHandler, create_model, model_serializer, model_validator

from .floors import FLOOR_FIELDS, Floor, StatedLevels
from .limits import MAX_BEAMS, MAX_LEVEL_DB, MAX_REGIONS
from .mask import NO_BOUND, SAME_ANGLE_DEG, Mask
from .messages import validated
from .polarisation import Polarisation
from .ratios import RATIOS, PowerRatio
from .regions import Region
from .templates import one_sided
from .values import Count, Name, Number, RealArray

Theta = Annotated[Number, Field(ge=0, le=90)]
Phi = Annotated[Number, Field(ge=-360, le=360)]
Level = Annotated[Number, Field(ge=-MAX_LEVEL_DB, le=MAX_LEVEL_DB)]
DensityUnit = Literal["dBW/4 kHz", "dBW/40 kHz", "dBW/MHz"]
DENSITY_UNITS = get_args(DensityUnit)
_Share = Annotated[Number, Field(gt=0, le=100)]


if TYPE_CHECKING:
    _MaskWithRatios = Mask
else:
    _FIELDS = {name: ((_Share if kind.unit == "%" else Level) | None, None) for name, kind in RATIOS.items()}
    _MaskWithRatios = create_model("MaskWithRatios", __base__=Mask, **_FIELDS)


class Beam(_MaskWithRatios):
    """On a plane, unless it is in rings, the mask may be steered, notched, or the product of two.

    A beam with regions may do without the lower bound, or without both.
    """

    name: Name = ""
    made_from: Name = ""  # the rule or the link that a template took its points from
    # Beams that have one are on at once, and share the amplifiers' power. Those of one colour interfere.
    colour: Annotated[Count, Field(ge=1, le=MAX_BEAMS)] | None = None
    # "db": the pattern may stand at any level against the bounds. "dbi": they bound its directivity.
    level_unit: Literal["db", "dbi"] = "db"
    # With one, bounds in dB are an EIRP density, and the lower one is the density that the link needs.
    density_unit: DensityUnit | None = None
    min_directivity_dbi: StatedLevels | None = None
    min_eirp_dbw: StatedLevels | None = None
    # The upper bound holds only within this angle of boresight, wherever the beam is steered.
    field_of_view_deg: Annotated[Number, Field(ge=0.1, le=90)] | None = None
    polarisation: Polarisation | None = None  # that which its lower bounds are on; by default the element's own
    steer_deg: tuple[Theta, Phi] | None = None  # the axis from which the bounds' angles are measured
    notches: Annotated[tuple[tuple[Theta, Phi, Theta, Level], ...], Field(max_length=50)] = ()  # (θ, φ, radius, dB)
    mask_y: Mask | None = None  # bounds along y, which add in dB to those along x
    regions: Annotated[tuple[Region, ...], Field(max_length=MAX_REGIONS)] = ()

    @model_validator(mode="before")
    @classmethod
    def _excuse_bounds(cls, data: object) -> object:
        if not (isinstance(data, dict) and data.get("regions")):
            return data
        excused = ["lower_db"] if "lower_db" in data else ["lower_db", "upper_db"]
        return dict.fromkeys(excused, NO_BOUND) | data

    @model_serializer(mode="wrap")
    def _leave_out_missing_bounds(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {name: value for name, value in handler(self).items() if value or name not in Mask.model_fields}

    @model_validator(mode="after")
    def _check_regions(self) -> Self:
        needs_service = any(each.isolation_db is not None or each.clearance_deg for each in self.regions)
        if (needs_service or not self.has_mask) and not any(each.is_served for each in self.regions):
            raise ValueError("serves no region; give one a floor, min_gain_dbi or min_eirp_dbw")
        if self.colour and not any(each.is_served for each in self.regions):
            raise ValueError("has a colour, which is for a beam that serves a region on the Earth; remove it")
        if not self.colour and any(each.min_ci_db is not None for each in self.regions):
            raise ValueError("has min_ci_db but no colour, so nothing interferes with it; give it a colour")
        if not self.has_mask and not self.is_round:
            raise ValueError("has steer_deg, notches or mask_y, which need both bounds; add them, or remove those")
        for floor in () if self.has_mask else self.floors:
            instead = "min_eirp_dbw" if floor.is_eirp else "min_gain_dbi"
            raise ValueError(f"has {floor.field}, which needs a lower bound; give a region {instead} instead")
        for name in "field_of_view_deg", "density_unit":
            if getattr(self, name) and not self.has_mask:
                raise ValueError(f"has {name}, which needs both bounds; add them, or remove it")
        if self.density_unit and self.level_unit == "dbi":
            raise ValueError("has a density_unit, but its bounds are in dBi; remove one of them")
        return self

    @property
    def floors(self) -> list[Floor]:
        """Those that it states over its mask's coverage."""
        return [Floor(field, levels) for field in FLOOR_FIELDS if (levels := getattr(self, field)) is not None]

    def upper_in_view(self, theta_deg: ArrayLike) -> RealArray:
        is_in_view = np.abs(theta_deg) <= (self.field_of_view_deg or 90) + SAME_ANGLE_DEG
        return np.where(is_in_view | (not self.is_round), self.upper(theta_deg), np.inf)

    @property
    def has_mask(self) -> bool:
        """Whether it has both bounds. An upper bound alone is held like a region, over the whole sky."""
        return bool(self.lower_db)

    @property
    def ratios(self) -> tuple[PowerRatio, ...]:
        """Those that it states."""
        return tuple(kind(value) for name, kind in RATIOS.items() if (value := getattr(self, name)) is not None)

    def without_ratios(self) -> "Beam":
        """With its mask, its regions and its floor alone."""
        return self.model_copy(update=dict.fromkeys(RATIOS))

    def is_single_direction(self) -> bool:
        return (
            self.has_mask
            and super().is_single_direction()
            and (self.mask_y is None or self.mask_y.is_single_direction())
        )

    @property
    def axis_deg(self) -> tuple[float, float]:
        """θ and φ of the axis from which the bounds' angles are measured."""
        return self.steer_deg or (0.0, 0.0)

    def about_boresight(self) -> "Beam":
        """Unsteered and without notches. Of a separable mask, the side of its x axis that reaches further."""
        # The field of view stays about boresight, so it does not turn with the mask.
        bounds: dict[str, Any] = {"field_of_view_deg": None} if self.steer_deg or self.mask_y else {}
        if self.mask_y:
            middle_deg = sum(self.coverage_deg()) / 2
            shifted = {
                name: [(float(np.clip(angle - middle_deg, -90, 90)), level) for angle, level in points]
                for name, points in self
                if name in Mask.model_fields
            }
            bounds |= dict(one_sided(validated(Mask, shifted)))
        return self.model_copy(update={"steer_deg": None, "notches": (), "mask_y": None} | bounds)

    @property
    def is_round(self) -> bool:
        """Whether the mask is the same at every φ."""
        return not (self.steer_deg or self.notches or self.mask_y)

    def as_shape(self) -> "Beam":
        """With a free level, and with no EIRP, which depends on a count.

        Of bounds in dBi, only the least directivity that they ask for is kept, as a floor.
        """
        beam = self.model_copy(update={"min_eirp_dbw": None}) if self.min_eirp_dbw is not None else self
        if self.level_unit == "db":
            return beam
        masks = [self, self.mask_y] if self.mask_y else [self]
        least_dbi = sum(min(level for _, level in mask.lower_db) for mask in masks)
        floor_dbi = beam.floors[0].shifted(0, least_dbi) if beam.floors else least_dbi
        return beam.model_copy(update={"level_unit": "db", "min_directivity_dbi": floor_dbi})
