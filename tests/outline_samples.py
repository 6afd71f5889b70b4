"""What each file of tests/data/outlines holds: the answers to its questions, and its area in square degrees."""

import shapely

AREAS = [
    ("dms-columns.csv", {}, 15.94),
    ("hemisphere-column.csv", {}, 16),
    ("dms.csv", {}, 8),
    ("prefixletter.csv", {}, 8),
    ("wide.geojson", {}, 4000),
    ("xy-first.csv", {}, 16),
    ("rad.csv", {}, 16.09),
    ("zorder.csv", {"crossing": "hull"}, 360),
    ("gdal.kmz", {}, 16),
    ("halflinked.kmz", {"area": "1"}, 16),
    ("folders.kml", {"area": "2"}, 16),
    ("names.geojson", {"area": "2"}, 25),
    ("updown.gxt", {"area": "1"}, 16),
    ("updown.gxt", {"area": "2"}, 400),
    ("band.gxt", {}, 3130),
    ("dip.gxt", {}, 384),
    ("datelinecut.geojson", {}, 130),
    ("crs4283.geojson", {}, 16),
    ("sliver.geojson", {}, 16),
    ("commas.kml", {}, 16),
    ("fullwidth.kml", {}, 16),
    ("shapefile.zip", {}, 16),
    ("cp1251.kml", {"area": "1"}, 16),
]
NAMES = {"cp1251.kml": "Север", "fullwidth.kml": "東京＆大阪", "folders.kml": "50 dBW, Beam 2"}
CITIES = {"Rome": 60, "Milan": 60, "Naples": 59, "Palermo": 58.5, "Cagliari": 58}


def area_of(region):
    """Of a region as a design file has it, in square degrees."""
    outlines, holes = (sum(shapely.Polygon(each).area for each in region.get(key, [])) for key in ("polygons", "holes"))
    return outlines - holes
