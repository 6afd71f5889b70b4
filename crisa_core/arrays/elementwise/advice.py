"""Why regions most likely miss. These are rules of thumb, so they are worded as guesses."""

from collections.abc import Iterator

import numpy as np

from ...model import Design, power_db
from ...requirements.compiled import requirements_of
from ...requirements.earth.footprint import Footprint
from ...requirements.earth.gaps import clashes, transitions
from ...requirements.earth.zones import Patch, Zone, even_beam_dbi

# A beam spreads at least this many lobes past the edge that it serves.
_EDGE_LOBES = 0.5


def _too_steep(design: Design, footprint: Footprint) -> Iterator[str]:
    for each in transitions(footprint)[:1]:
        if each.needed_radius_wl > design.aperture_radius_wl:
            yield (
                f"Most likely the gap binds: {each.spared.title} lies only {each.gap_deg:.2g}° from "
                f"{each.served.title}, and to fall by {each.drop_db:g} dB across that takes a radius of about "
                f"{float(f'{each.needed_radius_wl:.2g}'):g} λ or more."
            )


def _too_close(design: Design, footprints: list[Footprint]) -> Iterator[str]:
    for each in clashes(footprints)[:1]:
        if each.needed_radius_wl > design.aperture_radius_wl:
            yield (
                f"Most likely the colours bind: {each.spared.title} and {each.served.title} share one, and a gap of "
                f"{each.gap_deg:.2g}° between them is too narrow for {each.drop_db:g} dB of C/I from this aperture."
            )


def _likely_directivity_dbi(design: Design, zone: Zone, elements: int) -> float:
    """No more than that of every element in phase, nor than that of an even beam which just covers the zone."""
    middle = np.array(sum(zone.box) / 2)
    scan_loss_db = power_db(design.element.field_uv(middle.real, middle.imag) ** 2)
    in_phase_dbi = float(design.element.directivity_dbi + power_db(elements) + scan_loss_db)
    assert isinstance(zone, Patch)
    return min(in_phase_dbi, even_beam_dbi(zone.shape, design.aperture_radius_wl, _EDGE_LOBES))


def _too_weak(design: Design, footprint: Footprint, elements: int) -> Iterator[str]:
    for limit in footprint.limits_of("floor"):
        most = _likely_directivity_dbi(design, limit.zone, elements) + limit.offset_db(footprint.amplifier, elements)
        if limit.level > most:
            yield (
                f"Most likely {limit.level:g} {limit.unit} over {limit.title} is out of reach: the {elements} "
                f"elements that fill this aperture would give at most about {most:.1f} {limit.unit}."
            )


def foreseen(design: Design, most_elements: int) -> Iterator[str]:
    """A sentence for each requirement on a region that looks out of reach."""
    cases = requirements_of(design).cases
    yield from _too_close(design, [case.footprint for case in cases if case.footprint and case.beam.colour])
    for case in cases:
        if case.footprint:
            yield from _too_steep(design, case.footprint)
            # With a choice of feeds, another may be stronger.
            yield from () if design.feeds else _too_weak(design, case.footprint, most_elements)
