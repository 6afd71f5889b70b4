"""How the user wants the results drawn. It comes from the browser or a caller, so it is checked."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from ..model import Count, Design, InputError, Mask, Number, Ruler, sine, validated
from ..requirements.masks import mask_of
from ..requirements.operating import OperatingPoint
from ..requirements.space import space_of

_OPTIONS = "theta_deg", "log_theta", "floor_db", "unit", "cuts_deg", "frequency", "scan", "azimuth_deg", "surface"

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


def view_for(design: Design, beam: int, **options: object) -> View:
    """Of a whole mask, with some fields as a caller wants them. Raises InputError."""
    if unknown := options.keys() - {*_OPTIONS, "top_db"}:
        raise InputError(f"A figure has no option {unknown.pop()!r:.40}; choose from {', '.join(_OPTIONS)}.")
    whole: dict[str, object] = {"mm_per_wl": design.ruler.mm_per_wl}
    if design.beams[beam].has_mask:
        profile = mask_of(design, beam).profile()
        top_db = profile.bounds.top_db()
        lowest_db = min(top_db - 10, *(level for _, level in profile.bounds.upper_db))
        whole |= {
            "theta_deg": (profile.first_deg, 90),
            "top_db": top_db,
            "floor_db": max(lowest_db - top_db - 15, -200),
        }
    return validated(View, whole | options)
