"""The dialog that makes a mask from a few numbers."""

import inspect
from collections.abc import Callable, Iterable

from dash import html
from dash.development.base_component import Component

from ..services import RULES, SHAPES, TEMPLATES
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
    "nadir_eirp_dbw": "EIRP at nadir",
    "power_w": "Power per element",
    "density_db": "On-axis density that the link needs",
    "gain_dbi": "Gain on the axis",
    "diameter_wl": "Antenna size",
    "width_deg": "Half-power beamwidth",
    "near_db": "Near sidelobes",
}
_UNITS = {"deg": "°", "db": "dB", "km": "km", "dbw": "dBW", "dbi": "dBi", "w": "W", "wl": "λ"}
_OF_SHAPES = "Levels are against the 0 dB of the coverage, which the peak may stand above."
_OF_A_LINK = (
    "An empty field takes the number that it shows. This also sets the scan, a floor on EIRP that makes up for the "
    "range, and the Earth as the field of view. The loss is under Beam, and the element's pattern under Elements."
)
_OF_RULES = "The mask is held at every φ and every steering, with no allowance, which is stricter than the rule."


def _note(words: str, makers: Iterable[Callable[..., object]]) -> Component:
    return html.Small(words, **data(when=f"template.kind={'|'.join(make.__name__ for make in makers)}"))


def template_dialog(*, two_sided: bool = False) -> Component:
    titles = _TITLES | ({"cosecant": "Cosecant squared"} if two_sided else {}) | {"orbit_link": "Link from low orbit"}
    titles |= {make.__name__: title for make, title in RULES.items()}
    rows = [
        row(
            _LABELS[name],
            entry(f"template.{kind}.{name}", placeholder=f"{parameter.default:g}"),
            dict(make())["density_unit"] if name == "density_db" else _UNITS[name.rpartition("_")[2]],
            when=f"template.kind={kind}",
        )
        for kind, make in TEMPLATES.items()
        for name, parameter in inspect.signature(make).parameters.items()
    ]
    actions = html.Footer([button("Cancel", "close"), button("Apply", "apply-template", className="primary")])
    fault = html.P(className="fault", role="alert", **data(fault="template"))
    notes = _note(_OF_SHAPES, SHAPES), _note(_OF_A_LINK, [TEMPLATES["orbit_link"]]), _note(_OF_RULES, RULES)
    shape = row("Shape or rule", choice("template.kind", titles))
    content = [html.H2("Mask from numbers"), shape, *rows, *notes, fault, actions]
    return html.Dialog(content, id="template-dialog", **aria(label="Mask from numbers"))
