"""What a verdict had to assume, in words."""

from collections.abc import Iterator

from ..model import Circular, Design, Element, Imported, Layout, Tabulated
from ..model.unusable import idle_fields

# A table that averages a pattern over φ hides little if that varies by less than this.
_SLIGHT_SPREAD_DB = 0.05


def _of_element(element: Element) -> Iterator[str]:
    if isinstance(element, Circular):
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


def assumptions(design: Design, layout: Layout) -> Iterator[str]:
    """A sentence for each thing that the verdict on this layout takes for granted."""
    yield from (f"{name} applies only to {use}, so it had no effect." for name, use in idle_fields(design))
    if design.feeds:
        size = f", {design.element.width_wl:.4g} λ across" if design.element.width_wl else ""
        unnamed = " The layout names no feed." if layout.feed is None and len(design.feeds) > 1 else ""
        yield f"The elements are feed {design.feed} of {len(design.feeds)}{size}.{unnamed}"
    yield from _of_element(design.element)
    if design.conditions.band_percent and isinstance(design.element, Imported):
        yield "The element's pattern is taken to hold across the band."
    if any(beam.level_unit == "dbi" for beam in design.beams):
        yield "Bounds in dBi are held against directivity into the front half-space, with no losses."
    yield from design.arrangement.assumptions(layout)
