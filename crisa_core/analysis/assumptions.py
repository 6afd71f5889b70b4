"""What a verdict had to assume, in words."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..model import Circular, Conditions, Design, Element, Imported, Layout, Tabulated, listed
from ..model.polarisation import NAMES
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
            f"The element has {element.directivity_dbi:.2f} dBi ({element.counted_space}) and no stated size, so it "
            f"is taken to be {element.width_wl:.3g} λ across, the least that gives that."
        )
    elif not element.could_be(element.width_wl):
        yield (
            f"The element is taken to be {element.width_wl:.3g} λ across, as stated, "
            f"though an aperture with its directivity needs {element.least_width_wl:.3g} λ."
        )


def _across_the_band(element: Imported, conditions: Conditions) -> str:
    ratios = list(element.by_ratio)
    if conditions.half_band <= min(1 - ratios[0], ratios[-1] - 1) + 1e-6:
        return ""
    where = "Beyond its file's frequencies" if element.band else "Across the band"
    if element.diameter_wl:
        return f"{where}, the element's pattern is taken to scale as that of an aperture does."
    return f"{where}, the element's pattern is taken to hold; with a diameter, it would scale as an aperture does."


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
    hardware = hardware_of(design)
    if not hardware.element.polarisation_in_use:
        yield "Element patterns are scalar: polarisation and cross-polar levels are not judged."
    yield from hardware.standing_assumptions()
    yield f"Directivity counts the power that is radiated into the {hardware.element.counted_space}, and has no losses."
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
    elements = hardware.element.parts
    yield from dict.fromkeys(chain.from_iterable(map(_of_element, () if design.embedded else elements)))
    imported = [each for each in elements if isinstance(each, Imported)]
    yield from dict.fromkeys(filter(None, (_across_the_band(each, design.conditions) for each in imported)))
    in_use = (design.element_for(beam).polarisation_in_use for beam in range(len(design.beams)))
    if names := [NAMES[each] for each in dict.fromkeys(filter(None, in_use))]:
        yield f"Floors and lower bounds are on the {listed(names)} part of the field, and upper bounds on the total."
    if not hardware.is_simulated and _may_couple(design, layout):
        yield "Uncoupled: elements this close may couple. To find out, export the sample array, and simulate it."
    if any(beam.level_unit == "dbi" for beam in design.beams):
        yield f"Bounds in dBi are held against directivity over the {hardware.element.counted_space}, with no losses."
    yield from dict.fromkeys(chain.from_iterable(each.assumptions(layout) for each in checks_of(design)))
    yield from design.arrangement.assumptions(layout)
