"""A GIS file's features as drawings. What the file keeps apart stays apart, and the pieces of one thing are joined."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import shapely

from ...model import Orbit, RealArray, validated
from ...model.earth.view import view_from, view_from_above
from .contour_lines import Beam, within_contours
from .drawings import Drawing, Site, refuse_off_the_earth, refuse_too_many
from .gdal import Feature
from .place_columns import level_field

_NAME_FIELDS = "name", "title", "admin", "name_en", "label"
# These count, measure or style the features, and so differ between the pieces of one thing.
_INCIDENTAL = re.compile(
    r"(f|g|object|ogc_f)?id|(shape_|st_)?(area|len(g|gth)?)|perimeter|stroke.*|fill.*|marker.*|style.*|icon"
    r"|tessellate|extrude|visibility|draworder|altitudemode|orbit"
)
_PEAK = re.compile(r"peak|boresight", re.IGNORECASE)
# A line may be any path, so its ends count as on the limb only within this share of the Earth's radius.
_AT_THE_LIMB = 1e-3
# With sides no longer than this, the short way is the straight one.
_LONGEST_SIDE_DEG = 90

Attributes = tuple[tuple[str, str], ...]


def _telling(attributes: dict[str, Any]) -> Attributes:
    """As text, without those that are empty or incidental."""
    return tuple(
        (key, f"{value:g}" if isinstance(value, float) else " ".join(str(value).split()))
        for key, value in attributes.items()
        if str(value).strip() not in ("", "None", "nan") and not _INCIDENTAL.fullmatch(key.lower())
    )


def _name(attributes: Attributes) -> str:
    by_key = {key.lower(): value for key, value in attributes}
    keys = [*_NAME_FIELDS, *(key for key in by_key if "name" in key)]
    return next((by_key[key] for key in keys if key in by_key), "")


def _titles(groups: Sequence[tuple[str, Attributes]]) -> list[str]:
    """Each group's name; and where several share one, the layer or the attributes that tell them apart."""
    facts = [{"": layer} | dict(attributes) for layer, attributes in groups]
    titles = [_name(attributes) for _, attributes in groups]
    for key in dict.fromkeys(key for each in facts for key in each):
        values: dict[str, set[str]] = defaultdict(set)
        for title, each in zip(titles, facts, strict=True):
            values[title].add(each.get(key, ""))
        for index, title in enumerate(titles):
            if len(values[title]) > 1 and (value := facts[index].get(key)):
                fact = f"{key} {value}" if key and re.fullmatch(r"[-+\d.e]+", value) else value
                titles[index] = f"{title}, {fact:.40}" if title else fact
    return titles


def _parts(geometry: shapely.Geometry) -> list[shapely.Geometry]:
    if hasattr(geometry, "geoms"):
        return [part for each in geometry.geoms for part in _parts(each)]
    return [] if geometry.is_empty else [geometry]


def _site(feature: Feature, point: shapely.Point) -> Site:
    levels: dict[str, float] = {}
    for key, value in _telling(feature.attributes):
        with suppress(ValueError):
            levels |= {field: float(value)} if (field := level_field(key)) else {}
    return Site(_name(_telling(feature.attributes)), (point.x, point.y), levels)


def _beam(points: Sequence[Feature], orbit: Orbit | None) -> Beam:
    """CRISA's own contours come with their peak, which states the orbit. Others are seen from the design's."""
    view = view_from_above(orbit) if orbit else None
    peaks = [each for each in points if _PEAK.match(_name(_telling(each.attributes)))]
    if len(peaks) != 1:
        return Beam(view, _AT_THE_LIMB)
    with suppress(TypeError, ValueError):
        view = view_from(validated(Orbit, json.loads(peaks[0].attributes.get("orbit", ""))))
    return Beam(view, _AT_THE_LIMB, shapely.get_coordinates(peaks[0].geometry)[0])


def drawings_of(features: Sequence[Feature], orbit: Orbit | None) -> list[Drawing]:
    """One for the features of a layer whose attributes are the same, and one for each layer's points.

    Raises InputError.
    """
    geometries = [each.geometry for each in features]
    refuse_too_many(shapely.get_num_coordinates(geometries).sum() if features else 0)
    refuse_off_the_earth(shapely.get_coordinates(geometries), "The file")
    polygons: dict[tuple[str, Attributes], list[shapely.Polygon]] = defaultdict(list)
    lines: dict[tuple[str, Attributes], list[RealArray]] = defaultdict(list)
    points: dict[str, list[Feature]] = defaultdict(list)
    for feature in features:
        parts = _parts(feature.geometry)
        if all(isinstance(part, shapely.Point) for part in parts):
            points[feature.layer] += [feature._replace(geometry=part) for part in parts]
            continue
        # A point beside an outline is only where its label stands.
        group = feature.layer, _telling(feature.attributes)
        polygons[group] += [part for part in parts if isinstance(part, shapely.Polygon)]
        strokes = [part for part in parts if isinstance(part, shapely.LineString) and part.length]
        lines[group] += [shapely.get_coordinates(each.segmentize(_LONGEST_SIDE_DEG)) for each in strokes]

    titles = dict(zip(polygons, _titles(list(polygons)), strict=True))
    drawings = []
    for layer in dict.fromkeys(layer for layer, _ in polygons):
        groups = [group for group in polygons if group[0] == layer]
        within = within_contours([(titles[each], lines[each]) for each in groups], _beam(points[layer], orbit))
        for group, drawing in zip(groups, within, strict=True):
            drawings.append(drawing._replace(polygons=[*polygons[group], *drawing.polygons]))
    for layer, own in points.items():
        sites = [_site(each, each.geometry) for each in own]
        drawings.append(Drawing(sites[0].name if len(sites) == 1 else layer, sites=sites))
    return drawings
