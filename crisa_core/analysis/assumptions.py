"""What a verdict had to assume, in words."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..model import Circular, Conditions, Design, Element, Imported, Layout, Tabulated, listed
from ..model.unusable import idle_fields
from ..requirements.hardware import hardware_of
from ..requirements.placement import least_spacing_wl
from .checks import checks_of
from .pair_power import pair_kernel

# A table that averages a pattern over φ hides little if that varies by less than this.
_SLIGHT_SPREAD_DB = 0.05
# Coupling is mentioned where two elements share more than this of their power, up to this distance.
_NOTABLE_OVERLAP = 0.05
_FARTHEST_COUPLED_WL = 4
_MOST_NAMED = 8


def _of_element(element: Element) -> Iterator[str]:
    if isinstance(element, Circular) and element.is_ideal:
        yield "The elements are ideal apertures, 100 % efficient, which have more gain than any horn of their size."
    elif isinstance(element, Circular):
        yield f"Aperture efficiency is taken as {element.efficiency_percent:g} %."
    if isinstance(element, Tabulated) and element.phi_spread_db > _SLIGHT_SPREAD_DB:
        yield f"The element pattern varies with φ by up to {element.phi_spread_db:g} dB, and is averaged over φ."
    if isinstance(element, Imported) and element.assumed:
        yield element.assumed
    if element.is_size_inferred:
        yield (
            f"The element has {element.directivity_dbi:.2f} dBi (front half-space) and no stated size, so it is taken "
            f"to be {element.width_wl:.3g} λ across, the least that gives that."
        )
    elif not element.could_be(element.width_wl):
        yield (
            f"The element is taken to be {element.width_wl:.3g} λ across, as stated, "
            f"though an aperture with its directivity needs {element.least_width_wl:.3g} λ."
        )


def _may_couple(design: Design, layout: Layout) -> bool:
    """Whether the patterns of its closest elements overlap enough for them to change each other's currents."""
    spacing_wl = least_spacing_wl(layout)
    if spacing_wl is None or spacing_wl > _FARTHEST_COUPLED_WL:
        return False
    kernel = pair_kernel(design.for_sources().element, 8)
    return bool(np.abs(kernel(spacing_wl + np.linspace(0, 0.5, 11))).max() > _NOTABLE_OVERLAP * kernel(0))


def _of_conditions(conditions: Conditions) -> Iterator[str]:
    if conditions.band_percent:
        yield "Across the band, the drives keep their amplitudes and phases: there are no true time delays."
    else:
        yield "There is one frequency: no band was judged."
    if conditions.scan_deg:
        yield "The beam is steered by a linear phase, set at the design's frequency."
        if conditions.scans_in_true_angle:
            yield "The mask's angles are true angles from the steered direction."
        else:
            yield "The mask moves with the beam in uv, so in true angle it broadens as the beam is steered."
    else:
        yield "The beam is not scanned."
    if not conditions.phase_bits:
        yield "Any phase can be set: the phase shifters have no steps."
    if conditions.has_errors:
        yield (
            "Errors are normal and independent from element to element, and a trial keeps its own at every frequency "
            "and steering. They count only in the yield; every other figure is of the array as drawn."
        )
    else:
        yield "Every element works, and has exactly its phase, amplitude and place."


def standing_assumptions(design: Design) -> Iterator[str]:
    """What every verdict on such a design rests on. A report states them beside the `assumptions`."""
    yield "The pattern is the far field of elements in one plane, all turned alike. No structure blocks or scatters it."
    yield "Element patterns are scalar: polarisation and cross-polar levels are not judged."
    yield from hardware_of(design).standing_assumptions()
    yield "Directivity counts the power that is radiated into the front half-space, and has no losses."
    yield from dict.fromkeys(chain.from_iterable(each.standing_assumptions() for each in checks_of(design)))
    yield from _of_conditions(design.conditions)


def assumptions(design: Design, layout: Layout) -> Iterator[str]:
    """A sentence for each thing that the verdict on this layout takes for granted."""
    yield from (f"{name} applies only to {use}, so it had no effect." for name, use in idle_fields(design))
    hardware = hardware_of(design)
    yield from hardware.assumptions(design, layout)
    if failed := layout.numbers[layout.has_failed].tolist():
        named = listed(failed) if len(failed) <= _MOST_NAMED else f"{len(failed)} in all"
        yield f"The elements of amplitude 0 ({named}) are taken to have failed: they count, but are not driven."
    elements = design.element.parts
    yield from dict.fromkeys(chain.from_iterable(map(_of_element, elements)))
    if design.conditions.band_percent and any(isinstance(each, Imported) for each in elements):
        yield "The element's pattern is taken to hold across the band."
    if not hardware.is_simulated and _may_couple(design, layout):
        yield "Uncoupled: elements this close may couple. To find out, export the sample array, and simulate it."
    if any(beam.level_unit == "dbi" for beam in design.beams):
        yield "Bounds in dBi are held against directivity into the front half-space, with no losses."
    yield from dict.fromkeys(chain.from_iterable(each.assumptions(layout) for each in checks_of(design)))
    yield from design.arrangement.assumptions(layout)
