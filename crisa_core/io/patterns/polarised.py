"""Fits the series of a `polarised` element to a file's complex fields."""

from typing import Any

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ...model import NEPERS_PER_DB, ComplexArray, RealArray
from ...model.field_series import MAX_ORDER, MAX_TERMS, Harmonics, series_at
from ...model.polarisation import NAMES, basis, strongest
from .field_grid import FieldGrid
from .hemisphere import Hemisphere
from .samples import Samples

# The series is rounded to the coarsest of these shares of the peak field that keeps the file's rows within this.
_UNITS = 3e-4, 1e-4, 3e-5, 1e-5, 3e-6
_TOLERANCE_DB = 0.02
_TELLING_FIELD = 0.03
_MOST_NUMBERS = 4000
_FEW_NUMBERS = 500  # a series that is no longer than this has no need of the coarsest
# Past this error, or this difference between the rows from the levels interpolated alone, the phases are of no use.
_WORST_DB = 0.5
_WORST_BETWEEN = 0.1  # of the peak field
_WIDEST_STEP_DEG = 10.001
_NULL_AT_BORESIGHT = 0.1  # of the peak field
_PURE_SHARE = 0.8  # of the power at boresight
_TOTAL_ONLY = "so only its total power is used, and its polarisation is not judged."


def _rounded(orders: list[int], terms: ComplexArray, unit: float) -> Harmonics:
    """From Chebyshev terms, (terms, orders, 2). Each row ends at its last term that is not zero."""
    rows = []
    for index, order in enumerate(orders):
        for component in 0, 1:
            own = np.trim_zeros(np.round(terms[:, index, component] / unit), "b")
            rows += [(component, order, *own.view(float).astype(int).tolist())] if len(own) else []
    return tuple(rows)


def _worst_error_db(harmonics: Harmonics, unit: float, grid: FieldGrid) -> float:
    """At the file's own angles: the field that is wrong, against the total there or against a low level."""
    is_in_front = grid.theta_deg <= 90
    true = grid.xy[is_in_front]
    wrong = np.linalg.norm(unit * series_at(harmonics, grid.theta_deg[is_in_front], grid.phi_deg) - true, axis=-1)
    return float((wrong / np.maximum(np.linalg.norm(true, axis=-1), _TELLING_FIELD)).max() / NEPERS_PER_DB)


def _series(grid: FieldGrid) -> tuple[Harmonics, float, float]:
    """(the shortest that is true enough, its unit, its error in dB)."""
    nodes = np.cos(np.pi * (np.arange(MAX_TERMS) + 0.5) / MAX_TERMS)
    orders, values = grid.harmonics(45 * (nodes + 1), MAX_ORDER)
    terms = scipy.fft.dct(values, axis=0) / MAX_TERMS
    terms[0] /= 2
    found: list[tuple[Harmonics, float, float]] = []
    is_short = sum(map(len, _rounded(orders, terms, _UNITS[1]))) <= _FEW_NUMBERS
    for unit in _UNITS[is_short:]:
        harmonics = _rounded(orders, terms, unit)
        if found and (sum(map(len, harmonics)) > _MOST_NUMBERS or found[-1][2] <= _TOLERANCE_DB):
            break
        found.append((harmonics, unit, _worst_error_db(harmonics, unit, grid)))
    # A longer series that is hardly truer only follows the file's noise.
    return next(each for each in found if each[2] <= max(_TOLERANCE_DB, 1.2 * min(it[2] for it in found)))


def _strays_between_rows(harmonics: Harmonics, unit: float, pattern: Hemisphere) -> bool:
    """A phase that turns too fast for the file's steps is interpolated wrongly, while its levels are not."""
    sizes: RealArray = np.linalg.norm(unit * series_at(harmonics, pattern.theta_deg, pattern.phi_deg), axis=-1)
    return bool(np.abs(sizes - 10 ** (pattern.level_db.T / 20)).max() > _WORST_BETWEEN)


def polarised_fields(samples: Samples, pattern: Hemisphere) -> tuple[dict[str, Any] | None, str]:
    """(the fields of a `polarised` element, or None if the samples can give none; a remark on that)."""
    if samples.xy is None:
        return None, ""
    whole = FieldGrid.of(samples)
    if whole is None or pattern.step_deg > _WIDEST_STEP_DEG:
        return None, f"The element's fields are not on a regular grid of several cuts in one frame, {_TOTAL_ONLY}"
    front = whole.half()
    centre_wl = front.phase_centre_wl().round(3) + 0.0
    grid = FieldGrid(front.theta_deg, front.phi_deg, front.about(centre_wl).xy / pattern.peak**0.5)
    at_boresight = grid.xy[0].mean(axis=0)
    if np.linalg.norm(at_boresight) < _NULL_AT_BORESIGHT:
        return None, f"The element has a null at boresight, {_TOTAL_ONLY}"
    harmonics, unit, worst_db = _series(grid)
    if worst_db > _WORST_DB or np.abs(centre_wl).max() > 1000 or _strays_between_rows(harmonics, unit, pattern):
        return None, f"The element's fields are too rough or too far apart to interpolate, {_TOTAL_ONLY}"
    polarisation = strongest(at_boresight)
    remarks = [f"The element's stored pattern may be out by {worst_db:.2g} dB."] * (worst_db > 2 * _TOLERANCE_DB)
    share = abs(basis(polarisation)[0] @ at_boresight) ** 2 / np.linalg.norm(at_boresight) ** 2
    if share < _PURE_SHARE:
        remarks.append(f"Only {100 * share:.0f} % of the element's power at boresight is {NAMES[polarisation]}.")
    fields = {"polarisation": polarisation, "phase_centre_wl": centre_wl.tolist(), "unit": unit, "harmonics": harmonics}
    return {"kind": "polarised", **fields}, " ".join(remarks)
