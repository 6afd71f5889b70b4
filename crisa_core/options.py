"""What a synthesis may be asked, beside its design."""

from dataclasses import replace
from typing import get_args

import numpy as np

from .analysis.size import refuse_too_many_coupled
from .arrays import can_mix, geometry_of
from .model import Design, Effort, InputError, Layout, Method
from .model.limits import MAX_ELEMENTS, MAX_FREE_RADIUS_WL, MAX_REGION_ELEMENTS
from .requirements.consistency import refuse_contradictions


def check_options(design: Design, elements: object, effort: object, method: object) -> None:
    """Raises InputError unless `synthesise` can take these."""
    for name, value, choices in ("effort", effort, get_args(Effort)), ("method", method, get_args(Method)):
        if value not in choices:
            raise InputError.of(name, f"is {value!r:.40}; use one of {', '.join(choices)}.")
    if design.coupling and method != "refined" and is_searched(design, "refined"):
        raise InputError.of("method", f"is {method!r}, but a taper knows nothing of coupling; use refined.")
    if design.has_regions and method != "refined":
        raise InputError.of("method", f"is {method!r}, but regions have no source to taper; use refined.")
    if len(design.feeds) > 1:
        if design.max_feed_kinds > 1 and not can_mix(design):
            limit = f"rings or free positions within {MAX_FREE_RADIUS_WL} λ"
            raise InputError.of("max_feed_kinds", f"is {design.max_feed_kinds}, but only {limit} mix feeds; make it 1.")
        usable_feeds(design, elements)
        return
    refuse_contradictions(design)
    if elements is None:
        return
    if not isinstance(elements, int | np.integer) or isinstance(elements, bool) or elements < 1:
        raise InputError.of("elements", f"is {elements!r:.40}; give a whole number of 1 or more.")
    if elements > MAX_ELEMENTS:
        raise InputError.of("elements", f"is {elements}, past the limit of {MAX_ELEMENTS}; ask for fewer.")
    geometry_of(design).refuse_count(int(elements))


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


def is_searched(design: Design, method: object) -> bool:
    """Whether this method makes trials for this design, and so takes an effort and a warm start."""
    return method == "refined" and geometry_of(design).is_searched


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


def checked_to_hold(design: Design, elements: object, start: Layout | None, name: str = "hold_positions") -> Layout:
    """The start whose positions are to be held. `name` is that of the option which asks for it. Raises InputError."""
    if not geometry_of(design).can_hold_positions:
        raise InputError.of(name, "applies only to a design with regions on the Earth, or with coupling; leave it out.")
    if start is None:
        raise InputError.of(name, "needs a layout to hold; give one as the start.")
    if elements is not None:
        raise InputError.of("elements", "does not apply when the positions are held; leave it out.")
    refuse_too_many_coupled(design, start)
    if len(start) > MAX_REGION_ELEMENTS or start.radius_wl > MAX_FREE_RADIUS_WL:
        limits = f"{MAX_REGION_ELEMENTS} elements within {MAX_FREE_RADIUS_WL} λ"
        raise InputError.of("start", f"is past the limit of {limits} for new phases; use a smaller layout.")
    return start
