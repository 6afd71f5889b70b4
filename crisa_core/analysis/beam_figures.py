"""Figures of merit, read off an envelope.

Levels are 20 log10 |field| at rising angles, in degrees. The main lobe is the coverage, out to the first dip on either
side.
"""

import numpy as np

from ..model import IntArray, Mask, RealArray
from .envelope import Envelope

_NOISE_DB = 1e-3
_SHOULDER_DB = 5.0


def _inside(envelope: Envelope, mask: Mask) -> IntArray:
    return np.flatnonzero(np.isfinite(mask.lower(envelope.theta_deg)))


def _flanks(envelope: Envelope, mask: Mask) -> tuple[IntArray, IntArray]:
    """Indices that run from the highest level in the coverage to either end of the envelope."""
    inside = _inside(envelope, mask)
    peak = inside[envelope.mean_db[inside].argmax()]
    return np.arange(peak, -1, -1), np.arange(peak, len(envelope.theta_deg))


def _first_dip(flank_db: RealArray, peak_db: float) -> int | None:
    """The index at which a flank of the beam first rises again. A dip on the beam's own shoulder does not count."""
    has_fallen = (flank_db < np.maximum.accumulate(flank_db) - _NOISE_DB) & (flank_db < peak_db - _SHOULDER_DB)
    if not has_fallen.any():
        return None
    start = int(has_fallen.argmax())
    has_risen = flank_db[start:] > np.minimum.accumulate(flank_db[start:]) + _NOISE_DB
    return start + int(has_risen.argmax()) if has_risen.any() else None


def main_lobe_deg(envelope: Envelope, mask: Mask) -> tuple[float, float]:
    """The angles just past the first dip on either side of the coverage; ∓inf on a side that has none."""
    inside = _inside(envelope, mask)
    peak_db = envelope.high_db[inside].max()
    before = _first_dip(envelope.high_db[inside[0] :: -1], peak_db)
    after = _first_dip(envelope.high_db[inside[-1] :], peak_db)
    return (
        -np.inf if before is None else float(envelope.theta_deg[inside[0] - before]),
        np.inf if after is None else float(envelope.theta_deg[inside[-1] + after]),
    )


def sidelobe_db(envelope: Envelope, mask: Mask) -> float:
    """The highest level outside the main lobe, against the peak; -inf if there is none."""
    first_deg, last_deg = main_lobe_deg(envelope, mask)
    lobes_db = envelope.high_db[(envelope.theta_deg <= first_deg) | (envelope.theta_deg >= last_deg)]
    return float(lobes_db.max(initial=-np.inf) - envelope.high_db.max())


def beamwidth_deg(envelope: Envelope, mask: Mask) -> float | None:
    """The width between the half-power points outside the coverage's peak, on the mean over φ."""
    # Power is nearly straight where it halves, so it interpolates well.
    power = 10 ** (envelope.mean_db / 10)
    theta = envelope.theta_deg
    flanks = _flanks(envelope, mask)
    half = power[flanks[0][0]] / 2
    edges: list[float | None] = []
    for flank in flanks:
        # A dip within the coverage is ripple, and not the beam's edge.
        last_in_beam = np.flatnonzero(np.isin(flank, _inside(envelope, mask)) & (power[flank] >= half))[-1]
        below = last_in_beam + np.flatnonzero(power[flank[last_in_beam:]] < half)
        pair = flank[[below[0], below[0] - 1]] if len(below) else None
        edges.append(None if pair is None else float(np.interp(half, power[pair], theta[pair])))
    inner, outer = edges
    if outer is None:
        return None
    if inner is None:
        # An envelope starts at boresight, and the lobe carries on through it to the other side.
        return 2 * outer if theta[0] == 0 else None
    return outer - inner
