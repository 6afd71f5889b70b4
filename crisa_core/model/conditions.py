"""The conditions under which a layout must meet its design: band, scan, phase shifters and build errors."""

from typing import Annotated

import numpy as np
from pydantic import Field

from .limits import MAX_PHASE_BITS
from .values import NEPERS_PER_DB, Checked, Count, Number, RealArray, sine


class Errors(Checked):
    """Independent normal errors at each element, as rms values, and dead elements."""

    phase_deg: Annotated[Number, Field(ge=0, le=45)] = 0.0
    amplitude_db: Annotated[Number, Field(ge=0, le=6)] = 0.0
    position_wl: Annotated[Number, Field(ge=0, le=0.1)] = 0.0  # along each axis
    failed_percent: Annotated[Number, Field(ge=0, le=50)] = 0.0
    yield_percent: Annotated[Number, Field(ge=1, le=99)] = 90.0

    def variances(self, u: RealArray | float) -> dict[str, RealArray | float]:
        """What each error scatters towards u, as a share of an element's own power."""
        return {
            "phase_deg": np.radians(self.phase_deg) ** 2,
            "amplitude_db": (self.amplitude_db * NEPERS_PER_DB) ** 2,
            "position_wl": (2 * np.pi * self.position_wl * u) ** 2,
            "failed_percent": self.failed_percent / (100 - self.failed_percent),
        }

    def noise(self, u: RealArray) -> RealArray:
        """The rms of the scattered field, over the root sum of squares of the excitations."""
        return np.sqrt(sum(self.variances(np.abs(u)).values()) + np.zeros(np.shape(u)))

    def describe(self) -> str:
        sizes = {"° of phase": self.phase_deg, " dB of gain": self.amplitude_db, " λ of place": self.position_wl}
        sizes["% dead"] = self.failed_percent
        return ", ".join(f"{size:g}{' ' * (unit[0] == '%')}{unit}" for unit, size in sizes.items() if size)


class Conditions(Checked):
    band_percent: Annotated[Number, Field(ge=0, le=60)] = 0.0  # the whole width
    scan_deg: Annotated[Number, Field(ge=0, le=80)] = 0.0
    phase_bits: Annotated[Count, Field(ge=1, le=MAX_PHASE_BITS)] | None = None
    errors: Errors = Errors()

    @property
    def half_band(self) -> float:
        return self.band_percent / 200

    @property
    def scan(self) -> float:
        """The widest steering, in u."""
        return float(sine(self.scan_deg))

    @property
    def reach(self) -> float:
        """How far out in u the array factor is ever seen."""
        return 1 + self.half_band + self.scan

    @property
    def moves_pattern(self) -> bool:
        return bool(self.band_percent or self.scan_deg)

    @property
    def has_errors(self) -> bool:
        return bool(self.errors.describe())

    def without(self, *names: str) -> "Conditions":
        return self.model_copy(update={name: getattr(Conditions(), name) for name in names})

    def in_words(self) -> dict[str, str]:
        """Those that are in force, by field."""
        words = {
            "band_percent": f"a {self.band_percent:g} % band" * bool(self.band_percent),
            "scan_deg": f"scan to {self.scan_deg:g}°" * bool(self.scan_deg),
            "phase_bits": f"{self.phase_bits}-bit phases" * bool(self.phase_bits),
            "errors": f"{self.errors.yield_percent:g} % yield with {self.errors.describe()}" * self.has_errors,
        }
        return {name: text for name, text in words.items() if text}
