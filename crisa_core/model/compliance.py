"""How far one requirement is met."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "upper", "lower", "ripple", "margin", "directivity",  # of a beam's pattern
    "spacing", "radius", "keep_out", "shape", "amplitude", "phase_bits",  # of the hardware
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
    span_deg: tuple[float, float] | None = None  # the stretch of the mask
    angle_deg: float | None = None  # where in that stretch it is worst

    def figure(self, value: float) -> str:
        """One of its numbers, with the unit."""
        digits = {"dB": ".2f", "dBi": ".2f", "λ": ".4g"}.get(self.unit, ".3g")
        gap = "" if self.unit in ("", "°") else " "
        return f"{value + 0.0:{digits}}{gap}{self.unit}"

    def summary(self) -> str:
        figures = f"required {self.figure(self.required)}, achieved {self.figure(self.achieved)}"
        place = f" ({self.where})" if self.where else ""
        return f"{'meets ' if self.meets else 'MISSES'}  {self.requirement}: {figures}{place}"
