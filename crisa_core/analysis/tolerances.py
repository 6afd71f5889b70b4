"""Will a layout survive being built? Quantised phases, random errors, a band of frequencies, and scan."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ..model import (
    Checked,
    Conditions,
    Count,
    Design,
    Errors,
    Layout,
    Listener,
    Number,
    Progress,
    RealArray,
    Report,
    Result,
    power_db,
    sine,
)
from ..numerics.workers import Mapper
from ..requirements.directions import cut_angles
from ..requirements.operating import OperatingPoint
from . import quantise
from .field import cut_field
from .flight import operated
from .verdict import check, standing

_TRIALS_PER_BATCH = 10
_BAND_POINTS = 9
_SCAN_POINTS = 6


class Tolerances(Checked):
    """The errors are standard deviations of independent normal errors at each element."""

    bits: Annotated[Count, Field(ge=1, le=16)] | None = None
    phase_error_deg: Annotated[Number, Field(ge=0, le=180)] = 0.0
    amplitude_error_db: Annotated[Number, Field(ge=0, le=20)] = 0.0
    position_error_wl: Annotated[Number, Field(ge=0, le=1)] = 0.0  # along x and along y
    failed_percent: Annotated[Number, Field(ge=0, le=90)] = 0.0
    trials: Annotated[Count, Field(ge=1, le=5000)] = 100
    seed: Annotated[Count, Field(ge=0, le=2**53)] = 0
    band_percent: Annotated[Number, Field(ge=0, le=100)] = 0.0  # the whole width
    scan_deg: Annotated[Number, Field(ge=0, le=80)] = 0.0

    @property
    def has_errors(self) -> bool:
        return any([self.phase_error_deg, self.amplitude_error_db, self.position_error_wl, self.failed_percent])


@dataclass(frozen=True)
class Point:
    """The worst beam's figures at one value of whatever is varied."""

    at: float
    margin_db: float
    min_directivity_dbi: float
    meets: bool  # every beam keeps its mask and its floor on directivity

    @classmethod
    def of(cls, at: float, report: Report) -> "Point":
        return cls(at, report.margin_db, report.min_directivity_dbi, all(beam.meets for beam in report.beams))


def quantised(design: Design, layout: Layout, bits: int) -> tuple[Result, Result]:
    """(with plainly rounded phases, with the best phases found)."""
    plain, tuned = (
        Result(each, check(design, each)) for each in (layout.quantised(bits), quantise.optimised(design, layout, bits))
    )
    return plain, max(plain, tuned, key=lambda each: standing(design, each))


def built(layout: Layout, errors: Tolerances, trial: int) -> Layout:
    """One seeded copy with random errors. An element's errors are the same for every beam."""
    rng = np.random.default_rng([errors.seed, trial])
    x, y, gain, phase = rng.normal(size=(4, len(layout)))
    amplitude = layout.amplitude * 10 ** (errors.amplitude_error_db * gain / 20)
    # A failed element keeps a trace of field, so that even a wholly dead array has a pattern to judge.
    amplitude = amplitude * np.where(100 * rng.random(len(layout)) < errors.failed_percent, 1e-6, 1)
    x_wl, y_wl = layout.x_wl + errors.position_error_wl * x, layout.y_wl + errors.position_error_wl * y
    return Layout(x_wl, y_wl, amplitude, layout.phase_deg + errors.phase_error_deg * phase, layout.ring, layout.feed)


def _trial(
    design: Design, layout: Layout, errors: Tolerances, theta_deg: RealArray, trial: int
) -> tuple[bool, float, RealArray]:
    copy = built(layout, errors, trial)
    report = check(design, copy)
    cuts = [np.abs(cut_field(copy, design.element, theta_deg, 0, beam=beam)) ** 2 for beam in range(len(design.beams))]
    return all(beam.meets for beam in report.beams), report.margin_db, np.array(cuts, np.float32)


def monte_carlo(
    design: Design, layout: Layout, errors: Tolerances, mapper: Mapper = map, progress: Listener = lambda _: None
) -> dict[str, Any]:
    """The share of builds whose beams all meet, their margins, and the spread of each beam's cut at φ = 0, in mask
    dB.
    """
    theta_deg = cut_angles(layout.radius_wl, design.element, 8 if layout.radius_wl < 40 else 4)
    outcomes: list[tuple[bool, float, RealArray]] = []
    for start in range(0, errors.trials, _TRIALS_PER_BATCH):
        progress(Progress(start / errors.trials, f"Random build {start + 1} of {errors.trials}"))
        outcomes += mapper(
            partial(_trial, design, layout, errors, theta_deg),
            range(start, min(start + _TRIALS_PER_BATCH, errors.trials)),
        )
    passed, margins_db, powers = map(np.array, zip(*outcomes, strict=True))
    nominal = check(design, layout)
    offsets_db = np.array([[beam.mask_offset_db] for beam in nominal.beams])
    tightest_deg = min(nominal.beams, key=lambda beam: beam.margin_db).tightest_upper_deg
    sizes = {"phase_deg": errors.phase_error_deg, "amplitude_db": errors.amplitude_error_db}
    sizes |= {"position_wl": errors.position_error_wl, "failed_percent": errors.failed_percent}
    variances = Errors().model_copy(update=sizes).variances(abs(float(sine(tightest_deg))) + 1e-3)
    curves = [*np.percentile(powers, [5, 50, 95], axis=0), powers.mean(axis=0)]
    return {
        "trials": errors.trials,
        "yield": float(passed.mean()),
        "shares": {name: round(float(each / sum(variances.values())), 3) for name, each in variances.items()},
        "margin_db": dict(
            zip(("p5", "p50", "p95"), np.percentile(margins_db, [5, 50, 95]).round(3).tolist(), strict=True)
        ),
        "cut": {"theta_deg": theta_deg.round(4).tolist()}
        | {
            name: (power_db(curve) + offsets_db).round(3).tolist()
            for name, curve in zip(("p5_db", "p50_db", "p95_db", "mean_db"), curves, strict=True)
        },
    }


def at_frequency(design: Design, layout: Layout, offset_percent: float) -> Point:
    """The hardware stays as it is: phases hold, while positions and a circular element grow in wavelengths."""
    ratio = 1 + offset_percent / 100
    scaled = design.model_copy(update={"element": design.element.at_frequency(ratio)})
    return Point.of(offset_percent, check(scaled, operated(layout, OperatingPoint(ratio))))


def under_scan(design: Design, layout: Layout, scan_deg: float) -> Point:
    """The worst of any steering out to this angle."""
    return Point.of(scan_deg, check(design.under(Conditions(scan_deg=scan_deg)), layout))


def assess(
    design: Design, layout: Layout, asked: Tolerances, mapper: Mapper = map, progress: Listener = lambda _: None
) -> tuple[Layout, dict[str, Any]]:
    """(the layout as it would be built, JSON values with a section for each study that was asked for).

    Each study stands alone, whatever conditions the design has.
    """
    design = design.under(Conditions())
    found: dict[str, Any] = {}
    if asked.bits:
        progress(Progress(0.0, "Quantising the phases"))
        plain, best = quantised(design, layout, asked.bits)
        unquantised_db, layout = check(design, layout).margin_db, best.layout
        found["quantised"] = {
            "bits": asked.bits,
            "unquantised_margin_db": unquantised_db,
            "rounded_margin_db": plain.report.margin_db,
            "margin_db": best.report.margin_db,
            "meets": best.report.meets,
        }
    if asked.has_errors:
        found["errors"] = monte_carlo(design, layout, asked, mapper, progress)
    sweeps = {
        "band": (at_frequency, np.linspace(-0.5, 0.5, _BAND_POINTS) * asked.band_percent),
        "scan": (under_scan, np.linspace(0, asked.scan_deg, _SCAN_POINTS)),
    }
    for name, (judge, values) in sweeps.items():
        if values.any():
            progress(Progress(0.95, f"Sweeping the {name}"))
            found[name] = [asdict(point) for point in mapper(partial(judge, design, layout), values.round(6).tolist())]
    return layout, found
