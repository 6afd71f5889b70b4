"""A solver's far field of the whole array: its verdict, and how it differs from CRISA's own pattern.

The far field is taken as the pattern of a single element, so that the usual verdict judges it.
"""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.envelope import Pattern
from ..analysis.verdict import judge_as_drawn, refuse_unjudgeable
from ..io.columns import Units
from ..io.patterns.hemisphere import Hemisphere, hemisphere
from ..io.patterns.reader import SAME_FREQUENCY, ReadPattern, read_patterns
from ..io.patterns.thinning import behind_field
from ..model import (
    ComplexArray,
    Compliance,
    Conditions,
    Design,
    Gridded,
    InputError,
    Layout,
    Part,
    Polarisation,
    RealArray,
    Report,
    power_db,
    rounded,
    sine,
)
from ..model.polarisation import basis
from ..model.study import LONGEST_SENTENCE, Finding
from ..requirements.hardware import as_radiated, hardware_of

# With fewer samples than this to a lobe, a file may miss the peaks.
_LEAST_SAMPLES_PER_LOBE = 4
# Levels are compared in dB down to this far under the peak.
_BEAM_DB = 3.0
_MOST_DRAWN_ANGLES = 600


class _WholeArray(Gridded):
    radius_wl: float
    co_polar: Gridded | None  # where the file has both fields, and the design's element a polarisation
    polarisation: Polarisation | None

    @property
    def polarisation_in_use(self) -> Polarisation | None:
        return self.polarisation

    def field_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike, part: Part = "total") -> RealArray:
        if part == "total" or self.co_polar is None:
            return super().field_at(theta_deg, phi_deg, part)
        co = self.co_polar.field_at(theta_deg, phi_deg)
        return co if part == "co" else np.sqrt(np.maximum(super().field_at(theta_deg, phi_deg) ** 2 - co**2, 0))

    def vectors_at(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> ComplexArray:
        return np.stack([self.field_at(theta_deg, phi_deg, part) for part in ("co", "cross")], axis=-1)[..., None]

    @property
    def detail_wl(self) -> float:
        return self.radius_wl


@dataclass(frozen=True)
class Comparison:
    """Of one beam, unsteered at the design's frequency. Levels are in dBi, counting the front half-space."""

    origin: str
    meets: bool
    margin_db: float
    own_margin_db: float  # CRISA's, under the same conditions
    beam_difference_db: float  # the greatest, in the beam
    error_db: float  # the rms difference of the two fields over the sky, against the peak
    compliance: tuple[Compliance, ...]
    notes: tuple[str, ...]
    # At each θ: the least and the greatest over φ of the solver's and of CRISA's, and the greatest difference of field.
    theta_deg: list[float]
    solver_dbi: list[list[float]]
    own_dbi: list[list[float]]
    difference_dbi: list[float]

    def summary(self) -> str:
        """In words."""
        verdict = f"The solver's far field {'meets' if self.meets else 'misses'}, unsteered at the design's frequency."
        own = f"Its margin is {self.margin_db:.2f} dB, and CRISA's {self.own_margin_db:.2f} dB."
        apart = (
            f"The two differ by up to {self.beam_difference_db:.2f} dB in the beam, and over the sky by a field of "
            f"{self.error_db:.1f} dB rms from the peak."
        )
        return " ".join(
            [verdict, own, *(row.shortfall for row in self.compliance if row.shortfall), apart, *self.notes]
        )

    def finding(self, beam: int, beams: int) -> Finding:
        """For the verdict and the report. It is of this beam, counted from 0, of so many."""
        whose = f" of beam {beam + 1}" if beams > 1 else ""
        outcome = f"The solver's far field{whose} {'meets' if self.meets else 'misses'} the design"
        sentences = [f"{outcome}, with a margin of {self.margin_db:.2f} dB, unsteered at the design's frequency."]
        sentences += [row.shortfall for row in self.compliance if row.shortfall]
        return Finding(text=" ".join(sentences)[:LONGEST_SENTENCE], passes=self.meets)

    def to_dict(self) -> dict[str, Any]:
        """As JSON values."""
        return asdict(self)


def _read(content: bytes, units: Units) -> ReadPattern:
    """The readers speak of an element."""
    try:
        return next(read_patterns(content, units))
    except InputError as refusal:
        refusal.args = (str(refusal).replace("element pattern", "far field"),)
        raise


def _notes(design: Design, layout: Layout, read: ReadPattern) -> list[str]:
    notes = [each.replace("element's", "far field's") for each in read.assumed]
    if (
        design.frequency_ghz
        and abs((read.frequency_ghz or design.frequency_ghz) / design.frequency_ghz - 1) > SAME_FREQUENCY
    ):
        notes.append(f"It is for {read.frequency_ghz:g} GHz, but the design is at {design.frequency_ghz:g} GHz.")
    lobe_deg = np.degrees(1 / (2 * max(layout.radius_wl, 0.5)))
    if read.pattern.step_deg > lobe_deg / _LEAST_SAMPLES_PER_LOBE:
        notes.append(
            f"Its steps of {read.pattern.step_deg:.3g}° in θ may miss the peaks of lobes {lobe_deg:.2g}° wide, "
            "so its margin may be too high."
        )
    return notes


def _in_dbi(level_db: RealArray, theta_deg: RealArray, phi_deg: RealArray) -> RealArray:
    """From levels, [φ, θ]."""
    gaps_deg = np.diff(phi_deg, append=phi_deg[0] + 360)
    mean = (gaps_deg + np.roll(gaps_deg, 1)) / 720 @ 10 ** (level_db / 10)
    return level_db - power_db(np.trapezoid(mean * sine(theta_deg), np.radians(theta_deg)) / 2)


def _on_its_grid(pattern: Hemisphere, peak: float) -> dict[str, Any]:
    """The fields of a `grid` element, with this power at 0 dB."""
    level_db = pattern.level_db + power_db(pattern.peak / peak)
    angles_deg = {"theta_deg": tuple(pattern.theta_deg.tolist()), "phi_deg": tuple(pattern.phi_deg.tolist())}
    return angles_deg | {"level_db": tuple(map(tuple, level_db.tolist()))}


def _judged(design: Design, layout: Layout, beam: int, read: ReadPattern) -> Report:
    """Only its rows of the beam mean anything."""
    pattern, samples = read.pattern, read.samples
    polarisation = None if samples.xy is None else design.element_for(beam).polarisation_in_use
    co_polar = None
    if polarisation and samples.xy is not None:
        co = hemisphere(replace(samples, power=np.abs(samples.xy @ basis(polarisation)[0]) ** 2 + 1e-300))
        co_polar = Gridded.model_construct(**_on_its_grid(co, pattern.peak))
    whole_array = _WholeArray.model_construct(
        **_on_its_grid(pattern, pattern.peak),
        behind_db=tuple(map(tuple, behind_field(pattern).get("behind_db", ()))),
        radius_wl=layout.radius_wl,
        co_polar=co_polar,
        polarisation=polarisation,
    )
    own_beam = design.beams[beam] if polarisation else design.beams[beam].model_copy(update={"min_xpd_db": None})
    # Its one amplifier has the power of all, and its loss includes what their ports reflect.
    own_w = design.amplifier_for(beam).power_w
    power_w = own_w and own_w * layout.full_power_elements(beam)
    loss_db = design.amplifier.loss_db + float(hardware_of(design).mismatch_db(layout, layout.weights(beam), 1.0))
    amplifier = design.amplifier.model_copy(update={"power_w": power_w, "loss_db": loss_db})
    changes = {"element": whole_array, "feeds": (), "beams": (own_beam,), "amplifier": amplifier}
    return judge_as_drawn(
        design.uncoupled().model_copy(update=changes), Layout.of(np.zeros(1), np.zeros(1), np.ones(1))
    )


def compare_far_field(design: Design, layout: Layout, beam: int, content: bytes, units: Units) -> Comparison:
    """`content` is a file with the far field of this beam, counted from 0. Raises InputError, or AmbiguousInput."""
    refuse_unjudgeable(design, layout)
    read = _read(content, units)
    theta_deg, phi_deg = read.pattern.theta_deg, read.pattern.phi_deg
    nominal = design.fed_by(layout.feed).under(Conditions(pointing_deg=design.conditions.pointing_deg))
    own_report = judge_as_drawn(nominal, layout).beams[beam]

    report = _judged(nominal, layout, beam, read)

    directions = np.outer(np.exp(1j * np.radians(phi_deg)), sine(theta_deg))
    own_db = Pattern(as_radiated(nominal, layout), nominal.element_for(beam), beam).level_db(directions)
    solver_dbi, own_dbi = (_in_dbi(each, theta_deg, phi_deg) for each in (read.pattern.level_db, own_db))
    difference = 10 ** (solver_dbi / 20) - 10 ** (own_dbi / 20)
    mean_square = np.trapezoid((difference**2).mean(axis=0) * sine(theta_deg), np.radians(theta_deg))
    drawn = slice(None, None, 1 + len(theta_deg) // _MOST_DRAWN_ANGLES)

    def extremes(level_dbi: RealArray) -> list[list[float]]:
        return [each[drawn].round(3).tolist() for each in (level_dbi.min(axis=0), level_dbi.max(axis=0))]

    return Comparison(
        origin=read.origin,
        meets=report.beams[0].meets,
        margin_db=report.margin_db,
        own_margin_db=own_report.margin_db,
        beam_difference_db=rounded(np.abs(solver_dbi - own_dbi)[own_dbi > own_dbi.max() - _BEAM_DB].max()),
        error_db=rounded(power_db(mean_square) - own_dbi.max()),
        compliance=tuple(row for row in report.compliance if row.beam),
        notes=tuple(_notes(design, layout, read)),
        theta_deg=theta_deg[drawn].tolist(),
        solver_dbi=extremes(solver_dbi),
        own_dbi=extremes(own_dbi),
        difference_dbi=extremes(power_db(difference**2))[1],
    )
