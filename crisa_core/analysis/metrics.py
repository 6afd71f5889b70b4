"""Figures of merit, read off an envelope."""

import numpy as np

from ..model import IntArray, Mask
from .envelope import Envelope

_NOISE_DB, _SHOULDER_DB = 1e-3, 5.0


def _inside(envelope: Envelope, mask: Mask) -> IntArray:
    return np.flatnonzero(np.isfinite(mask.lower(envelope.theta_deg)))


def _flanks(envelope: Envelope, mask: Mask) -> tuple[IntArray, IntArray]:
    """Indices that run from the highest level in the coverage to either end of the envelope."""
    inside = _inside(envelope, mask)
    peak = inside[envelope.mean_db[inside].argmax()]
    return np.arange(peak, -1, -1), np.arange(peak, len(envelope.theta_deg))


def sidelobe_db(envelope: Envelope, mask: Mask) -> float | None:
    """The highest level past the first dip on either side of the coverage, against the peak.

    A dip on the beam's own shoulder does not count.
    """
    inside, high = _inside(envelope, mask), envelope.high_db
    lobes = []
    for flank in high[inside[0] :: -1], high[inside[-1] :]:
        falling = np.flatnonzero(
            (flank < np.maximum.accumulate(flank) - _NOISE_DB) & (flank < high[inside].max() - _SHOULDER_DB)
        )
        flank = flank[falling[0] :] if len(falling) else flank[:0]
        rising = np.flatnonzero(flank > np.minimum.accumulate(flank) + _NOISE_DB)
        if len(rising):
            lobes.append(flank[rising[0] :].max())
    return float(max(lobes) - high.max()) if lobes else None


def beamwidth_deg(envelope: Envelope, mask: Mask) -> float | None:
    """The width between the half-power points outside the coverage's peak, on the mean over φ."""
    # Power is nearly straight where it halves, so it interpolates well.
    power, theta = 10 ** (envelope.mean_db / 10), envelope.theta_deg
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
