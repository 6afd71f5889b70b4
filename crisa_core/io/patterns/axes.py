"""Patterns whose boresight is not at θ = 0: one over azimuth and elevation, and one that faces backwards."""

from dataclasses import replace

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ...model import AmbiguousInput, InputError, RealArray, power_db, sine, wrap_deg
from ...model.polarisation import ludwig
from ..columns import Units
from .samples import Samples

_ANGLE_DECIMALS = 4
# A peak this near to azimuth and elevation 0 shows that boresight is there.
_NEAR_ORIGIN_DEG = 45
# The grid over θ and φ that takes the place of one over azimuth and elevation.
_THETA_STEP_DEG = 1.0
_PHI_STEP_DEG = 2.5
_WHOLE_TURN_DEG = 340
# A pattern is taken to face backwards if it is this much stronger there.
_STRONGER_BEHIND_DB = 3.0
# Cuts that pass through one direction disagree if their powers there differ by this share of the peak.
_DISAGREEMENT = 0.3
_AZ_EL = "The element's boresight is taken at azimuth and elevation 0, with azimuth along +x and elevation along +y."

THETA_CHOICES = {
    "boresight": "θ from boresight",
    "horizon": "up from the horizon, with boresight at 90°",
    "az-el": "boresight at azimuth and elevation 0",
    "back": "boresight at 180°",
}


def ask_for_axes(doubt: str, *answers: str) -> AmbiguousInput:
    """The question to raise, with these values of `theta_from` as its choices."""
    return AmbiguousInput(doubt, "theta_from", {each: THETA_CHOICES[each] for each in answers})


def disagrees_at_pole(theta_deg: RealArray, power: RealArray) -> bool:
    """Whether θ = 0, which is one direction whatever the φ, has several levels."""
    at_pole = power[np.abs(theta_deg) < 1e-6]
    return len(at_pole) > 1 and bool(np.ptp(at_pole) > _DISAGREEMENT * power.max())


def is_az_el(azimuth_deg: RealArray, elevation_deg: RealArray, power: RealArray, answer: str | None) -> bool:
    """Whether boresight is at azimuth and elevation 0. The numbers overrule an answer that cannot suit them."""
    if answer == "az-el":
        return True
    peak = power.argmax()
    is_peak_near = max(abs(wrap_deg(azimuth_deg[peak])), abs(elevation_deg[peak])) < _NEAR_ORIGIN_DEG
    has_both_sides = elevation_deg.min() < 0 < elevation_deg.max() and np.abs(elevation_deg).max() <= 90
    if not (is_peak_near and has_both_sides and disagrees_at_pole(elevation_deg, power)):
        return False
    # Only a whole turn of azimuth could be meant to run around the horizon.
    return answer != "horizon" or np.abs(wrap_deg(azimuth_deg)).max() <= 90


def _from_two_cuts(azimuth_deg: RealArray, elevation_deg: RealArray, samples: Samples) -> Samples:
    is_level = elevation_deg == 0
    theta_deg = np.where(is_level, azimuth_deg, elevation_deg)
    return replace(samples, theta_deg=theta_deg, phi_deg=np.where(is_level, 0.0, 90.0), assumed=_AZ_EL)


def from_az_el(azimuth_deg: RealArray, elevation_deg: RealArray, samples: Samples) -> Samples:
    """The samples' powers over θ and φ, where u = cos(el) sin(az) and v = sin(el). Raises InputError."""
    azimuth_deg = wrap_deg(azimuth_deg).round(_ANGLE_DECIMALS)
    elevation_deg = elevation_deg.round(_ANGLE_DECIMALS)
    if ((azimuth_deg == 0) | (elevation_deg == 0)).all():
        return _from_two_cuts(azimuth_deg, elevation_deg, samples)
    azimuths_deg, column = np.unique(azimuth_deg, return_inverse=True)
    elevations_deg, row = np.unique(elevation_deg, return_inverse=True)
    if len(np.unique(row + 1j * column)) < len(azimuths_deg) * len(elevations_deg):
        raise InputError("The azimuths and elevations do not make a whole grid; export one, or a pattern over θ and φ.")
    if min(-azimuths_deg[0], azimuths_deg[-1], -elevations_deg[0], elevations_deg[-1]) < 89:
        raise InputError("The verdict needs azimuth and elevation from -90° to 90°; extend the pattern.")
    field = np.zeros((len(elevations_deg), len(azimuths_deg)))
    field[row, column] = np.sqrt(samples.power / samples.power.max())
    orders = [min(3, len(each) - 1) for each in (elevations_deg, azimuths_deg)]
    curve = scipy.interpolate.RectBivariateSpline(elevations_deg, azimuths_deg, field, kx=orders[0], ky=orders[1])
    last_deg = 180 if np.ptp(azimuths_deg) > _WHOLE_TURN_DEG else 90
    grid = np.meshgrid(np.arange(0, last_deg + 0.5, _THETA_STEP_DEG), np.arange(0, 360, _PHI_STEP_DEG))
    theta_deg, phi_deg = (each.ravel() for each in grid)
    u = sine(theta_deg) * sine(90 - phi_deg)
    v = sine(theta_deg) * sine(phi_deg)
    fine = curve.ev(np.degrees(np.arcsin(v)), np.degrees(np.arctan2(u, sine(90 - theta_deg))))
    # A curve may swing under its samples, which is no null of the pattern.
    power = np.maximum(fine, field.min()) ** 2
    return replace(samples, theta_deg=theta_deg, phi_deg=phi_deg, power=power, assumed=_AZ_EL)


def facing_forwards(samples: Samples, units: Units) -> Samples:
    """Turned about the y axis if the user says that it faces backwards. Raises AmbiguousInput if it seems to."""
    is_behind = np.abs(wrap_deg(samples.theta_deg)) > 90
    if is_behind.all() or not is_behind.any():
        behind_db = np.inf if is_behind.any() else -np.inf
    else:
        behind_db = float(power_db(samples.power[is_behind].max()) - power_db(samples.power[~is_behind].max()))
    if behind_db < _STRONGER_BEHIND_DB or units.theta_from in ("boresight", "horizon"):
        return samples
    if units.theta_from != "back":
        peak_deg = abs(float(wrap_deg(samples.theta_deg[samples.power.argmax()])))
        raise ask_for_axes(f"The element's pattern peaks behind it, at θ = {peak_deg:g}°", "back", "boresight")
    phi_deg = None if samples.phi_deg is None else 180 - samples.phi_deg
    turned = f"{samples.assumed} The element is turned about y, so that its θ = 180° is boresight.".strip()
    xy = None
    if samples.xy is not None and samples.phi_deg is not None and phi_deg is not None:
        # The turn takes both unit vectors to the opposite of the new ones.
        theta_field, phi_field = ludwig(samples.xy[:, 0], samples.xy[:, 1], -samples.phi_deg).T
        xy = -ludwig(theta_field, phi_field, phi_deg)
    return replace(samples, theta_deg=180 - samples.theta_deg, phi_deg=phi_deg, assumed=turned, xy=xy)
