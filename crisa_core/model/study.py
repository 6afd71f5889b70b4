"""What a study of tolerances asks, and what it finds in words."""

from typing import Annotated

from pydantic import Field

from . import conditions as sizes
from .conditions import Conditions
from .limits import MAX_BEAMS
from .values import Checked, Count

LONGEST_SENTENCE = 800

Sentence = Annotated[str, Field(max_length=LONGEST_SENTENCE)]


class Study(Checked):
    """Trial conditions under the names of their flags. Each that is not zero replaces the design's own."""

    bits: sizes.PhaseBits | None = None
    phase_error_deg: sizes.PhaseErrorDeg = 0.0
    amplitude_error_db: sizes.AmplitudeErrorDb = 0.0
    position_error_wl: sizes.PositionErrorWl = 0.0
    failed_percent: sizes.FailedPercent = 0.0
    trials: Annotated[Count, Field(ge=1, le=5000)] = 100  # Monte Carlo trials
    seed: Annotated[Count, Field(ge=0, le=2**53)] = 0
    band_percent: sizes.BandPercent = 0.0
    scan_deg: sizes.ScanDeg = 0.0

    def laid_over(self, own: Conditions) -> Conditions:
        """A design's own conditions, with these in their place."""
        errors = {
            "phase_deg": self.phase_error_deg,
            "amplitude_db": self.amplitude_error_db,
            "position_wl": self.position_error_wl,
            "failed_percent": self.failed_percent,
        }
        others = {"band_percent": self.band_percent, "scan_deg": self.scan_deg, "phase_bits": self.bits}
        changed = own.errors.model_copy(update={name: size for name, size in errors.items() if size})
        return own.model_copy(update={name: size for name, size in others.items() if size} | {"errors": changed})

    @property
    def sets_trials(self) -> bool:
        """Whether the number of trials or their seed was given."""
        return bool(self.model_fields_set & {"trials", "seed"})


class Finding(Checked):
    text: Sentence
    passes: bool
    is_remark: bool = False  # on the studies, and not one of them


class Findings(Checked):
    """What a report and a verdict need to know of the studies, and of a solver's far fields."""

    asked: Study
    lines: Annotated[tuple[Finding, ...], Field(max_length=10 + MAX_BEAMS)]

    @property
    def passes(self) -> bool:
        """Whether every study passed."""
        return all(line.passes for line in self.lines)
