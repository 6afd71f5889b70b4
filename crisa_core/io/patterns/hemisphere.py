"""From samples in any range and order to a pattern on a θ-φ grid over the front half-space."""

from dataclasses import dataclass

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ...model import InputError, RealArray, power_db, sine, wrap_deg
from .samples import Samples

DEEPEST_DB = -100.0
BEHIND_DEG = np.arange(90.0, 181.0)
# So small a share of the power, behind the element, changes no directivity by 0.002 dB.
_NEGLIGIBLE_SHARE = 4e-4
_ANGLE_DECIMALS = 4
_MOST_ANGLES = 3601
# A cut must come this near to boresight and to the horizon.
_BORESIGHT_GAP_DEG = 3.0
_HORIZON_GAP_DEG = 1.0
# Two levels for one direction that differ by this share of the peak power are not of one pattern.
_CLASH = 0.02
# Samples this close are of a smooth pattern, and are joined by a curve in finer steps. Others are joined as typed.
_SMOOTH_WITHIN_DEG = 10.0
_THETA_STEP_DEG = 1.0
_PHI_STEP_DEG = 2.5
# With a gap in φ this wide, the verdict says what was assumed.
_WIDE_GAP_DEG = 44.0
# Between two cuts, the curve stays within these multiples of their powers.
_UNDERSHOOT = 0.25
_OVERSHOOT = 1.5

Cuts = dict[float, tuple[RealArray, RealArray]]  # by φ: rising θ from boresight, and the power there


@dataclass(frozen=True, eq=False)
class Hemisphere:
    theta_deg: RealArray
    phi_deg: RealArray
    level_db: RealArray  # [φ, θ], with the peak at 0
    assumed: list[str]
    step_deg: float = 0.0  # the file's own widest, in θ
    peak: float = 1.0  # the power of the samples that stands at 0 dB
    behind_db: RealArray | None = None  # the mean over φ at each of BEHIND_DEG, if the file has power there


def _refuse_clashes(theta_deg: RealArray, phi_deg: RealArray, power: RealArray) -> None:
    order = np.lexsort((theta_deg, phi_deg))
    is_repeat = (np.diff(theta_deg[order]) == 0) & (np.diff(phi_deg[order]) == 0)
    if (clashes := order[1:][is_repeat & (np.abs(np.diff(power[order])) > _CLASH)]).size:
        raise InputError(
            f"The file has different levels for one direction, at θ = {theta_deg[clashes[0]]:g}°, so it holds more "
            "than one pattern; export one, or name the column that parts them phi_deg or Freq (GHz)."
        )


def _half_cuts(theta_deg: RealArray, phi_deg: RealArray, power: RealArray) -> Cuts:
    """Each side of each cut. Directions that are given twice, as at 0° and 360°, are averaged."""
    signed_deg = wrap_deg(theta_deg).round(_ANGLE_DECIMALS)
    # Boresight and the back belong to both sides.
    sides = (signed_deg >= 0) | (signed_deg == -180), signed_deg <= 0
    around_deg = np.concatenate([phi_deg[sides[0]], phi_deg[sides[1]] + 180]).round(_ANGLE_DECIMALS - 2) % 360
    outward_deg, power = (np.concatenate([each[side] for side in sides]) for each in (np.abs(signed_deg), power))
    places, which = np.unique(around_deg.round(_ANGLE_DECIMALS) + 1j * outward_deg, return_inverse=True)
    mean = np.bincount(which, power) / np.bincount(which)
    azimuths_deg, starts = np.unique(places.real, return_index=True)
    if len(azimuths_deg) > _MOST_ANGLES:
        raise InputError(
            f"The pattern has more values of φ than the limit of {_MOST_ANGLES}; export it on a coarser grid."
        )
    cuts = zip(azimuths_deg.tolist(), np.split(places.imag, starts[1:]), np.split(mean, starts[1:]), strict=True)
    return {phi: (angles, powers) for phi, angles, powers in cuts if ((angles > 0) & (angles < 180)).any()}


def _whole_cuts(cuts: Cuts) -> Cuts:
    whole = {
        phi: (angles, powers)
        for phi, (angles, powers) in cuts.items()
        if angles[0] <= _BORESIGHT_GAP_DEG and angles[angles < 180][-1] >= 90 - _HORIZON_GAP_DEG
    }
    if not whole:
        longest = max((angles for angles, _ in cuts.values()), key=np.ptp, default=np.zeros(1))
        raise InputError(
            f"The element pattern runs only from θ = {longest[0]:g}° to {longest[-1]:g}°, but the verdict needs "
            "boresight to 90°; extend it."
        )
    return whole


def _subdivided(angles_deg: RealArray, step_deg: float, widest_deg: float) -> RealArray:
    gaps_deg = np.diff(angles_deg)
    pieces = np.where(gaps_deg <= widest_deg + 1e-6, np.ceil(gaps_deg / step_deg - 1e-6), 1).clip(1).astype(int)
    return np.interp(np.arange(pieces.sum() + 1), np.append(0, pieces.cumsum()), angles_deg).round(_ANGLE_DECIMALS)


def _along_theta(angles_deg: RealArray, power: RealArray, theta_deg: RealArray) -> RealArray:
    """A curve through the field, since straight lines in dB would widen every null."""
    straight = 10 ** (np.interp(theta_deg, angles_deg, power_db(power)) / 10)
    curved = scipy.interpolate.pchip_interpolate(angles_deg, np.sqrt(power), theta_deg.clip(*angles_deg[[0, -1]])) ** 2
    after = np.searchsorted(angles_deg, theta_deg).clip(1, len(angles_deg) - 1)
    return np.where(np.diff(angles_deg)[after - 1] <= _SMOOTH_WITHIN_DEG + 1e-6, curved, straight)


def _gaps_deg(phi_deg: RealArray) -> RealArray:
    return np.diff(phi_deg, append=phi_deg[0] + 360)


def _mirrored(rows: dict[float, RealArray]) -> tuple[dict[float, RealArray], list[str]]:
    """(the cuts, with mirror images wherever whole sectors are missing; the planes of those mirrors)."""
    gaps_deg = np.sort(_gaps_deg(np.array(sorted(rows))))
    planes = list[str]()
    hole_deg = max(1.5 * gaps_deg[(len(gaps_deg) - 1) // 2], _WIDE_GAP_DEG)
    for plane, twice_deg in ("xz", 0), ("yz", 180):
        phi_deg = np.array(sorted(rows))
        images = {round((twice_deg - phi) % 360, _ANGLE_DECIMALS): row for phi, row in rows.items()}
        in_holes = {
            phi: row
            for phi, row in images.items()
            if phi not in rows and _gaps_deg(phi_deg)[np.searchsorted(phi_deg, phi) - 1] > hole_deg
        }
        rows = rows | in_holes
        if in_holes:
            planes = [*planes, plane]
    return rows, planes


def _around(phi_deg: RealArray, power: RealArray) -> tuple[RealArray, RealArray]:
    """Finer cuts. Power is a short Fourier series in φ, which evenly spaced cuts fix."""
    closed_deg = np.append(phi_deg, phi_deg[0] + 360)
    gaps_deg = _gaps_deg(phi_deg)
    if gaps_deg.max() <= _PHI_STEP_DEG:
        return phi_deg, power
    fine_deg = _subdivided(closed_deg, _PHI_STEP_DEG, 360)[:-1]
    if np.ptp(gaps_deg) < 0.02:
        orders = np.fft.fftfreq(len(phi_deg), 1 / len(phi_deg))
        waves = np.exp(1j * np.outer(np.radians(fine_deg - phi_deg[0]), orders))
        fine = (waves @ np.fft.fft(power, axis=0, norm="forward")).real
    else:
        fine = scipy.interpolate.CubicSpline(closed_deg, np.vstack([power, power[:1]]), bc_type="periodic")(fine_deg)
    before = np.searchsorted(closed_deg, fine_deg + 1e-6) - 1
    ends = power[before], power[(before + 1) % len(power)]
    fine = fine.clip(_UNDERSHOOT * np.minimum(*ends), _OVERSHOOT * np.maximum(*ends))
    order = np.argsort(fine_deg % 360)
    return (fine_deg % 360).round(_ANGLE_DECIMALS)[order], fine[order]


def _behind(cuts: Cuts, front: float) -> RealArray | None:
    """The mean power over φ at each of BEHIND_DEG. `front` is ∫ power sin θ dθ, in degrees, over the other half."""
    rows = {
        phi: np.interp(BEHIND_DEG, angles, np.sqrt(powers), right=0) ** 2
        for phi, (angles, powers) in cuts.items()
        if ((angles > 90 + _HORIZON_GAP_DEG) & (angles < 180)).any()
    }
    if not rows:
        return None
    rows, _ = _mirrored(rows)
    gaps_deg = _gaps_deg(np.array(sorted(rows)))
    mean = (gaps_deg + np.roll(gaps_deg, 1)) / 720 @ np.array([rows[phi] for phi in sorted(rows)])
    # Over a ground plane a file falls to nothing in its first step past the horizon, and that is no power.
    first_deg = min(angles[angles > 90].min(initial=180) for angles, _ in cuts.values())
    is_past = first_deg <= BEHIND_DEG
    return mean if mean[is_past] @ sine(BEHIND_DEG[is_past]) > _NEGLIGIBLE_SHARE * front else None


def _symmetry(given_deg: list[float], planes: list[str], phi_deg: RealArray) -> str:
    cuts_deg = sorted({round(phi % 180, 2) for phi in given_deg})
    if len(cuts_deg) == 1:
        sides = ", blending from one side to the other" if len(given_deg) > 1 else ""
        return f"The element's file has one cut, which is taken to hold at every φ (rotational symmetry){sides}."
    if not planes and _gaps_deg(phi_deg).max() < _WIDE_GAP_DEG:
        return ""
    cuts = f"cuts at φ = {', '.join(f'{phi:g}°' for phi in cuts_deg)}" if len(cuts_deg) < 5 else f"{len(cuts_deg)} cuts"
    noun = "planes" if len(planes) > 1 else "plane"
    mirror = f"mirror symmetry in the {' and '.join(planes)} {noun}" if planes else "no symmetry"
    return f"The element's file has only {cuts}: {mirror} is assumed, and a smooth change between them."


def hemisphere(samples: Samples) -> Hemisphere:
    """Raises InputError."""
    theta_deg = samples.theta_deg
    phi_deg = np.zeros(len(theta_deg)) if samples.phi_deg is None else samples.phi_deg
    if not len(theta_deg) or not (np.abs([theta_deg, phi_deg]) <= 720).all():
        raise InputError("The element pattern has no angles, or one past 720°; check its columns and their unit.")
    if not 0 < samples.power.max() < np.inf:
        raise InputError("The element pattern is zero throughout, or too large; check its column and its unit.")
    power = np.maximum(samples.power / samples.power.max(), 1e-30)
    _refuse_clashes(theta_deg, phi_deg, power)
    cuts = _half_cuts(theta_deg, phi_deg, power)
    whole = _whole_cuts(cuts)
    knots_deg = np.unique(np.concatenate([[0, 90], *(angles[angles < 90] for angles, _ in whole.values())]))
    if len(knots_deg) * len(whole) > _MOST_ANGLES**2 // 2:
        raise InputError("The element pattern's cuts share too few values of θ; export it on a regular grid.")
    theta_deg = _subdivided(knots_deg, _THETA_STEP_DEG, _SMOOTH_WITHIN_DEG)
    rows, planes = _mirrored({phi: _along_theta(*cut, theta_deg) for phi, cut in whole.items()})
    phi_deg = np.array(sorted(rows))
    assumed = [samples.assumed, _symmetry(list(whole), planes, phi_deg)]
    if (step_deg := np.diff(knots_deg).max()) > _SMOOTH_WITHIN_DEG + 1e-6:
        assumed.append(f"The element's steps of up to {step_deg:.3g}° in θ are joined by straight lines in dB.")
    if len(whole) < len(cuts):
        assumed.append(f"Of the element's {len(cuts)} half cuts, {len(cuts) - len(whole)} stop short and are left out.")
    phi_deg, power = _around(phi_deg, np.array([rows[phi] for phi in phi_deg]))
    level_db = np.maximum(power_db(power / power.max()), DEEPEST_DB)
    behind = _behind(whole, float(np.trapezoid(power.mean(axis=0) * sine(theta_deg), theta_deg)))
    return Hemisphere(
        theta_deg,
        phi_deg,
        level_db,
        [each for each in assumed if each],
        float(step_deg),
        float(power.max() * samples.power.max()),
        None if behind is None else np.maximum(power_db(behind / power.max()), DEEPEST_DB),
    )
