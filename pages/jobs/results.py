"""Core results that several callbacks need, computed once and shared through the cache."""

from dataclasses import dataclass
from typing import Any

from ..services import (
    CommonSource,
    Design,
    InputError,
    Layout,
    Linear,
    Origin,
    Report,
    Rings,
    SourceFamily,
    best_source,
    check,
    common_sources,
    layout_from_dict,
    origin_of,
    parse_design,
)
from .cache import key_of, store


def physics(design: Design) -> dict[str, Any]:
    """A design less the fields that change no result in wavelengths."""
    data: dict[str, Any] = design.to_dict() | {"name": "", "frequency_ghz": None}
    return data | {"beams": [beam | {"name": ""} for beam in data["beams"]]}


def source_family(design: Design, beam: int, radius_wl: float | None = None) -> SourceFamily:
    key = key_of("family", physics(design), beam, radius_wl)
    return store.remember(key, lambda: best_source(design, beam, radius_wl=radius_wl))


def origin_for(design: Design, shown: object) -> Origin | None:
    """The source that the layout on show was made from, if that is known and it is this design's."""
    if not isinstance(shown, dict) or len(design.beams) > 1 or not (origin := origin_of(shown.get("layout"))):
        return None
    return origin if physics(parse_design(shown.get("design"))) == physics(design) else None


def shared_sources(design: Design) -> list[CommonSource]:
    families = [source_family(design, beam) for beam in range(len(design.beams))]
    return store.remember(key_of("common", physics(design)), lambda: common_sources(design, families))


@dataclass(frozen=True, eq=False)
class Shown:
    """A layout from the browser, with the server's own verdict on it."""

    design: Design
    layout: Layout
    rings: Rings | None
    report: Report
    origin: Origin | None

    @property
    def has_roots(self) -> bool:
        """Whether it is the evenly spaced line that its design describes."""
        return isinstance(self.design.geometry, Linear) and len(self.layout) <= self.design.geometry.elements


def judged(data: object) -> Shown:
    """From {"design": ..., "layout": ...}. Raises InputError."""
    if not isinstance(data, dict) or not data.get("layout"):
        raise InputError("There is no layout yet; wait for one, or mend the design.")
    design, (layout, rings) = parse_design(data.get("design")), layout_from_dict(data["layout"])
    key = key_of("report", physics(design), [beam.name for beam in design.beams], data["layout"])
    return Shown(design, layout, rings, store.remember(key, lambda: check(design, layout)), origin_of(data["layout"]))
