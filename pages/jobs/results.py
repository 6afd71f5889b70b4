"""Core results that several callbacks need, computed once and shared through the cache."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from flask import has_request_context

from ..services import (
    CommonSource,
    Design,
    InputError,
    Layout,
    Listener,
    Origin,
    Report,
    Rings,
    SourceFamily,
    best_source,
    check,
    common_sources,
    geometry_of,
    hardware_of,
    layout_from_dict,
    origin_of,
    validated,
)
from .cache import Value, key_of, store
from .designs import sent_design


def physics(design: Design) -> dict[str, Any]:
    """A design less the fields that change no result in wavelengths."""
    data: dict[str, Any] = design.to_dict() | {"name": "", "frequency_ghz": None, "show_lengths_in": "wl"}
    return data | {"beams": [beam | {"name": ""} for beam in data["beams"]]}


class Unsolved(Exception):
    """A web worker lacks a source. Its argument is the payload of the job that would put it in the cache."""


def _solved(key: str, solve: Callable[[], Value], **payload: object) -> Value:
    """Solving can take a minute, so only jobs do it."""

    def in_a_job() -> Value:
        if has_request_context():
            raise Unsolved(payload)
        return solve()

    return store.remember(key, in_a_job)


def source_family(design: Design, beam: int, radius_wl: float | None = None) -> SourceFamily:
    design = design.for_sources()
    key = key_of("family", physics(design), beam, radius_wl)
    solve = partial(best_source, design, beam, radius_wl=radius_wl)
    return _solved(key, solve, design=design.to_dict(), radius_wl=radius_wl)


@dataclass(frozen=True, eq=False)
class Parent:
    """The source that the layout on show descends from."""

    family: SourceFamily
    flipped: list[int]


def parent_of(data: object, shown: "Shown | None", beam: int) -> Parent | None:
    """From the browser's store, if that is of the design on show and of this beam."""
    if not (shown and isinstance(data, dict)) or data.get("beam") != beam:
        return None
    if physics(sent_design(data.get("design"))) != physics(shown.design):
        return None
    origin = validated(Origin, data.get("origin"))
    return Parent(source_family(shown.design, beam, origin.radius_wl), origin.flipped)


def shared_sources(design: Design) -> list[CommonSource]:
    design = design.for_rings().for_sources()
    families = [source_family(design, beam) for beam in range(len(design.beams))]
    solve = partial(common_sources, design, families)
    return _solved(key_of("common", physics(design)), solve, design=design.to_dict(), shared=True)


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
        return geometry_of(self.design).is_own_source(self.layout)


def _verdict_key(design: Design, layout: Layout) -> str:
    numbers = (
        np.vstack([layout.x_wl, layout.y_wl, layout.ring, layout.numbers, layout.amplitude, layout.phase_deg]) + 0.0
    )
    names = [beam.name for beam in design.beams]
    return key_of(
        "report",
        physics(design),
        names,
        np.asarray(layout.feed).tolist(),
        hashlib.sha256(numbers.tobytes()).hexdigest(),
    )


def keep_verdict(design: Design, saved_layout: object, report: Report) -> None:
    """So that the plots of a search's layout need not each judge it again."""
    store.remember(_verdict_key(design, layout_from_dict(saved_layout)[0]), lambda: report)


def judged(data: object, progress: Listener | None = None) -> Shown:
    """From {"design": ..., "layout": ...}. Raises InputError."""
    if not isinstance(data, dict) or not data.get("layout"):
        raise InputError("There is no layout yet; wait for one, or mend the design.")
    design = sent_design(data.get("design"))
    hardware_of(design).refuse_design(design)  # the cache knows no frequency
    (layout, rings) = layout_from_dict(data["layout"])
    report = store.remember(_verdict_key(design, layout), lambda: check(design, layout, progress=progress))
    return Shown(design.fed_by(layout.feed), layout, rings, report, origin_of(data["layout"]))


def judged_in_its_mask(data: object) -> Shown:
    """For the plots of a mask, which may still be on the page when a design with regions opens. Raises InputError."""
    shown = judged(data)
    if shown.design.has_regions:
        raise InputError("A design with regions is drawn on the map; open that page.")
    return shown
