"""The conditions under which a layout must meet its design: band, scan, phase shifters, errors and pointing."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from .limits import MAX_PHASE_BITS
from .values import NEPERS_PER_DB, Checked, Count, Number, RealArray, sine

PhaseErrorDeg = Annotated[Number, Field(ge=0, le=180)]
AmplitudeErrorDb = Annotated[Number, Field(ge=0, le=20)]
PositionErrorWl = Annotated[Number, Field(ge=0, le=1)]  # along each axis
FailedPercent = Annotated[Number, Field(ge=0, le=90)]
BandPercent = Annotated[Number, Field(ge=0, le=100)]  # the whole width
ScanDeg = Annotated[Number, Field(ge=0, le=80)]
PhaseBits = Annotated[Count, Field(ge=1, le=MAX_PHASE_BITS)]


class Errors(Checked):
    """Independent normal errors at each element, as rms values, and dead elements."""

    phase_deg: PhaseErrorDeg = 0.0
    amplitude_db: AmplitudeErrorDb = 0.0
    position_wl: PositionErrorWl = 0.0
    failed_percent: FailedPercent = 0.0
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
        """Those that are not zero, in words."""
        sizes = {
            "° of phase": self.phase_deg,
            " dB of gain": self.amplitude_db,
            " λ of place": self.position_wl,
            " % dead": self.failed_percent,
        }
        return ", ".join(f"{size:g}{unit}" for unit, size in sizes.items() if size)


class Conditions(Checked):
    band_percent: BandPercent = 0.0
    scan_deg: ScanDeg = 0.0
    # A scanned beam's mask is read at the true angle from its axis, or in uv, where it broadens with the beam.
    scan_angles: Literal["true", "uv"] = "true"
    phase_bits: PhaseBits | None = None
    errors: Errors = Errors()
    pointing_deg: Annotated[Number, Field(ge=0, le=10)] = 0.0  # every region on the Earth grows by this

    @property
    def half_band(self) -> float:
        """From the design's frequency to either end of the band, as a share of it."""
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
        """Whether there is more than one operating point."""
        return bool(self.band_percent or self.scan_deg)

    @property
    def scans_in_true_angle(self) -> bool:
        """Whether steering squeezes the mask in uv, so that it slides over the array factor."""
        return bool(self.scan_deg) and self.scan_angles == "true"

    @property
    def has_errors(self) -> bool:
        """Whether any error is not zero."""
        return bool(self.errors.describe())

    @property
    def needs_monte_carlo(self) -> bool:
        """Whether a verdict rests on Monte Carlo trials."""
        return self.has_errors

    @property
    def is_checked_by_the_verdict(self) -> bool:
        """Whether a verdict tests all of them. Only a search's stand-in has errors that no trials test."""
        return self.needs_monte_carlo or not self.has_errors

    @property
    def rounds_steering(self) -> bool:
        """Whether each steering has a table of its own, rounded for the phase shifters."""
        return bool(self.phase_bits and self.scan_deg)

    @property
    def rounding_rms_rad(self) -> float:
        """Of a phase that is plainly rounded to the phase shifters' nearest step."""
        return 2 * np.pi / 2**self.phase_bits / 12**0.5 if self.phase_bits else 0.0

    def without(self, *names: str) -> "Conditions":
        """With the fields of these names at their defaults."""
        return self.model_copy(update={name: getattr(Conditions(), name) for name in names})

    def in_words(self) -> dict[str, str]:
        """Those that are in force, by field."""
        words = {}
        if self.band_percent:
            words["band_percent"] = f"a {self.band_percent:g} % band"
        if self.scan_deg:
            in_uv = " with the mask in uv" if self.scan_angles == "uv" else ""
            words["scan_deg"] = f"scan to {self.scan_deg:g}°{in_uv}"
        if self.phase_bits:
            words["phase_bits"] = f"{self.phase_bits}-bit phases"
        if self.pointing_deg:
            words["pointing_deg"] = f"a pointing error of {self.pointing_deg:g}°"
        if self.has_errors:
            words["errors"] = f"at least {self.errors.yield_percent:g} % yield with {self.errors.describe()}"
        return words
