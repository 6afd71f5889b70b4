"""The dialog that makes a mask from a few numbers."""

import inspect

from dash import html
from dash.development.base_component import Component

from ..services import TEMPLATES
from .controls import aria, button, choice, data, entry, row

_TITLES = {"flat_top": "Flat top", "pencil": "Pencil", "isoflux": "Isoflux", "notch": "Flat top with a notch"}
_LABELS = {
    "start_deg": "Shaped from",
    "end_deg": "Shaped to",
    "edge_deg": "Edge of coverage",
    "ripple_db": "Ripple, ±",
    "sidelobe_deg": "Sidelobes from",
    "sidelobe_db": "Sidelobe level",
    "altitude_km": "Orbit altitude",
    "elevation_deg": "Least elevation",
    "transition_deg": "Transition width",
    "notch_start_deg": "Notch from",
    "notch_end_deg": "Notch to",
    "notch_db": "Notch level",
}
_UNITS = {"deg": "°", "db": "dB", "km": "km"}


def template_dialog(*, two_sided: bool = False) -> Component:
    titles = _TITLES | ({"cosecant": "Cosecant squared"} if two_sided else {})
    rows = [
        row(
            _LABELS[name],
            entry(f"template.{kind}.{name}", placeholder=f"{parameter.default:g}"),
            _UNITS[name.rpartition("_")[2]],
            when=f"template.kind={kind}",
        )
        for kind, make in TEMPLATES.items()
        for name, parameter in inspect.signature(make).parameters.items()
    ]
    actions = html.Footer([button("Cancel", "close"), button("Apply", "apply-template", className="primary")])
    fault = html.P(className="fault", role="alert", **data(fault="template"))
    levels = html.Small("Levels are against the 0 dB of the coverage, which the peak may stand above.")
    shape = row("Shape", choice("template.kind", titles))
    content = [html.H2("Mask from numbers"), shape, *rows, levels, fault, actions]
    return html.Dialog(content, id="template-dialog", **aria(label="Mask from numbers"))
