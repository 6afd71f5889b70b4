"""Reads a region's outlines from GeoJSON, KML, GXT or a table. The format is told from the content."""

from typing import Any

from ...model import AmbiguousInput, InputError
from ...requirements.earth.outlines import united
from ..columns import Units
from ..text import plain_text
from .areas import Area, region_fields
from .geojson import read_geojson
from .gxt import MARK, read_gxt
from .kml import read_kml, unzipped_kml
from .place_table import read_place_table

# A file's outline is simplified to so many points.
MOST_FILE_POINTS = 1000
_ALL = "all"


def read_areas(content: bytes, units: Units) -> list[Area]:
    """Those of one name are joined. Raises InputError."""
    if (kml := unzipped_kml(content)) is not None:
        areas = read_kml(kml)
    elif (text := plain_text(content, units.sheet)).lstrip().startswith("<"):
        areas = read_kml(content)
    elif text.lstrip().startswith("{"):
        areas = read_geojson(content)
    else:
        areas = read_gxt(text) if MARK.search(text) else read_place_table(text, units)
    by_name: dict[str, list[Area]] = {}
    for area in areas:
        if not area.ground.is_empty:
            by_name.setdefault(area.name, []).append(area)
    if not by_name:
        raise InputError("The file holds no outline that encloses an area; export a polygon.")
    return [Area(name, united(each.ground for each in parts)) for name, parts in by_name.items()]


def _chosen(areas: list[Area], choice: str | None) -> Area:
    numbered = {str(number): area for number, area in enumerate(areas, start=1)}
    if len(areas) == 1:
        return areas[0]
    if choice == _ALL:
        return Area("", united(each.ground for each in areas))
    if choice in numbered:
        return numbered[choice]
    choices = {_ALL: "all of them"} | {number: area.name[:60] or "unnamed" for number, area in numbered.items()}
    raise AmbiguousInput(f"The file holds {len(areas)} areas", "area", choices)


def read_area(content: bytes, units: Units) -> Area:
    """The one that `units` chooses, if there are several. Raises InputError."""
    return _chosen(read_areas(content, units), units.area)


def read_region(content: bytes, units: Units) -> tuple[dict[str, Any], str]:
    """As `region_fields` gives it. Raises InputError."""
    return region_fields(read_area(content, units), MOST_FILE_POINTS)
