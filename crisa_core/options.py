"""What a synthesis may be asked, beside its design."""

from dataclasses import replace
from typing import get_args

import numpy as np

from .analysis.ratio_sweep import worst_ratio
from .analysis.size import refuse_oversize
from .arrays import geometry_of
from .model import Design, Effort, InputError, Layout, Method
from .model.limits import MAX_ELEMENTS, MAX_PANEL_ELEMENTS
from .model.unusable import refuse_unrefined_method, refuse_unsearchable_geometry
from .requirements.cases import Case
from .requirements.consistency import refuse_contradictions


def _refuse_poor_polarisation(design: Design) -> None:
    """Like elements have the polarisation of one alone, which no search could mend."""
    alone = Layout.of(np.zeros(1), np.zeros(1), np.ones(1))
    for index, beam in enumerate(design.beams):
        for ratio in set(beam.ratios) - set(design.ratios_of_the_array(beam)):
            margin_db = worst_ratio(ratio, Case.of(design.uncoupled(), index), alone, 0).margin_db
            if margin_db < design.spare_margin_db:
                complaint = f"is {ratio.value:g} dB, but the element itself has only {ratio.value + margin_db:.2f} dB"
                mend = "lower it, or choose another element or polarisation"
                raise InputError.of(f"beams[{index}].{ratio.field}", f"{complaint} in the coverage; {mend}.")


def check_options(design: Design, elements: object, effort: object, method: object, *, is_held: bool = False) -> None:
    """Raises InputError unless `synthesise` can take these."""
    if design.embedded and not is_held:
        complaint = "patterns are of one layout, whose elements cannot move; hold its positions, or remove them."
        raise InputError.of("embedded", complaint)
    for name, value, choices in ("effort", effort, get_args(Effort)), ("method", method, get_args(Method)):
        if value not in choices:
            raise InputError.of(name, f"is {value!r:.40}; use one of {', '.join(choices)}.")
    if method != "refined":
        refuse_unrefined_method(design, str(method))
    if len(design.feeds) > 1 and not design.embedded:
        refuse_unsearchable_geometry(design.fed_by(1 + int(np.argmin([each.width_wl for each in design.feeds]))))
        usable_feeds(design, elements)
        return
    refuse_contradictions(design)
    _refuse_poor_polarisation(design)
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


def checked_start(design: Design, method: Method, start: object, *, is_held: bool = False) -> Layout:
    """A start with just the design's beams. One that it lacks begins with the phases of its last."""
    if not isinstance(start, Layout):
        raise InputError(f"start is {start!r:.40}; give a Layout.")
    if not (is_held or is_searched(design, method)):
        raise InputError(
            "start applies only to the refined method, for rings, free positions or a sparse line; leave it out."
        )
    beams = np.minimum(np.arange(len(design.beams)), start.beams - 1)
    return replace(start, amplitude=start.amplitude[beams], phase_deg=start.phase_deg[beams])


def checked_to_hold(design: Design, elements: object, start: Layout | None, name: str = "hold_positions") -> Layout:
    """The start whose positions are to be held. `name` is that of the option which asks for it. Raises InputError."""
    if start is None:
        raise InputError.of(name, "needs a layout to hold; give one as the start.")
    if elements is not None:
        raise InputError.of("elements", "does not apply when the positions are held; leave it out.")
    refuse_oversize(design, start)
    if len(start) > MAX_PANEL_ELEMENTS:
        raise InputError.of("start", f"is past the limit of {MAX_PANEL_ELEMENTS} elements for new phases; use fewer.")
    return start
