"""Is "meets" ever contradicted? Generated designs with two conditions or more, judged again by plain sums.

The sums use random builds and exported tables, at random steerings that no verdict has used.
"""

import csv
import io
import time
from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from numpy.random import Generator
from scipy.stats import binomtest

from crisa_core import Design, Layout
from crisa_core.analysis.tables import table_for
from crisa_core.io.exports import export
from crisa_core.model import ComplexArray
from crisa_core.model.tuning import TUNING
from crisa_core.pipeline import tuned_synthesis

from . import direct
from .generator import generate, with_conditions
from .measure import header, row

_DESIGNS = 30
_FIRST_SEED = 300
# Plain sums over builds grow with the fourth power of the radius.
_WIDEST_RADIUS_WL = 12
_STEERINGS = 12
_STEERINGS_FOR_BUILDS = 4
_BUILDS = 60
_ROUNDING_DB = 0.005

_Steered = tuple[complex, ComplexArray]  # a steering as u + jv, and the weights of its exported table


def _designs() -> Iterator[Design]:
    for seed in count(_FIRST_SEED):
        design = with_conditions(generate(seed), seed, fewest_bits=3)
        if design.aperture_radius_wl <= _WIDEST_RADIUS_WL and len(design.conditions.in_words()) >= 2:
            yield design


def _exported(design: Design, layout: Layout, rng: Generator) -> list[_Steered]:
    """Three in four are on the rim."""
    scan_deg = design.conditions.scan_deg
    tables = []
    for number in range(_STEERINGS if scan_deg else 1):
        theta_deg = scan_deg * (rng.random() if number % 4 == 3 else 1)
        phi_deg = 360 * rng.random()
        _, content = export("phases", design, layout, table=table_for(design, layout, (theta_deg, phi_deg)))
        phase_deg = np.array([float(each["phase_deg"]) for each in csv.DictReader(io.StringIO(content.decode()))])
        shift = np.sin(np.radians(theta_deg)) * np.exp(1j * np.radians(phi_deg))
        tables.append((complex(shift), np.exp(1j * np.radians(phase_deg))))
    return tables


def _ratios(design: Design, frequencies: int) -> list[float]:
    return sorted(set(1 + design.conditions.band_percent / 200 * np.linspace(-1, 1, frequencies)))


def _build_passes(design: Design, layout: Layout, tables: list[_Steered], rng: Generator) -> bool:
    errors = design.conditions.errors
    gain, phase, x, y = rng.normal(size=(4, len(layout)))
    spoil = 10 ** (errors.amplitude_db * gain / 20) * np.exp(1j * np.radians(errors.phase_deg * phase))
    spoil *= 100 * rng.random(len(layout)) >= errors.failed_percent
    position_wl = layout.position_wl + errors.position_wl * (x + 1j * y)
    return all(
        direct.figures(design, position_wl, weights * spoil, ratio, shift).meets(design, 0)
        for shift, weights in tables
        for ratio in _ratios(design, 2)
    )


def _audit(design: Design, layout: Layout) -> tuple[float, str, bool]:
    """(the least margin of any table, the yield in words, whether either contradicts "meets")."""
    rng = np.random.default_rng(len(layout))
    tables = _exported(design, layout, rng)
    found = [
        direct.figures(design, layout.position_wl, weights, ratio, shift)
        for shift, weights in tables
        for ratio in _ratios(design, 3)
    ]
    margin_db = min(each.margin_db for each in found)
    is_contradicted = not all(each.meets(design, _ROUNDING_DB) for each in found)
    if not design.conditions.has_errors:
        return margin_db, "", is_contradicted
    passed = sum(_build_passes(design, layout, tables[:_STEERINGS_FOR_BUILDS], rng) for _ in range(_BUILDS))
    most_percent = 100 * binomtest(passed, _BUILDS).proportion_ci().high
    return margin_db, f"{passed} of {_BUILDS}", is_contradicted or most_percent < design.conditions.errors.yield_percent


def audit() -> None:
    header("Design", "Conditions", "Elements", "Verdict", "Seconds", "Least margin by sums", "Builds that pass", "")
    met = contradicted = 0
    for design in islice(_designs(), _DESIGNS):
        start = time.perf_counter()
        # A miss puts nothing to the test, so the search does not persist after one.
        result = tuned_synthesis(design, TUNING.brief(1), effort="quick")
        cells = [design.name, "; ".join(result.report.conditions), len(result.layout), result.state]
        cells.append(time.perf_counter() - start)
        if not result.report.meets:
            row(*cells, "", "", "")
            continue
        margin_db, builds, is_contradicted = _audit(design, result.layout)
        met += 1
        contradicted += is_contradicted
        row(*cells, f"{margin_db:.3f}", builds, "CONTRADICTED" if is_contradicted else "")
    print(f'\nOf {_DESIGNS} designs, {met} meet, and plain sums contradict "meets" in {contradicted}.')
