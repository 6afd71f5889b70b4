"""The Earth, on WGS 84, in the array's uv plane.

The array's +z points at the aim. +x is along z × the Earth's north axis, so east, and +y is z × x, so south.
A place is (longitude, latitude) in degrees, (..., 2). A direction is u + jv.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..regions import Orbit
from ..values import BoolArray, ComplexArray, RealArray

_EQUATOR_KM = 6378.137
_POLE_KM = 6356.752314
# Dividing by these turns the Earth into the unit sphere.
_AXES_KM = np.array([_EQUATOR_KM, _EQUATOR_KM, _POLE_KM])
_NORTH = np.array([0.0, 0.0, 1.0])
_LIMB_POINTS = 1440


def _earth_fixed_km(place_deg: ArrayLike, height_km: float = 0.0) -> RealArray:
    longitude, latitude = np.moveaxis(np.radians(place_deg), -1, 0)
    normal_km = _EQUATOR_KM**2 / np.hypot(_EQUATOR_KM * np.cos(latitude), _POLE_KM * np.sin(latitude))
    from_axis_km = (normal_km + height_km) * np.cos(latitude)
    north_km = (normal_km * (_POLE_KM / _EQUATOR_KM) ** 2 + height_km) * np.sin(latitude)
    return np.stack([from_axis_km * np.cos(longitude), from_axis_km * np.sin(longitude), north_km], axis=-1)


def _unit(vectors: RealArray) -> RealArray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


class View:
    def __init__(self, orbit: Orbit) -> None:
        self.orbit = orbit
        self._satellite_km = _earth_fixed_km(orbit.below_deg, orbit.altitude_km)
        longitude = np.radians(orbit.longitude_deg)
        self._east = np.array([-np.sin(longitude), np.cos(longitude), 0])
        boresight = _unit(_earth_fixed_km(orbit.aim_deg or orbit.below_deg) - self._satellite_km)
        across = np.cross(boresight, _NORTH)
        # Along the Earth's axis there is no east, so that of the satellite's own meridian stands in.
        across = _unit(across) if np.linalg.norm(across) > 1e-9 else self._east
        self._frame = np.array([across, np.cross(boresight, across), boresight])

    def _rays(self, points_km: RealArray) -> RealArray:
        """Unit vectors towards some points, in the array's own frame."""
        return _unit(points_km - self._satellite_km) @ self._frame.T

    def uv(self, place_deg: ArrayLike) -> ComplexArray:
        """The direction of each place, which must be in sight."""
        rays = self._rays(_earth_fixed_km(place_deg))
        return rays[..., 0] + 1j * rays[..., 1]

    def cone(self, place_deg: ArrayLike, width_deg: float, sides: int) -> ComplexArray:
        """The corners of a polygon that just holds the cone of this full width around the direction to a place."""
        axis = self._rays(_earth_fixed_km(place_deg))
        across = _unit(np.cross(axis, [1, 0, 0] if abs(axis[0]) < 0.9 else [0, 1, 0]))
        turn = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
        spread = np.tan(np.radians(width_deg / 2)) / np.cos(np.pi / sides)
        rays = _unit(axis + spread * (np.cos(turn) * across + np.sin(turn) * np.cross(axis, across)))
        uv = rays[:, 0] + 1j * rays[:, 1]
        return np.where(rays[:, 2] > 0, uv, uv / np.abs(uv))

    def is_above_horizon(self, place_deg: ArrayLike) -> BoolArray:
        """Whether the satellite is, at each place."""
        points_km = _earth_fixed_km(place_deg)
        return np.sum((self._satellite_km - points_km) * points_km / _AXES_KM**2, axis=-1) > 0

    def is_in_front(self, place_deg: ArrayLike) -> BoolArray:
        """Whether each place is within 90° of boresight. From a low orbit, a tilted array has some behind it."""
        return self._rays(_earth_fixed_km(place_deg))[..., 2] > 0

    def place_deg(self, uv: ComplexArray | complex) -> RealArray:
        """Where each direction meets the Earth. One that passes it gives the point of the limb that is nearest."""
        uv = np.asarray(uv)
        forward = np.sqrt(np.maximum(1 - np.abs(uv) ** 2, 0))
        ray = _unit(np.stack([uv.real, uv.imag, forward], axis=-1) @ self._frame / _AXES_KM)
        eye = self._satellite_km / _AXES_KM
        to_closest = -(ray @ eye)
        half_chord = np.sqrt(np.maximum(to_closest**2 - (eye @ eye - 1), 0))
        x, y, z = np.moveaxis(eye + (to_closest - half_chord)[..., None] * ray, -1, 0)
        # The latitude is that of the surface's normal.
        latitude = np.arctan2(z / _POLE_KM, np.hypot(x, y) / _EQUATOR_KM)
        return np.degrees(np.stack([np.arctan2(y, x), latitude], axis=-1))

    def limb(self) -> ComplexArray:
        """Directions around the edge of the Earth, or around the array's own horizon where that comes first."""
        eye = self._satellite_km / _AXES_KM
        north = np.cross(_unit(eye), self._east)
        turn = np.linspace(0, 2 * np.pi, _LIMB_POINTS, endpoint=False)[:, None]
        around = np.cos(turn) * self._east + np.sin(turn) * north
        rays = self._rays(_AXES_KM * (eye / (eye @ eye) + np.sqrt(1 - 1 / (eye @ eye)) * around))
        uv = rays[:, 0] + 1j * rays[:, 1]
        return np.where(rays[:, 2] > 0, uv, uv / np.abs(uv))


view_from = lru_cache(maxsize=16)(View)


def view_from_above(orbit: Orbit) -> View:
    """Aimed straight down, so that north is up and all that is in sight lies before the array."""
    return view_from(orbit.model_copy(update={"aim_deg": None}))
