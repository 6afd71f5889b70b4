"""The view that the browser sends."""

from crisa_core.figures.view import View

from .services import Design, validated


def parse_view(data: object) -> View:
    return validated(View, data or {}, "view")


def beam_of(design: Design, beam: object) -> int:
    """The selected beam, which for a moment may be one that was just removed."""
    return beam if type(beam) is int and 0 <= beam < len(design.beams) else 0
