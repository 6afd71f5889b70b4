"""GeoJSON (RFC 7946): areas in, and contours out."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...model import InputError
from ...requirements.earth.outlines import Shape, united
from ..design_file import json_values
from .areas import Area, closed_line, enclosed, places_deg, sites
from .contours import GroundPattern, cut_at_the_date_line

_NAME_KEYS = "name", "title", "admin", "name_en", "label"
_WHAT = "The GeoJSON"


def _items(value: object) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{_WHAT} has {value!r:.30} where a list belongs; export it again.")
    return value


def _grounds(geometry: object) -> Iterator[Shape]:
    """A line counts as an outline, which is closed."""
    if not isinstance(geometry, dict):
        return
    kind = str(geometry.get("type"))
    if kind == "GeometryCollection":
        for each in _items(geometry.get("geometries")):
            yield from _grounds(each)
        return
    if kind.removeprefix("Multi") not in ("Point", "LineString", "Polygon"):
        raise InputError(f"{_WHAT} has the unknown type {kind!r:.30}; correct its spelling.")
    coordinates = _items(geometry.get("coordinates"))
    for part in filter(None, coordinates if kind.startswith("Multi") else [coordinates]):
        if kind.endswith("Point"):
            yield sites(places_deg([part], _WHAT))
        elif kind.endswith("LineString"):
            yield closed_line(places_deg(part, _WHAT))
        else:
            outer, *holes = (places_deg(ring, _WHAT) for ring in _items(part))
            yield enclosed(outer, holes, f"An outline of the GeoJSON's {kind:.30}")


def _name(feature: dict[str, Any]) -> str:
    properties = feature.get("properties")
    named = {key.lower(): value for key, value in properties.items()} if isinstance(properties, dict) else {}
    return next((str(named[key]) for key in _NAME_KEYS if named.get(key)), "")


def _refuse_other_systems(data: dict[str, Any]) -> None:
    """Older files may name one."""
    system = json.dumps(data.get("crs") or "CRS84")
    if not any(code in system for code in ("CRS84", "4326", "4269", "4258")):
        raise InputError(f"{_WHAT} names a coordinate system that is not in degrees; export it in WGS 84 (EPSG:4326).")


def read_geojson(content: bytes) -> list[Area]:
    """An area for each feature. Raises InputError."""
    try:
        data = json_values(content)
    except UnicodeDecodeError:
        raise InputError(f"{_WHAT} is not in UTF-8, as GeoJSON must be; save it so.") from None
    if not isinstance(data, dict) or "type" not in data or data["type"] == "Topology":
        raise InputError("The file is JSON, but not GeoJSON; export the outline as GeoJSON, KML or a table.")
    _refuse_other_systems(data)
    if data["type"] not in ("FeatureCollection", "Feature"):
        return [Area("", united(_grounds(data)))]
    features = [each for each in _items(data.get("features", [data])) if isinstance(each, dict)]
    return [Area(_name(feature), united(_grounds(feature.get("geometry")))) for feature in features]


def contours_geojson(pattern: GroundPattern) -> str:
    """A feature for each level, and one for the peak."""

    def feature(name: str, level: float, kind: str, coordinates: object) -> dict[str, Any]:
        properties = {"name": name, "quantity": pattern.quantity, "level": level, "unit": pattern.unit}
        return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}

    features = [feature("Peak", round(pattern.peak, 2), "Point", pattern.peak_deg.round(4).tolist())]
    for level, lines_deg in pattern.contours(pattern.usual_levels):
        pieces = [np.round(piece, 4).tolist() for line in lines_deg for piece in cut_at_the_date_line(line)]
        features.append(feature(f"{level:g} {pattern.unit}", level, "MultiLineString", pieces))
    return json.dumps({"type": "FeatureCollection", "features": features}) + "\n"
