"""Regulatory envelopes, as a beam's ordinary fields. docs/formats.md says what each rests on.

θ is the true angle from the beam's axis, in degrees. An envelope is a row of pieces, each a curve between two angles.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from .errors import InputError
from .templates import Points
from .values import RealArray

Fields = dict[str, Any]
Curve = Callable[[RealArray], RealArray]
# The angle at which it ends, and its level: one number, or a curve.
_Piece = tuple[float, float | Curve]

# With its levels rounded, a traced curve keeps within 0.05 dB.
_CHORD_GAP_DB = 0.04
_TRACED_SAMPLES = 400
# Of the satellites' envelopes: where the near sidelobes end, in half beamwidths.
_NEAR_SIDELOBES_END = 6.32


def traced(curve: Curve, start_deg: float, end_deg: float) -> Points:
    """Few points whose straight lines follow a curve closely, and never pass over it."""
    even_deg = np.linspace(start_deg, end_deg, _TRACED_SAMPLES)
    inner_deg = [float(f"{angle:.3g}") for angle in even_deg]
    theta_deg = np.unique(np.clip([start_deg, *inner_deg, end_deg], start_deg, end_deg))

    def excess_db(first: int, last: int) -> RealArray:
        ends_deg = theta_deg[[first, last]]
        along_deg = np.linspace(ends_deg[0], ends_deg[1], 41)
        return np.interp(along_deg, ends_deg, curve(ends_deg)) - curve(along_deg)

    kept = [0]
    while (first := kept[-1]) < len(theta_deg) - 1:
        last = first + 1
        while last + 1 < len(theta_deg) and np.ptp(excess_db(first, last + 1)) <= _CHORD_GAP_DB:
            last += 1
        kept.append(last)
    if len(kept) > 2 and kept[-1] - kept[-2] < (kept[-2] - kept[-3]) / 3:  # the last line would be a stub
        kept[-2] = (kept[-3] + kept[-1]) // 2
    drop_db = max(0, *(excess_db(*ends).max() for ends in pairwise(kept)))
    levels_db = np.floor(1000 * (curve(theta_deg[kept]) - 1.01 * drop_db) + 1e-6) / 1000
    return list(zip(theta_deg[kept].tolist(), levels_db.tolist(), strict=True))


def _envelope(start_deg: float, pieces: Sequence[_Piece], on_axis_db: float, **fields: str) -> Fields:
    """A piece that ends before the envelope starts, or starts past the horizon, is left out."""
    upper_db: Points = []
    start_deg = round(start_deg, 6)
    for end_deg, level in pieces:
        if (end_deg := round(min(end_deg, 90), 6)) > start_deg:
            upper_db += traced(level, start_deg, end_deg) if callable(level) else [(start_deg, level), (end_deg, level)]
            start_deg = end_deg
    bounds = {"upper_db": list(dict.fromkeys(upper_db)), "lower_db": [(0, on_axis_db)]}
    return bounds | {"level_unit": "db", "density_unit": None} | fields


def _falling(level_db: float) -> Curve:
    """From this level at 1°, by 25 dB for each decade."""
    return lambda theta_deg: level_db - 25 * np.log10(theta_deg)


def _earth_station(near_db: float, plateau_db: float, last_deg: float, far_db: float) -> list[_Piece]:
    """The shape that the FCC's envelopes and ITU-R S.524 share."""
    return [(7, _falling(near_db)), (9.2, plateau_db), (last_deg, _falling(near_db + 3)), (90, far_db)]


def fcc_25_218_c(density_db: float = 12) -> Fields:
    """C band. Here and below, `density_db` is the EIRP density that the link needs on the axis."""
    return _envelope(1.5, _earth_station(26.3, 5.3, 48, -12.7), density_db, density_unit="dBW/4 kHz")


def fcc_25_218_ku(density_db: float = 1) -> Fields:
    """The conventional Ku band."""
    return _envelope(1.5, _earth_station(15, -6, 19.1, -14), density_db, density_unit="dBW/4 kHz")


def fcc_25_218_extended_ku(density_db: float = -5) -> Fields:
    """The extended Ku band."""
    return _envelope(1.5, _earth_station(15, -6, 48, -24), density_db, density_unit="dBW/4 kHz")


def fcc_25_218_ka(density_db: float = 18) -> Fields:
    """Ka band."""
    return _envelope(2, _earth_station(32.5, 11.5, 19.1, 3.5), density_db, density_unit="dBW/MHz")


def itu_s524_ku(density_db: float = 20) -> Fields:
    """Ku band."""
    return _envelope(2.5, _earth_station(39, 18, 48, 0), density_db, density_unit="dBW/40 kHz")


def itu_s524_ka(density_db: float = 5) -> Fields:
    """Ka band."""
    return _envelope(2, _earth_station(19, -2, 48, -10), density_db, density_unit="dBW/40 kHz")


def fcc_25_209_ku(gain_dbi: float = 28) -> Fields:
    """The conventional Ku band. Here and below, `gain_dbi` is the least on the axis."""
    return _envelope(1.5, _earth_station(29, 8, 19.1, 0), gain_dbi, level_unit="dbi")


def fcc_25_209_ka(gain_dbi: float = 28) -> Fields:
    """Ka band."""
    return _envelope(2, _earth_station(29, 8, 19.1, 0), gain_dbi, level_unit="dbi")


def itu_s465(gain_dbi: float = 30, diameter_wl: float = 20) -> Fields:
    """The reference pattern of an earth station."""
    if diameter_wl < 2:
        raise InputError.of("diameter_wl", f"is {diameter_wl:g} λ; give the antenna's size, of at least 2 λ.")
    start_deg = max(1, 100 / diameter_wl) if diameter_wl >= 50 else max(2, 114 * diameter_wl**-1.09)
    return _envelope(start_deg, [(48, _falling(32)), (90, -10)], gain_dbi, level_unit="dbi")


def itu_s580(gain_dbi: float = 38, diameter_wl: float = 50) -> Fields:
    """The design objective of a large earth station."""
    if diameter_wl < 50:
        raise InputError.of("diameter_wl", f"is {diameter_wl:g} λ, but S.580 is for 50 λ and more; use S.465.")
    pieces: list[_Piece] = [(20, _falling(29)), (26.3, -3.5), (48, _falling(32)), (90, -10)]
    return _envelope(max(1, 100 / diameter_wl), pieces, gain_dbi, level_unit="dbi")


def _satellite(gain_dbi: float, width_deg: float, near_db: float, beam_end: float, power: float, far: float) -> Fields:
    """The beam falls with a `power` of θ, out to `beam_end`. The far sidelobes pass `near_db` at `far`.

    Both of those are in half beamwidths. The envelope starts at the half-power angle.
    """
    if not 0.05 <= width_deg <= 60:
        raise InputError.of("width_deg", f"is {width_deg:g}°; give the full width at half power, from 0.05° to 60°.")
    if not 0 < gain_dbi + near_db <= 100:
        raise InputError.of("gain_dbi", f"is {gain_dbi:g}; the near sidelobes must lie from 0 to 100 dBi.")
    half_deg = width_deg / 2
    sidelobe_dbi = gain_dbi + near_db
    pieces: list[_Piece] = [
        (beam_end * half_deg, lambda theta_deg: gain_dbi - 3 * (theta_deg / half_deg) ** power),
        (_NEAR_SIDELOBES_END * half_deg, sidelobe_dbi),
        (far * half_deg * 10 ** (sidelobe_dbi / 25), _falling(sidelobe_dbi + 25 * np.log10(far * half_deg))),
        (90, 0),
    ]
    return _envelope(half_deg, pieces, gain_dbi, level_unit="dbi")


def _refuse_other_levels(near_db: float, levels_db: Sequence[float]) -> None:
    if near_db not in levels_db:
        raise InputError.of("near_db", f"is {near_db:g}; this rule has only {', '.join(map(str, levels_db))}.")


def itu_s672(gain_dbi: float = 32, width_deg: float = 4, near_db: float = -20) -> Fields:
    """A geostationary satellite, by Annex 1. `near_db` is the level of the near sidelobes against the peak."""
    beam_ends: dict[float, float] = {-20: 2.58, -25: 2.88, -30: 3.16}
    _refuse_other_levels(near_db, list(beam_ends))
    return _satellite(gain_dbi, width_deg, near_db, beam_ends[near_db], 2, 10 ** (20 / 25))


def itu_s1528(gain_dbi: float = 28, width_deg: float = 6, near_db: float = -20) -> Fields:
    """A round beam of a satellite in a lower orbit, by section 1.2."""
    _refuse_other_levels(near_db, [-15, -20, -25, -30])
    return _satellite(gain_dbi, width_deg, near_db, 2.58, 1.5, _NEAR_SIDELOBES_END)


# With the title of each.
RULES: dict[Callable[..., Fields], str] = {
    fcc_25_218_c: "FCC 25.218, C band",
    fcc_25_218_ku: "FCC 25.218, Ku band",
    fcc_25_218_extended_ku: "FCC 25.218, extended Ku",
    fcc_25_218_ka: "FCC 25.218, Ka band",
    itu_s524_ku: "ITU-R S.524, Ku band",
    itu_s524_ka: "ITU-R S.524, Ka band",
    fcc_25_209_ku: "FCC 25.209 gain, Ku band",
    fcc_25_209_ka: "FCC 25.209 gain, Ka band",
    itu_s465: "ITU-R S.465 gain",
    itu_s580: "ITU-R S.580 gain",
    itu_s672: "ITU-R S.672, geostationary satellite",
    itu_s1528: "ITU-R S.1528, other satellite",
}
