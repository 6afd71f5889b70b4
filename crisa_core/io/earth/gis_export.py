"""A beam's contours as GeoJSON (RFC 7946) and as KML.

The peak's feature states the orbit, so that a contour which ends on the limb can be closed when it is read again.
"""

import json
import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ...model import RealArray
from .contours import GroundPattern, cut_at_the_date_line

_NAMESPACE = "http://www.opengis.net/kml/2.2"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _features(pattern: GroundPattern, *, is_one_of_many: bool) -> list[dict[str, Any]]:
    def feature(name: str, level: float, kind: str, coordinates: object) -> dict[str, Any]:
        properties = {"name": name, "quantity": pattern.quantity, "level": level, "unit": pattern.unit}
        if is_one_of_many:
            properties |= {"name": f"{pattern.name}: {name}", "beam": pattern.name, "colour": pattern.colour}
        return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}

    features = [feature("Peak", round(pattern.peak, 2), "Point", pattern.peak_deg.round(4).tolist())]
    features[0]["properties"]["orbit"] = pattern.view.orbit.model_dump_json()
    for level, lines_deg in pattern.contours(pattern.usual_levels):
        pieces = [np.round(piece, 4).tolist() for line in lines_deg for piece in cut_at_the_date_line(line)]
        features.append(feature(f"{level:g} {pattern.unit}", level, "MultiLineString", pieces))
    return features


def contours_geojson(*patterns: GroundPattern) -> str:
    """For each beam, a feature for each level, and one for the peak."""
    features = [each for pattern in patterns for each in _features(pattern, is_one_of_many=len(patterns) > 1)]
    return json.dumps({"type": "FeatureCollection", "features": features}) + "\n"


def _coordinates(holder: Element, kind: str, line_deg: RealArray) -> None:
    geometry = SubElement(holder, kind)
    if kind == "LineString":
        SubElement(geometry, "tessellate").text = "1"
    SubElement(geometry, "coordinates").text = " ".join(f"{east:.4f},{north:.4f}" for east, north in line_deg)


def contours_kml(pattern: GroundPattern, name: str) -> bytes:
    """A placemark for each level, and one for the peak."""
    root = Element("kml", xmlns=_NAMESPACE)
    document = SubElement(root, "Document")
    SubElement(document, "name").text = _NOT_IN_XML.sub("", f"{name or 'Contours'}: {pattern.quantity}")

    def placemark(title: str) -> Element:
        made = SubElement(document, "Placemark")
        SubElement(made, "name").text = title
        return made

    peak = placemark(f"Peak, {pattern.peak:.2f} {pattern.unit}")
    orbit = SubElement(SubElement(peak, "ExtendedData"), "Data", name="orbit")
    SubElement(orbit, "value").text = pattern.view.orbit.model_dump_json()
    _coordinates(peak, "Point", pattern.peak_deg[None])
    for level, lines_deg in pattern.contours(pattern.usual_levels):
        lines = SubElement(placemark(f"{level:g} {pattern.unit}"), "MultiGeometry")
        for piece in (piece for line in lines_deg for piece in cut_at_the_date_line(line)):
            _coordinates(lines, "LineString", piece)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
