"""Which requirement holds a ring array back. Each answer comes from a model, so it is worded as a guess."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..model.design import Design
from ..model.limits import MAX_RADIUS_WL
from ..model.mask import Bound
from ..model.report import BeamReport
from ..model.result import Result
from ..rings.model import Aim
from ..rings.packing import capacity
from ..rings.relaxed import relax
from ..sources.best import largest_tried_wl, smallest_radius_wl
from ..sources.source import SourceFamily

_EASING = 1.25
# Easing a requirement must win at least this much slack for it to count as binding.
_LEAST_GAIN = 0.01


def _stretch(points: Bound, angle_deg: float) -> str:
    """The straight stretch of a bound at an angle; at a step, the one that is lower."""
    pairs = [(a, b) for a, b in pairwise(points) if a[0] < b[0]]
    around = [(a, b) for a, b in pairs if a[0] - 1e-3 <= angle_deg <= b[0] + 1e-3]
    if not around:
        return f"at {angle_deg:g}°"
    start, end = min(around, key=lambda pair: float(np.interp(angle_deg, np.array(pair)[:, 0], np.array(pair)[:, 1])))
    return f"from {start[0]:g}° to {end[0]:g}°"


def _mask_binds(design: Design, beam: int, report: BeamReport) -> str:
    mask, whose = design.beams[beam], f" of beam {beam + 1}" if len(design.beams) > 1 else ""
    return (
        f"the upper bound{whose} {_stretch(mask.upper_db, report.tightest_upper_deg)}, "
        f"against the lower bound {_stretch(mask.lower_db, report.tightest_lower_deg)}"
    )


def source_miss(design: Design, beam: int, family: SourceFamily) -> str:
    """By how much a source misses its mask, and which radius would do."""
    radius_wl = smallest_radius_wl(design, beam)
    mend = (
        f"A radius of {radius_wl:g} λ would do for the source."
        if radius_wl
        else f"No radius tried, up to {largest_tried_wl(design, beam):g} λ, would do."
    )
    return (
        f"the best continuous source misses by {-family.report.margin_db:.2f} dB, "
        f"on {_mask_binds(design, beam, family.report)}. {mend}"
    )


def _easings(design: Design, result: Result, elements: int | None) -> Iterator[tuple[str, Design, int]]:
    """(what is eased, the eased design, its count)."""
    count = elements or capacity(design)
    if elements:
        yield "the element count binds: allow more, or search for the fewest.", design, int(_EASING * count) + 1
    closer_wl = max(design.spacing_in_force_wl / _EASING, 0.01)
    closer = design.replace(min_spacing_wl=closer_wl)
    if design.element.width_wl > closer_wl:
        smaller = closer.replace(element={"kind": "circular", "diameter_wl": closer_wl})
        yield "the spacing binds, and the elements' diameter holds it: try smaller ones.", smaller, count
    else:
        yield "the least spacing binds: the rings would need to be denser.", closer, count
    if result.report.radius_wl > 0.98 * design.aperture_radius_wl:
        wider = design.replace(aperture_radius_wl=min(design.aperture_radius_wl * _EASING, MAX_RADIUS_WL))
        yield "the radius binds: the outer ring is at the rim.", wider, count
    if design.keep_out_wl:
        yield "the keep-out bands bind: narrow or move them.", design.replace(keep_out_wl=[]), count
    if any(beam.min_directivity_dbi is not None for beam in design.beams):
        free = [beam | {"min_directivity_dbi": None} for beam in design.to_dict()["beams"]]
        yield "the directivity floor binds: lower it.", design.replace(beams=free), count


def binding(design: Design, result: Result, elements: int | None) -> str:
    """Eases each requirement in turn, and sees which gains most."""
    worst = int(np.argmin([beam.margin_db for beam in result.report.beams]))
    mask = _mask_binds(design, worst, result.report.beams[worst])
    rings = result.rings
    if rings is None:
        return f"Most likely the mask binds: {mask}."

    def slack(eased: Design, count: int) -> float:
        return max(relax(eased, rings, Aim(count), crest=1.0, bold=bold).slack for bold in (False, True))

    as_it_is = slack(design, elements or capacity(design))
    gain, sentence = max(
        (slack(eased, count) - as_it_is, text) for text, eased, count in _easings(design, result, elements)
    )
    if gain < _LEAST_GAIN:
        return f"Most likely the mask binds: {mask}."
    return f"Most likely {sentence}" + (f" The tightest stretch is {mask}." if result.report.margin_db < 0 else "")
