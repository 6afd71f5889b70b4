"""What a verdict had to assume, in words."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..model import Circular, Conditions, Coupling, Design, Element, Imported, Layout, Mix, Tabulated, listed
from ..model.earth.outlines import crossings_of, goes_the_short_way
from ..model.unusable import idle_fields
from ..requirements.earth.footprint import footprint_of
from ..requirements.impedance import impedances_at
from ..requirements.placement import is_isophoric, least_spacing_wl
from .pair_power import pair_kernel

# A table that averages a pattern over φ hides little if that varies by less than this.
_SLIGHT_SPREAD_DB = 0.05
_CLOSER_THAN_SAMPLED = 0.98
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


def _of_mix(mix: Mix, layout: Layout) -> Iterator[str]:
    parts = []
    for number, feed in zip(mix.numbers, mix.feeds, strict=True):
        size = f" ({feed.width_wl:.4g} λ across)" if feed.width_wl else ""
        parts.append(f"{np.count_nonzero(layout.feeds == number)} of feed {number}{size}")
    yield f"The elements are {listed(parts)}."
    yield "Every feed is taken to radiate the same power, from a phase centre in the same plane."
    if any(isinstance(each, Imported) for each in mix.feeds):
        yield "An imported pattern has no phase, so its sidelobes are taken to be in phase with its beam."


def _of_coupling(design: Design, coupling: Coupling, layout: Layout) -> Iterator[str]:
    is_simulated = impedances_at(coupling, 1.0).ports_of(layout.position_wl) is not None
    how = (
        "as this very layout was simulated"
        if is_simulated
        else f"by a model of {len(coupling.x_wl)} that were simulated"
    )
    yield (
        f"The elements couple, {how}. Each keeps its lone pattern and has a source that matches the file's ports; "
        f"a solver's currents may differ by about {coupling.error_percent:.2g} %."
    )
    if doubt := coupling.doubt():
        yield doubt
    if (least_spacing_wl(layout) or np.inf) < _CLOSER_THAN_SAMPLED * coupling.closest_wl:
        yield f"Some elements are closer than the sample's {coupling.closest_wl:.3g} λ, so their coupling is a guess."
    if design.conditions.half_band > min(1 - coupling.fits[0].ratio, coupling.fits[-1].ratio - 1) + 1e-6:
        yield "The coupling was not simulated at the band's ends, so an element's own impedance is taken to hold there."


def _may_couple(design: Design, layout: Layout) -> bool:
    """Whether the patterns of its closest elements overlap enough for them to change each other's currents."""
    spacing_wl = least_spacing_wl(layout)
    if spacing_wl is None or spacing_wl > _FARTHEST_COUPLED_WL:
        return False
    kernel = pair_kernel(design.for_sources().element, 8)
    return bool(np.abs(kernel(spacing_wl + np.linspace(0, 0.5, 11))).max() > _NOTABLE_OVERLAP * kernel(0))


def _of_regions(design: Design, layout: Layout) -> Iterator[str]:
    losses = [f"{design.amplifier.loss_db:g} dB"] if design.amplifier.loss_db else []
    if design.coupling:
        losses.append("what the ports reflect")
    yield f"Gain is directivity into the front half-space, {f'less {listed(losses)}' if losses else 'with no loss'}."
    if any(region.isolation_db is not None for beam in design.beams for region in beam.regions):
        yield "Isolation is from the least gain that is served."
    if design.amplifier.power_w and not is_isophoric(layout):
        yield "The most strongly driven element has its amplifier's full power, and the others less."
    for beam in range(len(design.beams)):
        if (footprint := footprint_of(design, beam)) is None:
            continue
        for index, (region, shape) in enumerate(zip(footprint.beam.regions, footprint.shapes, strict=True)):
            if shape.is_empty:
                yield f"{region.title(index)}: none of it is in sight, so it had no effect."
            if region.assumed:
                yield f"{region.title(index)}: {region.assumed[0].lower()}{region.assumed[1:]}"
            if region.gap_deg and (share := footprint.share_in_the_gap(index)) > 1e-9:
                yield (
                    f"{region.title(index)}: {max(round(100 * share), 1)} % of it lies within its gap of "
                    f"{region.gap_deg:g}° from the served regions, and was not judged."
                )
            if crossings_of(region):
                yield f"{region.title(index)}: its outline crosses itself, and each of its loops counts."
            if any(map(goes_the_short_way, region.polygons + region.holes)):
                yield f"{region.title(index)}: a side of over 180° of longitude is taken across the date line."
        if footprint.beam.upper_db and not footprint.beam.has_mask and footprint.beam.level_unit == "db":
            yield "An upper bound with no lower one is measured from the least gain in the served regions."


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
        yield "Any phase can be set: the shifters have no steps."
    if conditions.has_errors:
        yield (
            "Errors are normal and independent from element to element, and a build keeps its own at every frequency "
            "and steering. They count only in the yield; every other figure is of the array as drawn."
        )
    else:
        yield "Every element works, and has exactly its phase, amplitude and place."


def standing_assumptions(design: Design) -> Iterator[str]:
    """What every verdict on such a design rests on. A report states them beside the `assumptions`."""
    yield "The pattern is the far field of elements in one plane, all turned alike. No structure blocks or scatters it."
    yield "Element patterns are scalar: polarisation and cross-polar levels are not judged."
    if not design.coupling:
        yield "Mutual coupling is not modelled: each element keeps its lone pattern, and is matched."
    yield "Directivity counts the power that is radiated into the front half-space, and has no losses."
    if design.has_mask_in_db:
        yield "A mask in dB may stand at any level, at each frequency and steering."
    if design.has_regions:
        yield "The Earth is the WGS 84 ellipsoid, with no atmosphere."
        yield "A region is only the outline on the map. A country's far territories count only if they are drawn."
        if not design.conditions.pointing_deg:
            yield "The antenna points exactly at its aim."
    yield from _of_conditions(design.conditions)


def assumptions(design: Design, layout: Layout) -> Iterator[str]:
    """A sentence for each thing that the verdict on this layout takes for granted."""
    yield from (f"{name} applies only to {use}, so it had no effect." for name, use in idle_fields(design))
    if design.mix:
        yield from _of_mix(design.mix, layout)
    elif design.feeds:
        size = f", {design.element.width_wl:.4g} λ across" if design.element.width_wl else ""
        unnamed = " The layout names no feed." if layout.feed is None and len(design.feeds) > 1 else ""
        yield f"The elements are feed {design.feed} of {len(design.feeds)}{size}.{unnamed}"
    elif layout.is_mixed:
        yield "The design lists no feeds, so every element is taken to be its one element."
    if failed := layout.numbers[layout.has_failed].tolist():
        named = listed(failed) if len(failed) <= _MOST_NAMED else f"{len(failed)} in all"
        yield f"The elements of amplitude 0 ({named}) are taken to have failed: they count, but are not driven."
    elements = design.mix.feeds if design.mix else [design.element]
    yield from dict.fromkeys(chain.from_iterable(map(_of_element, elements)))
    if design.conditions.band_percent and any(isinstance(each, Imported) for each in elements):
        yield "The element's pattern is taken to hold across the band."
    if design.coupling:
        yield from _of_coupling(design, design.coupling, layout)
    elif _may_couple(design, layout):
        yield "Uncoupled: elements this close may couple. To find out, export the sample array, and simulate it."
    if any(beam.level_unit == "dbi" for beam in design.beams):
        yield "Bounds in dBi are held against directivity into the front half-space, with no losses."
    if design.has_regions:
        yield from dict.fromkeys(_of_regions(design, layout))
    yield from design.arrangement.assumptions(layout)
