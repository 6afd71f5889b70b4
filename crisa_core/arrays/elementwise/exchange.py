"""Moves the least useful element to the most useful empty spot, which no descent could reach.

Ghosts, far too weak to change the pattern, stand at many empty spots. The penalty's derivative by a ghost's drive then
says how much a real element would help there, and at which phase. This is one step of a matching pursuit.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ...model import ComplexArray, Design, Layout
from ...refine.model import Stage
from ..protocol import Aim
from .model import ElementModel
from .parametrisation import Parametrisation
from .refine import ROUGH_PER_LOBE
from .sector import nearest_elements

_GHOST_AMPLITUDE = 1e-3
_SPOTS_TRIED = 400
# Spots lie within this multiple of the layout's radius, and at least this share of the spacing from any element.
_REACH = 1.2
_LEAST_ROOM = 0.8
# It sets the levels and the slack so that every tight lobe has its say.
_SETTLING = Stage(5, 12, 0, None)


def _empty_spots_wl(design: Design, layout: Layout, rng: Generator) -> ComplexArray:
    radius_wl = min(_REACH * layout.radius_wl, design.aperture_radius_wl)
    spots_wl = radius_wl * np.sqrt(rng.random(_SPOTS_TRIED)) * np.exp(2j * np.pi * rng.random(_SPOTS_TRIED))
    room_wl = np.abs(spots_wl - layout.position_wl[nearest_elements(layout, spots_wl)])
    return spots_wl[room_wl > _LEAST_ROOM * design.spacing_in_force_wl]


def exchanged(design: Design, layout: Layout, rng: Generator) -> tuple[Layout, float]:
    """(the layout with one element moved, the work that this took). Elements that are all in phase stay so."""
    spots_wl = _empty_spots_wl(design, layout, rng)
    count = len(layout)
    if not len(spots_wl):
        return layout, 0.0
    position_wl = np.append(layout.position_wl, spots_wl)
    haunted = Layout(
        position_wl.real,
        position_wl.imag,
        np.append(np.ones(count), np.full(len(spots_wl), _GHOST_AMPLITUDE)),
        np.pad(layout.phase_deg, [(0, 0), (0, len(spots_wl))]),
        np.zeros(len(position_wl), int),
        layout.feeds[nearest_elements(layout, position_wl)],
    )
    model = ElementModel(design, Parametrisation.held(haunted), Aim(count), ROUGH_PER_LOBE)
    model.scale[model.variables["phase"]] = 0
    model.descend(_SETTLING)
    by_drive = model.by_drives(0.0) / haunted.amplitude
    # What the penalty would lose as each element faded, give or take chance, and as each ghost grew at its best phase.
    unwanted = by_drive[:, :count].real.sum(axis=0)
    worst = np.argmax(unwanted + 0.5 * unwanted.std() * rng.normal(size=count))
    wanted = -by_drive[:, count:].conj() if layout.phase_deg.any() else np.maximum(-by_drive[:, count:].real, 0)
    best = np.abs(wanted).sum(axis=0).argmax()

    moved_wl = layout.position_wl
    moved_wl[worst] = spots_wl[best]
    phase_deg = layout.phase_deg.copy()
    phase_deg[:, worst] = np.angle(wanted[:, best], deg=True)
    moved = replace(layout, x_wl=moved_wl.real, y_wl=moved_wl.imag, phase_deg=phase_deg)
    return moved, (model.evaluations + 10) * model.work_per_evaluation
