"""Natural Earth's countries, at 1:50m. `countries-50m.txt` has their credit."""

import json
import unicodedata
from difflib import SequenceMatcher, get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..errors import InputError
from ..messages import validated
from ..regions import FLOORS, Orbit, place_in_words
from ..values import RealArray
from .areas import Area, region_fields
from .outlines import Shape, charted, polygons_of, united

CREDIT = "Outlines: Natural Earth"
# A picked outline has at most so many points, so that each can be dragged.
MOST_PICKED_POINTS = 160
# Parts of a country that lie within this of one another are picked together.
_NEAR_DEG = 6.0
_DRAWN_TOLERANCE_DEG = 0.03
_DRAWN_STEP_DEG = 2.0
_OTHER_NAMES = {"usa": "United States of America", "us": "United States of America", "uk": "United Kingdom"}


@cache
def _atlas() -> tuple[list[RealArray], list[dict[str, Any]]]:
    """(every segment of coast or border, the countries that are made of them). This is TopoJSON."""
    topology = json.loads(Path(__file__).with_name("countries-50m.json").read_text(encoding="utf-8"))
    scale, offset = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [(np.cumsum(steps, axis=0) * scale + offset).round(5) for steps in topology["arcs"]]
    return arcs, topology["objects"]["countries"]["geometries"]


def _ring_deg(indices: list[int]) -> RealArray:
    """A negative index takes its segment backwards."""
    arcs, _ = _atlas()
    ring_deg = np.vstack([arcs[index] if index >= 0 else arcs[~index][::-1] for index in indices])
    # In this atlas every side goes the short way, even from -180° to 180°.
    ring_deg[:, 0] = np.unwrap(ring_deg[:, 0], period=360)
    return ring_deg[:-1]


def _ground(geometry: dict[str, Any]) -> Shape:
    polygons = [geometry["arcs"]] if geometry["type"] == "Polygon" else geometry["arcs"]
    parts = []
    for rings in polygons:
        # Antarctica's first ring is the pole itself, which has no area.
        outer, *holes = [ring for ring in map(_ring_deg, rings) if np.abs(ring[:, 1]).min() < 89.9]
        parts.append(charted([outer], holes))
    return united(parts)


@cache
def countries() -> list[Area]:
    """In the order of their names."""
    _, geometries = _atlas()
    return sorted((Area(each["properties"]["name"], _ground(each)) for each in geometries), key=lambda each: each.name)


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKD", name.strip().lower()).encode("ascii", "ignore").decode()


def _spelt_like(wanted: str, names: list[str]) -> list[str]:
    """The likeliest first. Letters are often swapped, so their order counts for less than their being there."""
    near = get_close_matches(wanted, names, n=20, cutoff=0.55)
    return sorted(near, key=lambda name: -SequenceMatcher(None, wanted, name).quick_ratio())[:3]


def country_named(name: str) -> Area:
    """By its name, or by a part of it that no other has. Raises InputError."""
    by_name = {_plain(each["properties"]["name"]): each for each in _atlas()[1]}
    wanted = _plain(_OTHER_NAMES.get(_plain(name), name))
    matches = [wanted] if wanted in by_name else [each for each in by_name if wanted and wanted in each]
    if len(matches) == 1:
        return Area(by_name[matches[0]]["properties"]["name"], _ground(by_name[matches[0]]))
    near = [by_name[each]["properties"]["name"] for each in (matches or _spelt_like(wanted, list(by_name)))[:4]]
    mend = f"try {' or '.join(near)}" if near else "give its name in English, as the map's list has it"
    raise InputError(f"No one country is called {name!r:.60}; {mend}.")


def _apart_deg(first: Shape, second: Shape) -> float:
    """On the chart, or across the date line."""
    turned = (
        shapely.transform(second, lambda place, turn=turn: place + np.array([turn, 0])) for turn in (0, 360, -360)
    )
    return float(min(first.distance(each) for each in turned))


def homeland(country: Area, place_deg: tuple[float, float] | None = None) -> tuple[Area, list[Shape]]:
    """(its part at a place, or its largest, with all that are near; the far parts that are left out, largest first)."""
    parts = polygons_of(country.ground)
    first = max(parts, key=lambda part: -part.distance(shapely.Point(place_deg)) if place_deg else part.area)
    taken = [first]
    far = [part for part in parts if part is not first]
    for part in taken:
        is_near = [_apart_deg(part.convex_hull, other.convex_hull) < _NEAR_DEG for other in far]
        taken += [other for other, near in zip(far, is_near, strict=True) if near]
        far = [other for other, near in zip(far, is_near, strict=True) if not near]
    return Area(country.name, united(taken)), sorted(far, key=lambda part: -part.area)


def left_out_in_words(far_parts: list[Shape]) -> str:
    """The atlas has no names for the parts of a country, so the largest is told by its place."""
    within = far_parts[0].representative_point()
    place = place_in_words(within.x, within.y)
    if len(far_parts) == 1:
        return f"Its far territory at {place} was left out."
    return f"Its far territories were left out, the largest at {place}."


def with_outline(region: dict[str, Any], orbit: object, field: str) -> dict[str, Any]:
    """A design file's region that names a `country`, with the outline that the map would pick. Raises InputError."""
    name = region["country"]
    if not isinstance(name, str):
        raise InputError.of(f"{field}.country", f"is {name!r:.40}; give one name, and a region for each country.")
    if {"polygons", "holes", "places", "beyond_deg"} & set(region):
        raise InputError.of(field, "has a country, and lies somewhere else too; remove one of them.")
    area, far_parts = homeland(country_named(name))
    is_served = any(floor in region for floor in FLOORS)
    seen_from = validated(Orbit, orbit, "orbit") if is_served and orbit else None
    fields, remarks = region_fields(area, MOST_PICKED_POINTS, seen_from)
    assumed = " ".join([left_out_in_words(far_parts), *remarks] if far_parts else remarks)
    return fields | {"assumed": assumed} | {key: value for key, value in region.items() if key != "country"}


def outlines_to_draw() -> list[dict[str, Any]]:
    """Each country's name and rings, as flat lists of longitude and latitude in hundredths of a degree."""
    found = []
    for name, ground, _ in countries():
        rings = shapely.get_rings(polygons_of(ground.simplify(_DRAWN_TOLERANCE_DEG).segmentize(_DRAWN_STEP_DEG)))
        points = [np.rint(100 * shapely.get_coordinates(ring)).astype(int).ravel().tolist() for ring in rings]
        found.append({"name": name, "rings": points})
    return found
