"""Drops the angles of a pattern that add nothing, so that it fits in a design file, a link and a browser."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...model import MAX_GRID_POINTS, MAX_TABLE_POINTS, IntArray, RealArray, power_db
from .hemisphere import BEHIND_DEG, Hemisphere

_TOLERANCE_DB = 0.008
_BEHIND_TOLERANCE_DB = 0.05
# Below this level the tolerance is one of field, and so it widens in dB.
_TELLING_DB = -30.0


def _error_db(level_db: RealArray, true_db: RealArray) -> RealArray:
    """How far apart two levels are. Far under the peak, it is their fields that count."""
    return np.abs(level_db - true_db) * 10 ** (np.minimum(np.maximum(level_db, true_db) - _TELLING_DB, 0) / 20)


def _straight_in_db(first_db: RealArray, last_db: RealArray, share: RealArray) -> RealArray:
    return first_db + share * (last_db - first_db)


def _straight_in_power(first_db: RealArray, last_db: RealArray, share: RealArray) -> RealArray:
    return power_db((1 - share) * 10 ** (first_db / 10) + share * 10 ** (last_db / 10))


def _needed(
    angles_deg: RealArray,
    rows_db: RealArray,
    join: Callable[[RealArray, RealArray, RealArray], RealArray],
    tolerance_db: float,
) -> IntArray:
    """Which rows to keep, by the rule of Douglas and Peucker: split each segment at its worst error."""
    kept = {0, len(angles_deg) - 1}
    segments = [(0, len(angles_deg) - 1)]
    while segments:
        first, last = segments.pop()
        share = (angles_deg[first : last + 1, None] - angles_deg[first]) / (angles_deg[last] - angles_deg[first])
        wrong_db = _error_db(join(rows_db[first], rows_db[last], share), rows_db[first : last + 1]).max(axis=1)
        if wrong_db.max() > tolerance_db:
            kept.add(worst := first + int(wrong_db.argmax()))
            segments += [(first, worst), (worst, last)]
    return np.array(sorted(kept))


def behind_field(pattern: Hemisphere) -> dict[str, Any]:
    """An element's `behind_db`, if it has one. Only its integral counts, so few points will do."""
    if pattern.behind_db is None:
        return {}
    kept = _needed(BEHIND_DEG, pattern.behind_db[:, None], _straight_in_db, _BEHIND_TOLERANCE_DB)
    return {"behind_db": np.column_stack([BEHIND_DEG, pattern.behind_db.round(2)])[kept].tolist()}


def element_fields(pattern: Hemisphere) -> tuple[dict[str, Any], str]:
    """(the fields of a `table` element, or of a `grid` if it varies with φ; a remark if detail had to go)."""
    level_db = pattern.level_db
    tolerance_db = _TOLERANCE_DB
    mean_db = power_db((10 ** (level_db / 10)).mean(axis=0))
    if _error_db(level_db, mean_db).max() <= 2 * _TOLERANCE_DB:
        level_db = (mean_db - mean_db.max())[None]
    closed_deg = np.append(pattern.phi_deg[: len(level_db)], pattern.phi_deg[0] + 360)
    while True:
        thetas = _needed(pattern.theta_deg, level_db.T, _straight_in_db, tolerance_db)
        phis = _needed(closed_deg, np.vstack([level_db, level_db[:1]]), _straight_in_power, tolerance_db)[:-1]
        if max(len(thetas), len(phis)) <= MAX_TABLE_POINTS and len(thetas) * len(phis) <= MAX_GRID_POINTS:
            break
        tolerance_db *= 2
    theta_deg = pattern.theta_deg[thetas].tolist()
    kept_db = (level_db[np.ix_(phis, thetas)].round(4 if len(phis) == 1 else 3) + 0.0).tolist()
    remark = f"The element pattern is too detailed to keep whole, and may be out by {2 * tolerance_db:.2g} dB."
    fields: dict[str, Any] = (
        {"kind": "table", "points_db": list(zip(theta_deg, kept_db[0], strict=True))}
        if len(phis) == 1
        else {"kind": "grid", "theta_deg": theta_deg, "phi_deg": pattern.phi_deg[phis].tolist(), "level_db": kept_db}
    )
    return fields, remark if tolerance_db > 2 * _TOLERANCE_DB else ""
