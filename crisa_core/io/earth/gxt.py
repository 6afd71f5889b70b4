"""GXT, the ITU's format: service areas and contours in, and contours out.

A file is a list of sections, each of key=value lines. Their names repeat from one diagram to the next. A point is
longitude;latitude. A closed contour repeats its first point, and an open one ends on the Earth's limb.
"""

import re
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import split

from ...model import InputError, Orbit, RealArray, validated
from ...model.regions import GEOSTATIONARY_KM
from ...requirements.earth.outlines import Shape, as_pairs, earth_in_uv, on_the_chart, polygons_of
from ...requirements.earth.view import view_from
from .areas import Area, enclosed, places_deg, sites
from .contours import GroundPattern

MARK = re.compile(r"^\s*\[\s*(FormatInfo|GeoMain|COHeader|SAHeader)\s*\]", re.IGNORECASE | re.MULTILINE)
# The contours that a filing asks for.
_UNDER_THE_PEAK_DB = -2, -4, -6, -10, -20, -30
# An end of an open contour counts as on the limb from this share of the way out to it.
_AT_THE_LIMB = 0.97
_UV_STEP = 2e-4
# A satellite is geostationary within these.
_MOST_LATITUDE_DEG = 0.1
_MOST_DRIFT_KM = 100
_LONGEST_NAME = 20


class _Section(NamedTuple):
    name: str
    values: dict[str, str]

    def number(self, key: str) -> float:
        try:
            return float(self.values.get(key, "").replace(",", "."))
        except ValueError:
            raise InputError(f"The GXT's [{self.name}] has no number for {key}; give one.") from None

    def points_deg(self) -> RealArray:
        what = f"The GXT's [{self.name}]"
        keys = sorted((key for key in self.values if re.fullmatch(r"p\d*", key)), key=lambda key: int(key[1:] or 0))
        if "n_point" in self.values and self.number("n_point") != len(keys):
            raise InputError(f"{what} has {len(keys)} points, but n_point is {self.values['n_point']:.9}; mend either.")
        return places_deg([self.values[key].replace(",", ".").split(";") for key in keys], what)


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for line in text.splitlines():
        if heading := re.match(r"\s*\[\s*(\w{1,20})\s*\]", line):
            sections.append(_Section(heading[1].upper(), {}))
        elif sections and (setting := re.match(r"\s*(\w{1,20})\s*=([^#]*)", line)):
            sections[-1].values[setting[1].lower()] = setting[2].strip()
    return sections


def _within_contour(line_deg: RealArray, main: _Section, peaks_deg: list[RealArray], what: str) -> Shape:
    """An open contour is closed along the limb: on the side of the beam's peak, or else the smaller side."""
    if len(line_deg) < 2 or (line_deg[0] == line_deg[-1]).all():
        return enclosed(line_deg, [], what)
    view = view_from(validated(Orbit, {"longitude_deg": main.number("long_nom")}, "long_nom"))
    uv = view.uv(line_deg)
    ends = uv[[0, -1]]
    if (np.abs(ends) < _AT_THE_LIMB * np.abs(view.limb()).min()).any():
        return enclosed(line_deg, [], what)
    across = shapely.LineString(as_pairs(np.concatenate([2 * ends[:1], uv, 2 * ends[1:]])))
    peaks = shapely.MultiPoint([as_pairs(view.uv(each[0])) for each in peaks_deg])
    sides = sorted(polygons_of(split(earth_in_uv(view), across)), key=lambda side: -side.area)[:2]
    inside = min(sides, key=lambda side: (not side.intersects(peaks), side.area))
    return on_the_chart(view, inside.segmentize(_UV_STEP))


def read_gxt(text: str) -> list[Area]:
    """An area for each service region and each contour. Raises InputError."""
    areas = []
    main = _Section("GeoMain", {})
    beam = ""
    peaks_deg: list[RealArray] = []
    for section in _sections(text):
        what = f"The GXT's [{section.name}]"
        if section.name == "GEOMAIN":
            main = section
        elif section.name in ("COHEADER", "SAHEADER"):
            beam = section.values.get("beam_id", "")
            peaks_deg = []
        elif re.fullmatch(r"B\d+", section.name):
            peaks_deg.append(section.points_deg())
        elif re.fullmatch(r"C\d+", section.name):
            name = f"{beam} at {section.number('gain'):g} dB".strip()
            areas.append(Area(name, _within_contour(section.points_deg(), main, peaks_deg, what)))
        elif re.fullmatch(r"SR\d+", section.name):
            is_discrete = section.values.get("discrete", "N").upper() == "Y"
            ground = sites(section.points_deg()) if is_discrete else enclosed(section.points_deg(), [], what)
            areas.append(Area(section.values.get("rgn_name") or beam, ground))
    return areas


def _point(place_deg: RealArray) -> str:
    return f"{place_deg[0]:.4f};{place_deg[1]:.4f}"


def contours_gxt(pattern: GroundPattern, name: str, beam: int) -> str:
    """In dB under the peak, as for a filing. The administration is left for the user to fill in. Raises InputError."""
    orbit = pattern.view.orbit
    if abs(orbit.latitude_deg) > _MOST_LATITUDE_DEG or abs(orbit.altitude_km - GEOSTATIONARY_KM) > _MOST_DRIFT_KM:
        raise InputError("GXT holds only a geostationary satellite; export GeoJSON or KML instead.")
    contours = pattern.contours([pattern.peak + step_db for step_db in _UNDER_THE_PEAK_DB])
    curves = [(level - pattern.peak, line) for level, lines_deg in contours for line in lines_deg]
    satellite = "-".join(re.findall(r"[A-Z0-9]+", name.upper()))[:_LONGEST_NAME].strip("-") or "CRISA"
    lines = ["[FormatInfo]", "format_ver=1"]
    lines += ["[GeoMain]", "adm=XXX", f"sat_name={satellite}"]
    lines += [f"long_nom={(orbit.longitude_deg + 180) % 360 - 180:.2f}", "n_diag=1"]
    lines += ["[COHeader]", f"beam_id=B{beam + 1}", "emi_rcp=E", "polar_disc=C", "reason=C"]
    lines += ["n_bore=1", f"n_cont={len(curves)}", "[B1]", "gain=0.00", f"p={_point(pattern.peak_deg)}"]
    for number, (level_db, line_deg) in enumerate(curves, start=1):
        lines += [f"[C{number}]", f"gain={level_db:.2f}", f"n_point={len(line_deg)}"]
        lines += [f"p{index}={_point(place)}" for index, place in enumerate(line_deg, start=1)]
    return "\r\n".join(lines) + "\r\n"
