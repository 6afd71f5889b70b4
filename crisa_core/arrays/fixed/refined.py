"""Excitations for fixed positions that no convex program takes: large panels, regions, and coupled elements.

A first guess follows a continuous source, or for regions a smooth taper. The optimiser then moves every amplitude and
phase only as far as it must, so the beam keeps most of the source's directivity.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...model import ComplexArray, Design, Layout
from ...model.geometry import Free
from ...model.limits import MAX_FITTED_ELEMENTS
from ...refine.penalty import BACK_OFF
from ...sources.best import circular_source
from ..elementwise.parametrisation import Parametrisation
from ..elementwise.refine import Refinement
from ..elementwise.starters import starter_for
from ..protocol import Aim
from .excitations import excitations_to_try

# Each try aims at so much slack, and keeps this multiple of the usual back-off from errors.
_TRIES = (0.02, 1.0), (0.05, 1.25), (np.inf, 1.0), (np.inf, 1.5)
_LEAST_AMPLITUDE = 0.01


def needs_refining(design: Design) -> bool:
    """Whether `excitations_to_try` cannot serve."""
    is_large = len(design.arrangement.positions_wl()[0]) > MAX_FITTED_ELEMENTS and not design.is_separable
    return is_large or design.needs_own_phases or (design.has_eirp and not design.is_line)


def _source_guess(design: Design, position_wl: ComplexArray, rng: np.random.Generator) -> ComplexArray:
    """Excitations, (beams, N)."""
    plain = design.for_sources()
    centred_wl = position_wl - position_wl.mean()
    # That of a disc with the same second moment.
    radius_wl = max(float(np.sqrt(2 * np.mean(np.abs(centred_wl) ** 2))), 0.5)
    disc = plain.model_copy(update={"geometry": Free(kind="free"), "aperture_radius_wl": radius_wl})
    starter = starter_for(disc)
    beams = [] if starter.scales else range(len(design.beams))
    sources = [circular_source(disc.for_rings(), beam, radius_wl, persist=False) for beam in beams]
    lit = starter.illumination(sources, radius_wl, rng)
    # Any taper wastes the amplifiers' power, which an EIRP cannot spare.
    amplitude = lit.amplitude(np.abs(centred_wl)) ** (rng.uniform(0, 1) ** 3 if design.has_eirp else 1)
    return amplitude * np.exp(1j * (lit.phase(centred_wl) + starter.steering_phase(position_wl)))


def _refined(design: Design, weights: ComplexArray, most_slack: float, back_off: float) -> Layout:
    """The bounds on a region's EIRP are set for one taper, so with those only the phases move."""
    guess = Layout.of(*design.arrangement.positions_wl(), weights)
    guess = replace(guess, amplitude=np.maximum(guess.amplitude.mean(axis=0), _LEAST_AMPLITUDE))
    frees = not (design.has_eirp and design.has_regions)
    parametrise = partial(Parametrisation.held, frees_amplitudes=frees, caps_amplitudes=frees and design.has_eirp)
    aim = Aim(len(guess), for_margin=True, most_slack=most_slack, back_off=back_off * BACK_OFF)
    return Refinement(design, parametrise, aim).refined(guess).shape


def refined_layouts(design: Design) -> Iterator[Layout]:
    """Later ones are for when earlier ones miss."""
    x_wl, y_wl = design.arrangement.positions_wl()
    plain = design.for_sources()
    rng = np.random.default_rng(0)
    for most_slack, back_off in _TRIES:
        if needs_refining(plain):
            weights = _source_guess(design, x_wl + 1j * y_wl, rng)
        else:
            weights = next(excitations_to_try(plain, x_wl, y_wl))
        yield _refined(design, weights, most_slack, back_off)


def with_free_amplitudes(design: Design) -> Layout:
    """One quick try, for a study of many."""
    x_wl, y_wl = design.arrangement.positions_wl()
    return _refined(design, _source_guess(design, x_wl + 1j * y_wl, np.random.default_rng(0)), *_TRIES[0])
