"""The features of GIS files, as GDAL reads them. No file can lead it to another file, or to a host.

Left to itself, GDAL picks among dozens of drivers by a file's content, and some of those follow links. So each file is
copied alone into an empty folder, under a name of ours, and opened by a pipeline that allows one driver.
"""

import io
import json
import re
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import shapely
from shapely.errors import GEOSException

from ...model import InputError
from ...model.limits import MAX_MAP_FILE_BYTES
from ..design_file import json_values
from ..files import decode

_DRIVERS = {".geojson": "GeoJSON", ".json": "GeoJSON", ".kml": "LIBKML", ".gpkg": "GPKG", ".shp": "ESRI Shapefile"}
_BESIDE_A_SHAPEFILE = ".shx", ".dbf", ".prj", ".cpg"
_MOST_MEMBERS = 1000
_STEM = "upload"
_FOLDER_FIELD = "crisa_folder"
_IN_DEGREES = None, "EPSG:4326", "EPSG:4979", "OGC:CRS84"  # one that states no system is checked by its range
_LOST_GEOMETRY = re.compile("NULL geometry|reproject|transform", re.IGNORECASE)


class Feature(NamedTuple):
    layer: str  # with the name of its file, if that is in an archive
    attributes: dict[str, Any]
    geometry: shapely.Geometry  # in longitude and latitude on WGS 84


def _vetted_object(members: dict[str, Any]) -> dict[str, Any]:
    """GDAL would fetch a coordinate system that is given by a link, and drop a faulty part without a word."""
    for key, value in members.items():
        if key.lower().startswith("crs") and re.search(r'"(href|url)', json.dumps(value), re.IGNORECASE):
            raise InputError(
                "The GeoJSON gives its coordinate system by a link, which is not followed; name it instead."
            )
    features = members.get("features")
    if isinstance(features, list) and not all(
        isinstance(each, dict) and each.get("type") == "Feature" for each in features
    ):
        raise InputError('The GeoJSON has a feature whose type is not "Feature"; correct its spelling.')
    if "type" in members and isinstance(points := members.get("coordinates"), list):
        if re.search(r"[^-+\d.e\[\], ]|\[[^\[\],]+\]", json.dumps(points)):
            raise InputError("The GeoJSON has a point that is not two numbers; give each a longitude and a latitude.")
        return {"type": members["type"]}  # the points are not needed again
    return members


def _vetted_geojson(content: bytes) -> bytes:
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        raise InputError("The GeoJSON is not in UTF-8, as GeoJSON must be; save it so.") from None
    data = json_values(text, _vetted_object)
    if not isinstance(data, dict) or data.get("type") in (None, "Topology"):
        raise InputError("The file is JSON, but not GeoJSON; export the outline as GeoJSON, KML or a table.")
    return text.encode()


def _vetted_kml(content: bytes) -> bytes:
    """In UTF-8, since GDAL takes no code page. It would also read a faulty number as 0, and lose a lone ring."""
    stated = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", content)
    encoding = stated[1].decode() if stated else json.detect_encoding(content)
    try:
        text = re.sub(r"^\s*<\?xml[^>]*>", "", content.decode(encoding))
    except (LookupError, UnicodeError):
        raise InputError(
            f"The KML cannot be read as {encoding:.20}, which it should be in; save it in UTF-8."
        ) from None
    if "<!ENTITY" in text:
        raise InputError("The KML defines entities, which are not read; export it again as plain KML.")
    if not re.search(r"<(\w+:)?(kml|Document|Folder|Placemark)\b", text):
        raise InputError("The file is XML or HTML, but not KML; export the outline as KML, GeoJSON or a table.")
    for points in re.findall(r"<coordinates>([^<]*)", text):
        if fault := re.search(r"[^-+\d.,eE\s]+|,\s*,", re.sub(r"&#\w+;", " ", points)):
            raise InputError(f"The KML has {fault[0]!r:.20} among its coordinates; give numbers there.")
    polygon_or_lone_ring = r"(?s)(<Polygon\b.*?(?:</Polygon>|\Z))|(</?)LinearRing\b"
    return re.sub(polygon_or_lone_ring, lambda tag: tag[1] or f"{tag[2]}LineString", text).encode()


def _pipeline(folder: Path, name: str, command: str) -> Path:
    path = folder / f"{name}.gdalg.json"
    path.write_text(json.dumps({"type": "gdal_streamed_alg", "command_line": f"gdal vector {command}"}))
    return path


def _layers(folder: Path, suffix: str) -> Iterator[tuple[str, list[str], Any, Any]]:
    """(name, fields, geometries, columns) of each layer of the file in this folder."""
    import pyogrio.raw  # slow to import, so only GIS files pay

    source = f'--if "{_DRIVERS[suffix]}" "{(folder / _STEM).as_posix()}{suffix}"'
    # Each of a KML's folders is a layer, and each reading parses the whole file, so they are read as one.
    as_one = f"concat {source} --mode single --source-layer-field-name {_FOLDER_FIELD} --of stream out"
    plain = _pipeline(folder, "plain", as_one if suffix == ".kml" else f"pipeline read {source}")
    layers = pyogrio.list_layers(plain) if suffix == ".gpkg" else [("", "Unknown")]
    for index, (name, kind) in enumerate(layers):
        if kind is None:
            continue  # a plain table
        meta, _, geometries, columns = pyogrio.raw.read(plain, layer=index, force_2d=True, datetime_as_string=True)
        if meta["crs"] not in _IN_DEGREES:
            # Each layer has its own system, and is converted as a file of its own.
            layer = folder / f"layer-{index}.gpkg"
            pyogrio.raw.write(layer, geometries, [], [], driver="GPKG", geometry_type="Unknown", crs=meta["crs"])
            converted = f'pipeline read --if GPKG "{layer.as_posix()}" ! reproject --dst-crs EPSG:4326'
            geometries = pyogrio.raw.read(_pipeline(folder, "converted", converted))[2]
        yield name, list(meta["fields"]), shapely.from_wkb(geometries, on_invalid="fix"), columns


def _features(name: str, suffix: str, files: dict[str, bytes]) -> list[Feature]:
    """Of one file. `files` has its content, and that of any that go with it, by their suffixes."""
    import pyogrio.errors

    driver = _DRIVERS[suffix]
    if driver == "GeoJSON":
        files = {suffix: _vetted_geojson(files[suffix])}
    elif driver == "LIBKML":
        files = {suffix: _vetted_kml(files[suffix])}
        if b"Placemark" not in files[suffix]:
            return []
    elif suffix == ".shp" and ".shx" not in files:
        raise InputError("A shapefile needs its .shx, .dbf and .prj beside it; give them all in one zip.")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True, action="always") as caught:
        for each, content in files.items():
            Path(folder, _STEM + each).write_bytes(content)
        try:
            layers = list(_layers(Path(folder), suffix))
            faults = [str(each.message) for each in caught or () if _LOST_GEOMETRY.search(str(each.message))]
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, GEOSException, ValueError) as error:
            faults = [str(error)]
    if faults:
        cause = re.sub(rf"(ERROR parsing kml )?\S*{re.escape(Path(folder).name)}\S*\s*:?", "", faults[0])
        kind = driver.removeprefix("LIB").removeprefix("ESRI ")
        raise InputError(
            f"The file is not valid {kind}: {' '.join(cause.split(';')[0].split()).rstrip('.'):.160}; mend it."
        )
    features = []
    for layer, fields, geometries, columns in layers:
        for geometry, *values in zip(geometries, *(column.tolist() for column in columns), strict=True):
            attributes = dict(zip(fields, values, strict=True))
            folder_name = attributes.pop(_FOLDER_FIELD, "").removeprefix(_STEM).removeprefix("_").removeprefix(_STEM)
            if geometry is not None:
                features.append(Feature(", ".join(filter(None, [name, layer, folder_name])), attributes, geometry))
    return features


def _members(content: bytes) -> dict[PurePosixPath, bytes]:
    """Those of a zip or a KMZ that GDAL may need, with their suffixes in lower case."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        paths = {each: PurePosixPath(each.filename.replace("\\", "/")) for each in archive.infolist()}
        wanted = {
            member: path.with_suffix(path.suffix.lower())
            for member, path in paths.items()
            if path.suffix.lower() in (*_DRIVERS, *_BESIDE_A_SHAPEFILE) and not path.name.startswith("._")
        }
        # Sizes come first, since a small archive can unpack to a huge one.
        if sum(member.file_size for member in wanted) > MAX_MAP_FILE_BYTES or len(wanted) > _MOST_MEMBERS:
            limits = f"{MAX_MAP_FILE_BYTES // 1_000_000} MB or {_MOST_MEMBERS} files"
            raise InputError(f"The archive unpacks past the limit of {limits}; use a smaller one.")
        return {path: archive.read(member) for member, path in wanted.items()}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, NotImplementedError, EOFError, OSError):
        raise InputError("The archive is damaged, or has a password; pack it again as a plain zip.") from None


def _suffix_of(content: bytes) -> str | None:
    if content.startswith(b"SQLite format 3"):
        return ".gpkg"
    if content.startswith(b"\x00\x00\x27\x0a"):
        return ".shp"
    return {"<": ".kml", "{": ".geojson"}.get(decode(content[:4000]).lstrip("\ufeff \t\r\n")[:1])


def read_features(content: bytes) -> tuple[list[Feature], bool] | None:
    """(all that it holds, whether it links to files that it does not hold); None if it is no GIS file.

    Raises InputError.
    """
    if content.startswith(b"PK\x03\x04"):
        files = _members(content)
    else:
        files = {PurePosixPath(f"file{suffix}"): content} if (suffix := _suffix_of(content)) else {}
    sources = [path for path in files if path.suffix in _DRIVERS]
    if not sources:
        return None
    features = []
    links_outside = False
    for path in sources:
        suffixes = [path.suffix, *(_BESIDE_A_SHAPEFILE if path.suffix == ".shp" else ())]
        own = {each: files[path.with_suffix(each)] for each in suffixes if path.with_suffix(each) in files}
        features += _features(str(path.with_suffix("")) if len(sources) > 1 else "", path.suffix, own)
        for target in re.findall(rb"(?s)<NetworkLink\b.{0,2000}?<href>\s*([^<\s]*)", files[path]):
            links_outside |= PurePosixPath(target.decode(errors="replace")).name not in {each.name for each in files}
    return features, links_outside
