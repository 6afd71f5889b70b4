"""How the user wants the results drawn. It comes from the browser, so it is checked."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from .services import Count, Design, Mask, Number, OperatingPoint, Ruler, sine, space_of, validated

Angle = Annotated[Number, Field(ge=-90, le=90)]


class View(BaseModel):
    model_config = ConfigDict(frozen=True)

    beam: Count = 0
    axis: Literal["x", "y"] = "x"  # of a separable mask
    zoom: Literal["beam", "ripple", "full", "place"] = "beam"
    theta_deg: tuple[Angle, Angle] = (0, 90)
    log_theta: bool = False
    top_db: Annotated[Number, Field(ge=-300, le=300)] = 0  # the level of the beam in its mask
    floor_db: Annotated[Number, Field(ge=-200, le=-1)] = -45  # against that level
    unit: Literal["mask", "dbi"] = "mask"
    cuts_deg: Annotated[tuple[Number, ...], Field(max_length=8)] = (0, 45, 90)
    envelope: bool = True
    overlay: bool = True
    surface: bool = False
    disc: bool = False  # the uv plot shows every visible direction
    limit: bool = False  # the best source of the whole aperture is drawn too
    mm_per_wl: Annotated[Number, Field(gt=0)] | None = None
    # The operating point on show, as shares of the band's half and of the scan.
    frequency: Annotated[Number, Field(ge=-1, le=1)] = 0
    scan: Annotated[Number, Field(ge=-1, le=1)] = 0
    azimuth_deg: Annotated[Number, Field(ge=0, le=360)] = 0
    framing: Count = 0  # rises when the axes should forget the user's own zoom

    @property
    def ruler(self) -> Ruler:
        return Ruler(self.mm_per_wl)

    def log_range_deg(self, mask: Mask) -> tuple[float, float] | None:
        """Of the θ axis, if that is logarithmic. It starts well inside the mask's first corner."""
        start_deg, end_deg = self.theta_deg
        if not self.log_theta or start_deg < 0 or end_deg <= 0:
            return None
        return start_deg or min([end_deg, *(angle for angle in mask.corners_deg() if angle > 0)]) / 4, end_deg

    def operating_point(self, design: Design) -> OperatingPoint:
        turn = space_of(design).towards(self.azimuth_deg)
        shift = complex(sine(self.scan * design.conditions.scan_deg) * turn)
        return OperatingPoint(1 + self.frequency * design.conditions.half_band, shift)


def parse_view(data: object) -> View:
    return validated(View, data or {}, "view")


def beam_of(design: Design, beam: object) -> int:
    """The selected beam, which for a moment may be one that was just removed."""
    return beam if type(beam) is int and 0 <= beam < len(design.beams) else 0
