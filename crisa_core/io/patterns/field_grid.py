"""Complex fields on a regular grid of θ and φ: their phase centre, and their values between the samples."""

from dataclasses import dataclass, replace

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ...model import ComplexArray, RealArray, sine, wrap_deg
from ...model.polarisation import ludwig
from .samples import Samples

_DECIMALS = 2
# Fields at boresight that differ by more than this share of the peak are not in one frame.
_MOST_DISAGREEMENT = 0.1
_DECAY = 0.2
_LEAST_FIXED = 1e-6


@dataclass(frozen=True, eq=False)
class FieldGrid:
    theta_deg: RealArray  # rising from near boresight
    phi_deg: RealArray  # rising, from 0 to under 360°
    xy: ComplexArray  # Ludwig's x and y, (θ, φ, 2)

    @classmethod
    def of(cls, samples: Samples) -> "FieldGrid | None":
        """None unless the samples have both fields, fill a grid, and agree at boresight."""
        if samples.xy is None or samples.phi_deg is None:
            return None
        signed_deg = wrap_deg(samples.theta_deg).round(2 * _DECIMALS)
        is_pole = np.isin(signed_deg, (0, -180))
        around_deg = (samples.phi_deg + 180 * (signed_deg < 0) * ~is_pole).round(_DECIMALS) % 360
        phi_deg = np.unique(around_deg[~is_pole].round(_DECIMALS))
        theta_deg, row = np.unique(np.abs(signed_deg), return_inverse=True)
        if len(phi_deg) < 3 or not 3 < len(theta_deg) <= 2 * len(signed_deg) // len(phi_deg):
            return None
        xy = np.full((len(theta_deg), len(phi_deg), 2), np.nan, complex)
        # A pole lies on both sides of its cut.
        for own, turn_deg in (is_pole, 180), (slice(None), 0):
            own_deg = ((around_deg[own] + turn_deg) % 360).round(_DECIMALS)
            is_known = np.isin(own_deg, phi_deg)
            xy[row[own][is_known], np.searchsorted(phi_deg, own_deg[is_known])] = samples.xy[own][is_known]
        if theta_deg[0] == 0:  # a file may give boresight only once
            xy[0] = np.where(np.isnan(xy[0]), samples.xy[signed_deg == 0].mean(axis=0), xy[0])
        is_whole = ~np.isnan(xy).any(axis=(1, 2))
        if not is_whole[theta_deg <= 90].all():
            return None
        found = cls(theta_deg[is_whole], phi_deg, xy[is_whole])
        disagreement = np.abs(found.xy[0] - found.xy[0].mean(axis=0)).max()
        return found if disagreement <= _MOST_DISAGREEMENT * np.abs(found.xy).max() else None

    def half(self, *, is_front: bool = True) -> "FieldGrid":
        """Out to the first sample on or past the horizon. The back is mirrored to the front."""
        theta_deg, xy = (self.theta_deg, self.xy) if is_front else (180 - self.theta_deg[::-1], self.xy[::-1])
        kept = slice(np.searchsorted(theta_deg, 90 - 1e-6) + 1)
        return FieldGrid(theta_deg[kept], self.phi_deg, xy[kept])

    @property
    def _directions(self) -> RealArray:
        """Unit vectors, (θ, φ, 3)."""
        across = np.outer(sine(self.theta_deg), np.exp(1j * np.radians(self.phi_deg)))
        return np.stack(np.broadcast_arrays(across.real, across.imag, sine(90 - self.theta_deg)[:, None]), axis=-1)

    def about(self, centre_wl: RealArray) -> "FieldGrid":
        """With its phase referred to another point, (x, y, z)."""
        return replace(self, xy=self.xy * np.exp(-2j * np.pi * self._directions @ centre_wl)[..., None])

    def phase_centre_wl(self) -> RealArray:
        """The point about which its phase changes least along θ, weighted by the power."""
        turns = (self.xy[1:] * self.xy[:-1].conj()).sum(axis=-1).ravel()
        steps = np.diff(self._directions, axis=0).reshape(-1, 3)
        weights = np.abs(turns)
        # Through a null the field changes sign, which is no delay. Such a step has little weight.
        return np.linalg.lstsq(2 * np.pi * steps * weights[:, None], np.angle(turns) * weights, rcond=None)[0]

    def roughness(self) -> float:
        """How much it changes from each sample to the next along θ."""
        return float((np.abs(np.diff(self.xy, axis=0)) ** 2).sum())

    def harmonics(self, theta_deg: RealArray, most_order: int) -> tuple[list[int], ComplexArray]:
        """(orders m, the terms of exp(j m φ) in the θ and the φ component at some angles, (θ, orders, 2)).

        The orders ±1 make all of a horn's or a dipole's field on its axis, so few cuts are spent on those first.
        """
        theta_field, phi_field = np.moveaxis(ludwig(self.xy[..., 0], self.xy[..., 1], -self.phi_deg), -1, 0)
        fields = np.stack([theta_field, phi_field], axis=-1)
        curve = scipy.interpolate.make_interp_spline(self.theta_deg, fields, 5 if len(self.theta_deg) > 5 else 1)
        gaps_deg = np.diff(self.phi_deg, append=self.phi_deg[0] + 360)
        is_even = np.ptp(gaps_deg) < 0.05
        highest = min(len(self.phi_deg) // 2 + 1, most_order)
        orders = [1, -1, 0, *(sign * order for order in range(2, highest + 1) for sign in (1, -1))]
        orders = orders[: len(self.phi_deg)] if is_even else orders
        # Uneven cuts do not fix every order, so of the series that pass through them it takes one that soon dies away.
        # Even orders would break the symmetry about the axis that most elements have, and so they come last.
        decay = _DECAY ** np.abs(np.abs(orders) - 1) * np.where(np.mod(orders, 2), 1, _DECAY**2)
        likely = np.ones(len(orders)) if is_even else decay
        waves = np.exp(1j * np.outer(np.radians(self.phi_deg), orders))
        return orders, likely[:, None] * np.linalg.pinv(waves * likely, rcond=_LEAST_FIXED) @ curve(theta_deg)

    def resampled(self, theta_deg: RealArray, phi_deg: RealArray) -> ComplexArray:
        """Ludwig's x and y on another grid, (θ, φ, 2)."""
        orders, terms = self.harmonics(theta_deg, len(self.phi_deg))
        fields = np.exp(1j * np.outer(np.radians(phi_deg), orders)) @ terms
        return ludwig(fields[..., 0], fields[..., 1], phi_deg)
