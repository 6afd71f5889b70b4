"""What can be seen to be hard before any search. These are rules of thumb, so they are worded as guesses."""

from collections.abc import Iterator

import numpy as np

from ...model import Design, power_db
from ...requirements.compiled import requirements_of
from ...requirements.earth.footprint import Footprint
from ...requirements.earth.gaps import transitions
from ..free.starts import most_in_a_disc


def _too_steep(design: Design, footprint: Footprint) -> Iterator[str]:
    for each in transitions(footprint)[:1]:
        if each.needed_radius_wl > design.aperture_radius_wl:
            yield (
                f"Most likely the gap binds: {each.spared.title} lies only {each.gap_deg:.2g}° from "
                f"{each.served.title}, and to fall by {each.drop_db:g} dB across that takes a radius of about "
                f"{float(f'{each.needed_radius_wl:.2g}'):g} λ or more."
            )


def _too_weak(design: Design, footprint: Footprint) -> Iterator[str]:
    """With every element in phase, and towards the middle of the region."""
    elements = most_in_a_disc(requirements_of(design).placement)
    needed_dbi = footprint.needed_directivity_dbi(elements)
    for limit, floor_dbi in zip(footprint.limits_of("floor"), needed_dbi, strict=True):
        middle = np.array(sum(limit.zone.box) / 2)
        scan_loss_db = power_db(design.element.field_uv(middle.real, middle.imag) ** 2)
        lack_db = floor_dbi - (design.element.directivity_dbi + power_db(elements) + scan_loss_db)
        if lack_db > 0:
            yield (
                f"Most likely the floor of {limit.title} binds: even {elements} elements, all in phase, "
                f"would fall about {lack_db:.1f} dB short there."
            )


def foreseen(design: Design) -> Iterator[str]:
    """A sentence for each requirement on a region that looks out of reach."""
    for case in requirements_of(design).cases:
        if case.footprint:
            yield from _too_steep(design, case.footprint)
            # With a choice of feeds, another may be stronger.
            yield from () if design.feeds else _too_weak(design, case.footprint)
