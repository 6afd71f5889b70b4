"""Quick requests that need no job: opening, saving and making masks. The routes are private to the app."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

from flask import Blueprint, request
from pydantic import Field, RootModel

from .coupling_actions import COUPLING_ACTIONS
from .jobs.cache import CacheError
from .jobs.designs import sent_design
from .jobs.exports import design_file, exported
from .jobs.messages import Fields
from .jobs.orders import Order
from .jobs.results import judged
from .map_actions import MAP_ACTIONS
from .services import (
    MAX_EMBEDDED_BYTES,
    MAX_MAP_FILE_BYTES,
    MAX_PATTERN_FILE_BYTES,
    RULES,
    SHAPES,
    AmbiguousInput,
    Bound,
    Checked,
    InputError,
    Layout,
    Mask,
    Number,
    Settings,
    SolverError,
    Units,
    arcsine_deg,
    element_summary,
    flat_top,
    from_link,
    hardware_of,
    layout_from_dict,
    layout_to_dict,
    line_roots,
    one_sided,
    parse_json,
    pencil,
    preset_file,
    read_bounds,
    read_element,
    read_layout,
    read_mask,
    recognise,
    space_of,
    template_fields,
    to_link,
    two_sided,
    validated,
    with_root_flipped,
)
from .uploads import content_of, units_of

_OneBound = RootModel[Bound]

blueprint = Blueprint("actions", __name__)


def _document(data: object) -> Fields:
    """The checked contents of a design file, with its layout and settings apart."""
    design = sent_design(data)
    saved = data if isinstance(data, dict) else {}
    if saved.get("layout") is not None:
        layout_from_dict(saved["layout"])
    settings = validated(Settings, saved.get("settings", {}), "settings")
    return {"design": design.to_dict(), "layout": saved.get("layout")} | settings.as_field()


def _preset(body: Fields) -> Fields:
    if body.get("name") != "new":
        return {**_document(preset_file(str(body.get("name")))), "is_preset": True}
    # An easy mask to draw over, with no floor on directivity and no name.
    sizes = {"aperture_radius_wl": 10, "min_spacing_wl": 0.5}
    return _document({"format": "crisa-design", "version": 1, "beams": [flat_top(10, 1, 20, -15).model_dump()]} | sizes)


def _check_design(body: Fields) -> Fields:
    """Jobs get a design without its frequency, so what depends on that is checked here."""
    design = sent_design(body.get("design"))
    hardware_of(design).refuse_design(design)
    return {"name": design.name}


def _bound(body: Fields) -> Fields:
    """One bound of a mask, with any pasted rows after its first points. Or both bounds."""
    name = body.get("bound")
    points = body.get("points")
    if name not in ("upper_db", "lower_db") or not isinstance(points, list):
        raise InputError("The mask's table is out of step; reload the page.")
    if body.get("pasted") is not None:
        # The table that they are pasted into is in degrees and dB.
        pasted = read_bounds(str(body["pasted"]).encode(errors="replace"), Units(angle_unit="deg", level_unit="db"))
        if len(pasted) > 1:
            return validated(Mask, pasted).model_dump()
        points = points + next(iter(pasted.values()))
    return {name: validated(_OneBound, points, name).root}


def _new_beam(body: Fields) -> Fields:
    """A pencil beam with gentle sidelobes, which the aperture can easily form."""
    design = sent_design(body.get("design"))
    edge_deg = max(abs(angle) for beam in design.beams for angle in beam.coverage_deg())
    sidelobe_deg = max(float(arcsine_deg(1.1 / max(design.outer_radius_wl, 0.1))), edge_deg)
    mask = pencil(sidelobe_deg=round(min(sidelobe_deg, 80), 1), sidelobe_db=-16)
    return (two_sided(mask) if space_of(design).first_angle_deg < 0 else mask).model_dump()


def _reshaped(mask: Mask, body: Fields) -> Fields:
    return (two_sided(mask) if body.get("sides") == 2 else one_sided(mask)).model_dump()


def _template(body: Fields) -> Fields:
    return template_fields(body.get("kind"), body.get("numbers"), is_two_sided=body.get("sides") == 2)


def _template_of(body: Fields) -> Fields:
    """For each template, those of its numbers that the mask shows. None if the last one applied made this mask."""
    mask = validated(Mask, body.get("mask"))
    with suppress(InputError):
        if mask.model_dump().items() <= _template(body).items():
            return {"template": None}
    for rule, title in RULES.items():
        if title == body.get("made_from"):  # a rule's first number is the level on the axis
            on_axis = {next(iter(inspect.signature(rule).parameters)): mask.top_db()}
            return {"template": {"kind": rule.__name__, rule.__name__: on_axis}}
    kind, numbers = recognise(mask)
    takes = {make.__name__: inspect.signature(make).parameters for make in SHAPES}
    known = {name: {key: value for key, value in numbers.items() if key in taken} for name, taken in takes.items()}
    return {"template": {"kind": kind} | known}


def _flip(body: Fields) -> Fields:
    shown = judged(body)
    if shown.layout.beams > 1:
        raise InputError("A flip changes the amplitudes, which these beams share; remove the other beams first.")
    root = body.get("root")
    if type(root) is not int or not (shown.has_roots and 0 <= root < len(line_roots(shown.layout.weights()))):
        raise InputError("There is no such root; click it again.")
    weights = with_root_flipped(shown.layout.weights(), root)
    return {"layout": layout_to_dict(Layout.of(shown.layout.x_wl, shown.layout.y_wl, weights))}


def _export(body: Fields) -> Fields:
    if body.get("format") == "source":
        raise InputError("This page is older than the server; reload it.")  # a source is solved, and so needs a job
    return exported(body)


def _read_layout(body: Fields) -> Fields:
    read = read_layout(content_of(body), units_of(body))
    rings = read.layout.as_rings() if body.get("as_rings") else None
    frequencies = {"metric_at_ghz": read.metric_at_ghz, "drawn_at_ghz": read.drawn_at_ghz}
    return {"layout": layout_to_dict(read.layout, rings), "note": read.note} | frequencies


def _read_mask(body: Fields) -> Fields:
    fields, note = read_mask(content_of(body), units_of(body))
    level_unit = fields.pop("level_unit")
    return {"mask": validated(Mask, fields).model_dump(), "level_unit": level_unit, "note": note}


class _Replaced(Checked):
    diameter_wl: Annotated[Number, Field(gt=0, le=50)] | None  # of the element that an import takes the place of


def _read_element(body: Fields) -> Fields:
    units = units_of(body)
    replaced = validated(_Replaced, {"diameter_wl": body.get("diameter_wl")})
    element = read_element(content_of(body), units).in_place_of(replaced.diameter_wl)
    return {"element": element.model_dump(exclude_none=True), "note": element_summary(element, units.frequency_ghz)}


def _leave(body: Fields) -> Fields:
    """A page has gone, so all its jobs but a search can stop."""
    with suppress(CacheError):
        validated(Order, body).leave()
    return {}


ACTIONS: dict[str, Callable[[Fields], Fields]] = {
    "preset": _preset,
    "check-design": _check_design,
    "read-design": lambda body: _document(parse_json(content_of(body), body.get("encoding"))),
    "open-link": lambda body: _document(from_link(str(body.get("text")))),
    "link": lambda body: {"text": to_link(design_file(body))},
    "template": _template,
    "template-of": _template_of,
    "reshape": lambda body: _reshaped(validated(Mask, body.get("mask")), body),
    "read-layout": _read_layout,
    "read-element": _read_element,
    "read-mask": _read_mask,
    "flip": _flip,
    "new-beam": _new_beam,
    "bound": _bound,
    "export": _export,
    "leave": _leave,
    **MAP_ACTIONS,
    **COUPLING_ACTIONS,
}


@blueprint.post("/<name>")
def act(name: str) -> tuple[Fields, int]:
    if name == "read-embedded":
        request.max_content_length = 2 * MAX_EMBEDDED_BYTES
    elif name in ("read-element", *COUPLING_ACTIONS):
        request.max_content_length = 2 * MAX_PATTERN_FILE_BYTES
    elif name == "read-region":
        request.max_content_length = 2 * MAX_MAP_FILE_BYTES
    body = request.get_json(silent=True)
    if name not in ACTIONS or not isinstance(body, dict):
        return {"error": "The request is not one that this server knows; reload the page."}, 400
    try:
        return ACTIONS[name](body), 200
    except AmbiguousInput as error:
        return {
            "error": str(error),
            "ask": {"doubt": error.doubt, "option": error.option, "choices": error.choices},
        }, 200
    except InputError as error:
        return {"error": str(error), "refusal": error.to_dict()}, 200
    except SolverError as error:
        # Bad input is an ordinary answer, which the page shows.
        return {"error": str(error)}, 200
