"""Judges a mix of feeds by plain sums. It uses nothing of the product."""

import numpy as np

from tests import brute

_THETA = (np.arange(300) + 0.5) * np.pi / 600
_TURNS = np.exp(2j * np.pi * np.arange(360) / 360)
_SKY = np.outer(np.sin(_THETA), _TURNS)


def _over_the_sky(power):
    """Over 4π."""
    return power.mean(axis=1) @ np.sin(_THETA) * np.pi / 1200


def _pattern(spec, ratio, towards):
    spec = spec | {"diameter_wl": ratio * spec["diameter_wl"]} if spec["kind"] == "circular" else spec
    theta_deg = np.degrees(np.arcsin(np.minimum(np.abs(towards), 1)))
    if spec["kind"] != "grid":
        return brute.element(spec, theta_deg)
    phi_deg = np.angle(towards, deg=True)
    powers = [10 ** (np.interp(theta_deg, spec["theta_deg"], row) / 10) for row in spec["level_db"]]
    shares = [np.interp(phi_deg, spec["phi_deg"], row, period=360) for row in np.eye(len(powers))]
    return np.sqrt(sum(power * share for power, share in zip(powers, shares, strict=True)))


def directivity(feeds, layout, ratio=1.0, shift=0j, beam=0, spoil=1):
    """A function from directions, u + jv, to dBi."""
    x, y = layout.x_wl, layout.y_wl
    weights = layout.amplitude[beam] * np.exp(1j * np.radians(layout.phase_deg[beam])) * spoil
    weights = weights * np.exp(-2j * np.pi * (x * shift.real + y * shift.imag))
    units = [np.sqrt(_over_the_sky(_pattern(spec, ratio, _SKY) ** 2)) for spec in feeds]

    def power(towards):
        field = 0
        for number in np.unique(layout.feed):
            own = np.broadcast_to(layout.feed, len(x)) == number
            factor = brute.field(ratio * x[own], ratio * y[own], weights[own], towards.real, towards.imag)
            field = field + factor * _pattern(feeds[number - 1], ratio, towards) / units[number - 1]
        return np.abs(field) ** 2

    radiated = _over_the_sky(power(_SKY))
    return lambda towards: 10 * np.log10(power(towards) / radiated + 1e-30)


def judge_at(design, layout, ratio=1.0, shift=0j, beam=0, spoil=1):
    """(margin, least directivity) of a round mask, for an array of a few wavelengths."""
    mask = design["beams"][beam]
    towards, angle_deg = brute.sky(design, mask, shift, int(45 * layout.radius_wl), len(_TURNS))
    level_dbi = directivity(design["feeds"], layout, ratio, shift, beam, spoil)(towards)
    covered = np.isfinite(brute.bound(mask["lower_db"], angle_deg, -1))
    return brute.margin_db(mask, angle_deg, level_dbi, level_dbi), level_dbi[covered].min()
