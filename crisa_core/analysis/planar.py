"""The tightest places of a pattern in a mask that is not the same at every φ."""

import numpy as np

from ..model import Beam, RealArray
from ..requirements.directions import bounds_db, directions, mask_angle_deg
from .envelope import Pattern
from .room import Room

_SAMPLES_PER_LOBE = 8
_CANDIDATES = 1500
_ZOOM = (np.arange(-2, 3)[:, None] + 1j * np.arange(-2, 3)).ravel() / 2


def planar_room(beam: Beam, pattern: Pattern) -> Room:
    """Samples the uv plane, then zooms in three times on the places that come nearest to a bound."""

    def sample(u: RealArray, v: RealArray) -> Room:
        level_db = pattern.level_db(u, v)
        return Room(mask_angle_deg(beam, u, v), level_db, level_db, *bounds_db(beam, u, v))

    u, v = directions(beam, pattern.element, pattern.radius_wl, _SAMPLES_PER_LOBE)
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
