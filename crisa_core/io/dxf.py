"""A drawing for the mechanical engineer, in millimetres, as seen from in front of the array."""

import io

from ..model import Design, Layout, wavelength_mm, widths_wl
from ..requirements.placement import least_spacing_wl

# Each layer, with its colour in AutoCAD's index.
_LAYERS = {"HORNS": 7, "CENTRES": 8, "NUMBERS": 3, "APERTURE": 5, "KEEP_OUT": 1}


def dxf_file(design: Design, layout: Layout, frequency_ghz: float) -> str:
    """An element with no size of its own has only its centre. The aperture and the keep-outs bound the centres."""
    import ezdxf  # it takes half a second to load

    drawing = ezdxf.new("R2010", units=ezdxf.units.MM)
    mm = wavelength_mm(frequency_ghz)
    for name, colour in _LAYERS.items():
        drawing.layers.add(name, color=colour)
    feed_layers = {feed: f"HORNS_FEED_{feed}" for feed in layout.mixed_feeds}
    for name in feed_layers.values():
        drawing.layers.add(name, color=_LAYERS["HORNS"])
    sheet = drawing.modelspace()
    diameters_wl = widths_wl(design.element, layout)
    for centre, diameter_wl, feed in zip((mm * layout.position_wl).tolist(), diameters_wl, layout.feeds, strict=True):
        sheet.add_point((centre.real, centre.imag), {"layer": "CENTRES"})
        if diameter_wl:
            layer = feed_layers.get(feed, "HORNS")
            sheet.add_circle((centre.real, centre.imag), mm * diameter_wl / 2, {"layer": layer})
    # The longest number fits within the least spacing.
    height_mm = mm * (least_spacing_wl(layout) or 1) * 0.7 / max(len(str(layout.numbers.max())), 2)
    for centre, number in zip((mm * layout.position_wl).tolist(), layout.numbers, strict=True):
        text = sheet.add_text(str(number), height=height_mm, dxfattribs={"layer": "NUMBERS"})
        text.set_placement((centre.real, centre.imag), align=ezdxf.enums.TextEntityAlignment.MIDDLE_CENTER)
    has_aperture = "aperture_radius_wl" in design.to_dict()
    if has_aperture:
        sheet.add_circle((0, 0), mm * design.aperture_radius_wl, {"layer": "APERTURE"})
    for radius_wl in filter(None, (each for band in design.keep_out_wl for each in band)):
        sheet.add_circle((0, 0), mm * radius_wl, {"layer": "KEEP_OUT"})
    reach_wl = (design.aperture_radius_wl if has_aperture else layout.radius_wl) + diameters_wl.max() / 2
    for strip in design.keep_out_strips:
        corners = [(each.real, each.imag) for each in (mm * strip.corners_wl(reach_wl)).tolist()]
        sheet.add_lwpolyline(corners, close=True, dxfattribs={"layer": "KEEP_OUT"})
    drawing.set_modelspace_vport(2.2 * mm * max(reach_wl, 1))
    drawing.write(written := io.StringIO())
    return written.getvalue()
