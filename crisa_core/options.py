"""What a synthesis may be asked, beside its design."""

from dataclasses import replace
from typing import get_args

import numpy as np

from .arrays import geometry_of
from .model import Design, Effort, InputError, Layout, Method
from .model.geometry import Linear
from .model.limits import MAX_ELEMENTS, MAX_FREE_ELEMENTS
from .requirements.consistency import refuse_contradictions


def check_options(design: Design, elements: object, effort: object, method: object) -> None:
    """Raises InputError unless `synthesise` can take these."""
    for name, value, choices in ("effort", effort, get_args(Effort)), ("method", method, get_args(Method)):
        if value not in choices:
            raise InputError(f"{name} is {value!r:.40}; use one of {', '.join(choices)}.")
    if len(design.feeds) > 1:
        usable_feeds(design, elements)
        return
    refuse_contradictions(design)
    if elements is None:
        return
    if not isinstance(elements, int | np.integer) or isinstance(elements, bool) or elements < 1:
        raise InputError(f"elements is {elements!r:.40}; give a whole number of 1 or more.")
    if elements > MAX_ELEMENTS:
        raise InputError(f"elements is {elements}, past the limit of {MAX_ELEMENTS}; ask for fewer.")
    if not (most := geometry_of(design).capacity()):
        raise InputError("elements does not apply to these fixed positions; change the geometry instead.")
    if design.is_line and elements > MAX_FREE_ELEMENTS:
        raise InputError(f"elements is {elements}, past the limit of {MAX_FREE_ELEMENTS} for a line; ask for fewer.")
    if elements > most:
        holds = "rings hold" if design.arrangement.in_rings else f"a {'line' if design.is_line else 'disc'} holds"
        raise InputError(
            f"elements is {elements}, but {holds} only {most} at this spacing within "
            f"{design.aperture_radius_wl:g} λ; ask for fewer, or change the spacing or the radius."
        )


def usable_feeds(design: Design, elements: object) -> list[Design]:
    """The design with each feed in use that a search can take. Raises InputError if there is none."""
    usable = []
    refusals = []
    for fed in map(design.fed_by, range(1, len(design.feeds) + 1)):
        try:
            check_options(fed.without_choice(), elements, "quick", "refined")
            usable.append(fed)
        except InputError as refusal:
            refusals.append(refusal)
    if not usable:
        raise refusals[0]
    return usable


def with_count(design: Design, elements: int | None) -> Design:
    """The design that a search with `elements` answers: on an even line, that count replaces the geometry's."""
    if isinstance(design.geometry, Linear) and elements:
        return design.replace(geometry=dict(design.geometry) | {"elements": elements})
    return design


def is_searched(design: Design, method: object) -> bool:
    return method == "refined" and not design.arrangement.is_fixed


def checked_start(design: Design, method: Method, start: object) -> Layout:
    """A start with just the design's beams. One that it lacks begins with the phases of its last."""
    if not isinstance(start, Layout):
        raise InputError(f"start is {start!r:.40}; give a Layout.")
    if not is_searched(design, method):
        raise InputError(
            "start applies only to the refined method, for rings, free positions or a sparse line; leave it out."
        )
    beams = np.minimum(np.arange(len(design.beams)), start.beams - 1)
    return replace(start, amplitude=start.amplitude[beams], phase_deg=start.phase_deg[beams])
