"""The tightest places of a pattern in a mask that is not the same at every φ."""

import numpy as np

from ..model import Beam, Design, RealArray, arcsine_deg, sine
from ..requirements.directions import bounds_db, directions, element_circles, mask_angle_deg
from .envelope import Pattern
from .profile import mask_angles
from .room import Room

_SAMPLES_PER_LOBE = 8
_CANDIDATES = 1500
_ZOOM = (np.arange(-2, 3)[:, None] + 1j * np.arange(-2, 3)).ravel() / 2


def planar_room(beam: Beam, pattern: Pattern, shift: complex = 0) -> Room:
    """Samples the uv plane, then zooms in three times on the places that come nearest to a bound.

    `shift` moves the mask in the plane. Beyond its own horizon, its bounds there carry on.
    """

    def sample(u: RealArray, v: RealArray) -> Room:
        level_db = pattern.level_db(u, v)
        own = u + 1j * v - shift
        own /= np.maximum(np.abs(own), 1)
        return Room(mask_angle_deg(beam, own.real, own.imag), level_db, level_db, *bounds_db(beam, own.real, own.imag))

    u, v = directions(beam, pattern.element, pattern.radius_wl, _SAMPLES_PER_LOBE)
    if shift:
        fixed = u + 1j * v
        staying = element_circles(pattern.element, pattern.radius_wl, _SAMPLES_PER_LOBE)
        moved = np.concatenate(
            [fixed[np.abs(fixed + shift) <= 1] + shift, fixed[np.abs(fixed - shift) > 0.999], staying]
        )
        u, v = moved.real, moved.imag
    room, step = sample(u, v), 1 / (2 * _SAMPLES_PER_LOBE * max(pattern.radius_wl, 1))
    rooms = [room]
    for measure in Room.headroom_db, Room.footroom_db, Room.covered_db:
        places = (u + 1j * v)[np.argsort(measure(room))[:_CANDIDATES]]
        for reach in step / 2, step / 6, step / 18:
            around = places[:, None] + reach * _ZOOM
            around = (around / np.maximum(np.abs(around), 1)).ravel()
            rooms.append(sample(around.real, around.imag))
            worst = measure(rooms[-1]).reshape(len(places), -1).argmin(axis=1)
            places = around.reshape(len(places), -1)[np.arange(len(places)), worst]
    return Room(*map(np.concatenate, zip(*rooms, strict=True)))


def scanned_room(design: Design, beam: int, pattern: Pattern, shift: complex) -> Room:
    """The room of a steered pattern in a mask that has moved by `shift` in the uv plane."""
    mask = design.beams[beam]
    if not design.is_line:
        return planar_room(mask, pattern, shift)
    u = sine(mask_angles(design, beam, pattern.radius_wl + 5, 50))
    corners = sine(mask.corners_deg()) + shift.real
    angle_deg = np.append(arcsine_deg(u - shift.real), mask.corners_deg()[np.abs(corners) <= 1])
    u = np.append(u, corners[np.abs(corners) <= 1])
    level_db = pattern.level_db(u, 0 * u)
    return Room(angle_deg, level_db, level_db, mask.lower(angle_deg), mask.upper(angle_deg))
