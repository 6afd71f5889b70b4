"""Reads a coverage in one call, and writes GIS files with GDAL."""

import io
import zipfile

import numpy as np
import pyogrio.raw
import shapely

from crisa_core.io.columns import Units
from crisa_core.io.earth.drawings import area_of
from crisa_core.io.earth.reader import read_drawing, read_drawings


def _bytes(content):
    return content.encode() if isinstance(content, str) else content


def drawing_of(content, **units):
    return read_drawing(_bytes(content), Units(**units))


def ground_of(content, **units):
    return area_of(drawing_of(content, **units)).ground


def grounds_of(content, orbit=None, **units):
    """The area of each drawing that has one, by its name."""
    drawings = read_drawings(_bytes(content), Units(**units), orbit)
    return {each.name: area_of(each).ground for each in drawings if each.polygons}


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def write_gis(path, shapes, crs="EPSG:4326", layer=None, **columns):
    values = [np.array(each, object if isinstance(each[0], str) else None) for each in columns.values()]
    kind = "MultiPolygon" if path.suffix == ".shp" else "Unknown"
    options = {"layer": layer, "geometry_type": kind, "crs": crs, "driver": "KML" if path.suffix == ".kml" else None}
    pyogrio.raw.write(path, shapely.to_wkb(shapes), values, list(columns), **options)
