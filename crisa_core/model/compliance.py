"""How far one requirement is met."""

from dataclasses import dataclass
from typing import Literal, SupportsFloat

# Numbers in files are rounded, so a limit on a length may be passed by this much.
TOLERANCE_WL = 5e-5

Kind = Literal[
    "upper", "lower", "ripple", "margin", "density", "region", "ratio", "reflection",  # of a beam's pattern
    "directivity", "eirp",  # its floors
    "spacing", "radius", "keep_out", "shape", "feeds", "amplitude", "phase_bits",  # of the hardware
    "band", "scan", "tables", "yield",  # under the conditions
]  # fmt: skip


@dataclass(frozen=True)
class Compliance:
    """A row of the compliance table."""

    kind: Kind
    requirement: str  # in words
    required: float
    achieved: float  # at its worst
    unit: str
    margin: float  # how far `achieved` is on the good side of `required`
    meets: bool
    where: str = ""  # in words
    shortfall: str = ""  # the verdict's sentence; empty if it is met, or if another row tells of the same miss
    beam: int | None = None  # counted from 1
    span_deg: tuple[float, float] | None = None  # the segment of the mask
    angle_deg: float | None = None  # where in that segment it is worst
    region: int | None = None  # of the beam's regions, counted from 1
    place_deg: tuple[float, float] | None = None  # where on the Earth it is worst: longitude and latitude
    # Under a band or a scan, for a bound or a floor: the operating point, and for an upper bound the direction.
    towards_deg: tuple[float, float] | None = None  # θ and φ from boresight
    steering_deg: tuple[float, float] | None = None
    frequency_percent: float | None = None

    def figure(self, value: float) -> str:
        """One of its numbers, with the unit."""
        digits = ".2f" if self.unit.startswith("dB") else ".4g" if self.unit == "λ" else ".3g"
        gap = "" if self.unit in ("", "°") else " "
        return f"{value + 0.0:{digits}}{gap}{self.unit}"

    def summary(self) -> str:
        """The row as one line of text."""
        figures = f"required {self.figure(self.required)}, achieved {self.figure(self.achieved)}"
        place = f" ({self.where})" if self.where else ""
        return f"{'meets ' if self.meets else 'MISSES'}  {self.requirement}: {figures}{place}"


def length_row(
    kind: Kind, requirement: str, required_wl: float, achieved_wl: float, clearance_wl: float, miss: str
) -> Compliance:
    """A row for a limit on a length. `miss` is the sentence that it gets if the clearance is negative."""
    required_wl = round(required_wl, 5)
    achieved_wl = round(achieved_wl, 5)
    if clearance_wl >= -TOLERANCE_WL:
        return Compliance(kind, requirement, required_wl, achieved_wl, "λ", round(max(clearance_wl, 0.0), 5), True)
    return Compliance(kind, requirement, required_wl, achieved_wl, "λ", round(clearance_wl, 5), False, shortfall=miss)


def none_allowed_row(
    kind: Kind, requirement: str, found: SupportsFloat, miss: str, unit: str = "", tolerance: float = 0
) -> Compliance:
    """A row for something of which there must be none. `miss` is the sentence that it gets if some is found."""
    if float(found) <= tolerance:
        return Compliance(kind, requirement, 0, 0, unit, 0, True)
    amount = round(float(found), 5)
    return Compliance(kind, requirement, 0, amount, unit, -amount, False, shortfall=miss)
