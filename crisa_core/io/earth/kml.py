"""KML, plain or zipped as KMZ: areas in, and contours out."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from ...model import InputError, RealArray
from ...model.limits import MAX_FILE_BYTES
from ...requirements.earth.outlines import Shape, united
from ..files import check_size, decode
from .areas import Area, closed_line, enclosed, places_deg, sites
from .contours import GroundPattern, cut_at_the_date_line

_NAMESPACE = "http://www.opengis.net/kml/2.2"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def unzipped_kml(content: bytes) -> bytes | None:
    """The document of a KMZ, to just past the limit on files; None if this is no KMZ."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            name = next((each for each in archive.namelist() if each.lower().endswith(".kml")), None)
            return archive.open(name).read(MAX_FILE_BYTES + 1) if name else None
    except (zipfile.BadZipFile, zlib.error, RuntimeError, NotImplementedError, EOFError):
        return None


def _places_deg(holder: Element) -> RealArray:
    text = re.sub(r"\s*,\s*", ",", holder.findtext(".//{*}coordinates") or "")
    return places_deg([point.split(",") for point in text.split()], "The KML")


def _grounds(placemark: Element) -> Iterator[Shape]:
    """A line counts as an outline, which is closed. A point beside an outline is only where its label stands."""

    def filled(kind: str) -> list[Element]:
        found = placemark.findall(f".//{{*}}{kind}")
        return [each for each in found if (each.findtext(".//{*}coordinates") or "").strip()]

    polygons = filled("Polygon")
    for polygon in polygons:
        for outer in polygon.findall("{*}outerBoundaryIs"):
            holes = polygon.findall("{*}innerBoundaryIs/{*}LinearRing")
            yield enclosed(_places_deg(outer), [_places_deg(hole) for hole in holes], "A polygon of the KML")
    lines = filled("LineString") + ([] if polygons else filled("LinearRing"))
    for line in lines:
        yield closed_line(_places_deg(line))
    if not polygons and not lines:
        yield from (sites(_places_deg(point)) for point in filled("Point"))


def read_kml(content: bytes) -> list[Area]:
    """An area for each placemark. Raises InputError."""
    check_size(content, MAX_FILE_BYTES)
    if "<!ENTITY" in decode(content):
        raise InputError("The KML defines entities, which are not read; export it again as plain KML.")
    try:
        root = ElementTree.fromstring(content)
    except ElementTree.ParseError as error:
        raise InputError(f"The file is not valid KML: {error}; mend that line.") from None
    except (LookupError, ValueError):
        raise InputError("The KML states an encoding that is not read; export it again in UTF-8.") from None
    placemarks = [root] if root.tag.endswith("Placemark") else root.findall(".//{*}Placemark")
    return [Area((each.findtext("{*}name") or "").strip(), united(_grounds(each))) for each in placemarks]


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

    _coordinates(placemark(f"Peak, {pattern.peak:.2f} {pattern.unit}"), "Point", pattern.peak_deg[None])
    for level, lines_deg in pattern.contours(pattern.usual_levels):
        lines = SubElement(placemark(f"{level:g} {pattern.unit}"), "MultiGeometry")
        for piece in (piece for line in lines_deg for piece in cut_at_the_date_line(line)):
            _coordinates(lines, "LineString", piece)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
