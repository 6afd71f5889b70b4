"""Reads a coverage from a GIS file, a GXT or a table. The format is told from the content."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import shapely

from ...model import AmbiguousInput, InputError, Orbit, counted
from ...model.earth.areas import DECIMALS, region_fields
from ...model.earth.view import view_from_above
from ...model.limits import MAX_MAP_FILE_BYTES, MAX_NAME_LENGTH, MAX_REGIONS
from ..columns import Units
from ..files import check_size
from ..text import plain_text
from .drawings import Drawing, Site, area_of, refuse_too_many_places, untangled
from .gdal import read_features
from .gis import drawings_of
from .gxt import MARK, read_gxt
from .place_table import read_place_table

# A file's outline is simplified to so many points.
MOST_FILE_POINTS = 1000
# A list with more places than this shares regions among those of one level, and leaves room for other regions.
_MOST_OWN_REGIONS = MAX_REGIONS // 2
_ALL = "all"

Fields = dict[str, Any]


def read_drawings(content: bytes, units: Units, orbit: Orbit | None = None) -> list[Drawing]:
    """All that a file keeps apart. A contour that ends on the limb of `orbit` is closed along it. Raises InputError."""
    check_size(content, MAX_MAP_FILE_BYTES)
    links_outside = False
    if read := read_features(content):
        features, links_outside = read
        drawings = drawings_of(features, orbit)
    else:
        text = plain_text(content, units.sheet, MAX_MAP_FILE_BYTES)
        drawings = read_gxt(text) if MARK.search(text) else read_place_table(text, units)
    unread = ["The file links to others, which were not opened."] if links_outside else []
    found = []
    for drawing in drawings:
        # A sliver has no area, and must not spoil the rest.
        polygons = [each for each in drawing.polygons if each.area or shapely.convex_hull(each).area]
        if polygons or drawing.sites:
            found.append(drawing._replace(polygons=polygons, remarks=[*drawing.remarks, *unread]))
    if not found and links_outside:
        raise InputError("The KML only links to other files, which are not opened; give those, or save it as a KMZ.")
    if not found:
        raise InputError("The file holds no outline that encloses an area, and no place; export a polygon.")
    return found


def _listed(drawing: Drawing) -> str:
    if len(drawing.sites) > 1:
        return f"{drawing.name[:40]} ({len(drawing.sites)} places)" if drawing.name else f"{len(drawing.sites)} places"
    return drawing.name[:60] or "unnamed"


def read_drawing(content: bytes, units: Units, orbit: Orbit | None = None) -> Drawing:
    """The one that `units` chooses, if there are several. Raises InputError."""
    drawings = read_drawings(content, units, orbit)
    numbered = {str(number): drawing for number, drawing in enumerate(drawings, start=1)}
    if len(drawings) > 1 and units.area != _ALL:
        if units.area not in numbered:
            choices = {_ALL: "all of them"} | {number: _listed(drawing) for number, drawing in numbered.items()}
            raise AmbiguousInput(f"The file holds {len(drawings)} areas", "area", choices)
        drawings = [numbered[units.area]]
    chosen = Drawing(
        drawings[0].name if len(drawings) == 1 else "",
        [polygon for each in drawings for polygon in each.polygons],
        [site for each in drawings for site in each.sites],
        list(dict.fromkeys(remark for each in drawings for remark in each.remarks)),
    )
    return untangled(chosen, units.crossing)


def _places(name: str, sites: Sequence[Site], levels: Mapping[str, float]) -> Fields:
    fields: Fields = {"places": [[round(each, DECIMALS) + 0.0 for each in site.place_deg] for site in sites]}
    if len(sites) == 1:
        name = sites[0].name or name
    elif any(site.name for site in sites):
        fields["place_names"] = [site.name[:MAX_NAME_LENGTH] for site in sites]
    return {"name": name[:MAX_NAME_LENGTH], **fields, **levels}


def _place_regions(name: str, sites: Sequence[Site]) -> list[Fields]:
    refuse_too_many_places(len(sites))
    if not any(site.levels for site in sites):
        return [_places(name, sites, {})]
    if len(sites) <= _MOST_OWN_REGIONS:
        return [_places(name, [site], site.levels) for site in sites]
    by_level = defaultdict(list)
    for site in sites:
        by_level[tuple(site.levels.items())].append(site)
    if len(by_level) > MAX_REGIONS:
        raise InputError(
            f"The places have {len(by_level)} levels, past the limit of {MAX_REGIONS}; round them upwards."
        )
    return [_places(counted(len(own), "place"), own, own[0].levels) for own in by_level.values()]


def regions_of(drawing: Drawing, seen_from: Orbit | None = None) -> tuple[list[Fields], list[str]]:
    """(regions as a design file has them, with only the levels that the file gave; remarks on how they were made).

    With `seen_from`, what that satellite cannot see is left out. Raises InputError.
    """
    regions = []
    remarks = list(drawing.remarks)
    if drawing.polygons:
        if (area := area_of(drawing)).ground.is_empty:
            raise InputError("The outline encloses nothing; give it corners that are not all in line.")
        fields, of_outline = region_fields(area, MOST_FILE_POINTS, seen_from)
        regions.append(fields)
        remarks += of_outline
    sites = drawing.sites
    if sites and seen_from:
        is_seen = view_from_above(seen_from).is_above_horizon([site.place_deg for site in sites])
        hidden = [site for site, seen in zip(sites, is_seen, strict=True) if not seen]
        sites = [site for site, seen in zip(sites, is_seen, strict=True) if seen]
        if not sites and not regions:
            raise InputError("The satellite cannot see any of those places; move the satellite first.")
        if hidden:
            first = f" ({hidden[0].name:.40}{', …' if hidden[1:] else ''})" if hidden[0].name else ""
            remarks.append(f"Left out, since the satellite cannot see them: {counted(len(hidden), 'place')}{first}.")
    return regions + (_place_regions(drawing.name, sites) if sites else []), remarks
