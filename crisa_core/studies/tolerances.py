"""A study: the verdict on a layout under trial conditions, with sweeps that show what each of them does alone."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..analysis.monte_carlo import MonteCarlo, built_powers, draw
from ..analysis.radiator import operated, radiator_of
from ..analysis.size import refuse_oversize
from ..analysis.tables import coded_layouts
from ..analysis.verdict import judge_as_drawn, judge_with_trials, standing
from ..model import (
    Conditions,
    Design,
    InputError,
    Layout,
    Listener,
    Progress,
    Report,
    Result,
    part_of,
    power_db,
    sine,
    unheard,
)
from ..model.study import Study
from ..model.tuning import TUNING
from ..numerics.workers import Mapper
from ..pipeline import tuned_synthesis
from ..requirements.compiled import requirements_of
from ..requirements.consistency import refuse_contradictory_requirements, refuse_steered_regions
from ..requirements.directions import cut_angles
from ..requirements.hardware import hardware_of
from ..requirements.operating import OperatingPoint
from ..requirements.placement import is_isophoric
from .prices import MarginPrice, margin_prices

_BAND_POINTS = 9
_SCAN_POINTS = 6
_PERCENTILES = {"p5": 5, "p50": 50, "p95": 95}


@dataclass(frozen=True)
class SweepPoint:
    """The worst beam's figures at one value of whatever is varied."""

    at: float
    margin_db: float
    min_directivity_dbi: float
    meets: bool  # every beam keeps its mask and its floor on directivity

    @classmethod
    def of(cls, at: float, report: Report, *, is_sound: bool = True) -> "SweepPoint":
        meets = is_sound and all(beam.meets for beam in report.beams)
        return cls(at, report.margin_db, report.min_directivity_dbi, meets)


class Studied(NamedTuple):
    design: Design  # under the trial conditions
    layout: Layout  # with any trial bits, its phases are on their grid
    report: Report | None  # under all of those conditions at once; None if nothing was asked
    contradiction: str  # why no layout could meet them, if that is so
    sections: dict[str, Any]  # JSON values, as docs/formats.md lists them
    prices: dict[str, MarginPrice]  # of each condition, by its field


def _contradiction(design: Design) -> str:
    try:
        refuse_contradictory_requirements(design)
    except InputError as refusal:
        return str(refusal)
    return ""


def _coded(design: Design, layout: Layout) -> list[Layout]:
    """As `coded_layouts`. Regions get new phases with the positions held. Raises InputError if they cannot."""
    if not design.has_regions:
        return coded_layouts(design, layout)
    if not is_isophoric(layout):
        raise InputError.of("bits", "can be tried on regions only with equal amplitudes; round the phases yourself.")
    as_drawn = design.under(design.conditions.without("errors"))
    held = tuned_synthesis(as_drawn, TUNING, effort="quick", workers=1, start=layout, hold_positions=True)
    return [layout.quantised(design.conditions.phase_bits), held.layout]


def _quantised(design: Design, layout: Layout, unrounded: Report) -> tuple[Layout, dict[str, Any]]:
    """(the layout with the best codes that were found, the section that compares them)."""
    plain, tuned = (Result(each, judge_as_drawn(design, each)) for each in _coded(design, layout))
    best = max(plain, tuned, key=partial(standing, design))
    return best.layout, {
        "bits": design.conditions.phase_bits,
        "unquantised_margin_db": unrounded.margin_db,
        "rounded_margin_db": plain.report.margin_db,
        "margin_db": best.report.margin_db,
        "meets": best.report.meets,
    }


def _price_of_bits(unrounded: Report, report: Report) -> MarginPrice:
    """Of rounding the layout's own phases, and then those of each steering."""
    rounded_db = min(report.margin_db, report.tables.margin_db) if report.tables else report.margin_db
    misses = not all(beam.meets for beam in report.beams) or bool(report.tables and report.tables.misses)
    return MarginPrice(unrounded.margin_db - rounded_db, misses and all(beam.meets for beam in unrounded.beams))


def _built_cuts(design: Design, layout: Layout, report: Report, asked: Study) -> dict[str, Any]:
    """The spread of each beam's cut at φ = 0 over the trials, in mask dB, at the design's frequency and unscanned."""
    theta_deg = cut_angles(layout.radius_wl, design.element, 8 if layout.radius_wl < 40 else 4)
    draws = draw(layout, design.conditions.errors, asked.trials, asked.seed)
    curves: dict[str, Any] = {f"{name}_db": [] for name in [*_PERCENTILES, "mean"]}
    for beam, case in enumerate(requirements_of(design).cases):
        powers = built_powers(radiator_of(case, layout, beam), sine(theta_deg) + 0j, draws)
        levels = [*np.percentile(powers, list(_PERCENTILES.values()), axis=1), powers.mean(axis=1)]
        for rows, level in zip(curves.values(), levels, strict=True):
            rows.append((power_db(level) + report.beams[beam].mask_offset_db).round(3).tolist())
    return {"theta_deg": theta_deg.round(4).tolist()} | curves


def _errors(design: Design, layout: Layout, report: Report, trials: MonteCarlo, asked: Study) -> dict[str, Any]:
    tightest_deg = min(report.beams, key=lambda beam: beam.margin_db).tightest_upper_deg
    # An error of place scatters nothing to boresight, which would leave no share to give.
    variances = design.conditions.errors.variances(abs(float(sine(tightest_deg))) + 1e-3)
    return {
        "trials": asked.trials,
        "yield": float(trials.passes.mean()),
        "shares": {name: round(float(each / sum(variances.values())), 3) for name, each in variances.items()},
        "margin_db": {name: round(float(np.percentile(trials.margin_db, at)), 3) for name, at in _PERCENTILES.items()},
        "cut": _built_cuts(design, layout, report, asked),
    }


def _only_pointing(design: Design) -> Conditions:
    """A sweep drops every other condition. This one is a part of where the regions lie."""
    return Conditions(pointing_deg=design.conditions.pointing_deg)


def at_frequency(design: Design, layout: Layout, offset_percent: float) -> SweepPoint:
    """The hardware stays as it is: phases hold, while positions and apertures grow in wavelengths."""
    ratio = 1 + offset_percent / 100
    radiating = hardware_of(design).as_radiated(layout, OperatingPoint(ratio))
    report = judge_as_drawn(
        design.retuned(ratio).under(_only_pointing(design)), operated(radiating, OperatingPoint(ratio))
    )
    return SweepPoint.of(offset_percent, report)


def under_scan(design: Design, layout: Layout, scan_deg: float) -> SweepPoint:
    """The worst of any exact steering out to this angle."""
    scanned = design.under(Conditions(scan_deg=scan_deg, scan_angles=design.conditions.scan_angles))
    return SweepPoint.of(scan_deg, judge_as_drawn(scanned, layout), is_sound=not _contradiction(scanned))


def study(design: Design, layout: Layout, asked: Study, mapper: Mapper = map, progress: Listener = unheard) -> Studied:
    """Judges a layout under the trial conditions, and makes the sweeps on `mapper`. Raises InputError."""
    design = design.fed_by(layout.feed)
    design = design.under(asked.laid_over(design.conditions))
    if not (asked.laid_over(Conditions()).in_words() or (asked.sets_trials and design.conditions.has_errors)):
        return Studied(design, layout, None, "", {}, {})
    if asked.scan_deg:
        refuse_steered_regions(design, "scan_deg")
    refuse_oversize(design, layout, asked.trials)
    sections: dict[str, Any] = {}
    unrounded = None
    if asked.bits:
        progress(Progress(0.0, "Choosing the codes"))
        unrounded = judge_as_drawn(design, layout)
        layout, sections["quantised"] = _quantised(design, layout, unrounded)
    report, trials = judge_with_trials(design, layout, asked.trials, asked.seed, part_of(progress, 0.2, 0.8))
    prices = margin_prices(design, layout, report, trials)
    if unrounded or report.tables:
        prices["phase_bits"] = _price_of_bits(unrounded or report, report)
    if trials:
        sections["errors"] = _errors(design, layout, report, trials, asked)
    sweeps = {
        "band": (at_frequency, np.linspace(-0.5, 0.5, _BAND_POINTS) * asked.band_percent),
        "scan": (under_scan, np.linspace(0, asked.scan_deg, _SCAN_POINTS)),
    }
    for name, (judge, values) in sweeps.items():
        if values.any():
            progress(Progress(0.8, f"Sweeping the {name}"))
            points = mapper(partial(judge, design, layout), values.round(6).tolist())
            sections[name] = [asdict(point) for point in points]
    return Studied(design, layout, report, _contradiction(design), sections, prices)
