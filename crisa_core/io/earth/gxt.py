"""GXT, the ITU's format: service areas and contours in, and contours out.

A file is a list of sections, each of key=value lines. Their names repeat from one diagram to the next. A point is
longitude;latitude. A closed contour repeats its first point, and an open one ends on the Earth's limb.
"""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...model import InputError, Orbit, RealArray, validated
from ...model.earth.outlines import unwrapped
from ...model.earth.view import view_from
from ...model.regions import GEOSTATIONARY_KM
from .contour_lines import Beam, within_contours
from .contours import GroundPattern
from .drawings import Drawing, Site, refuse_off_the_earth

MARK = re.compile(r"^\s*\[\s*(FormatInfo|GeoMain|COHeader|SAHeader)\s*\]", re.IGNORECASE | re.MULTILINE)
# The contours that a filing asks for.
_UNDER_THE_PEAK_DB = -2, -4, -6, -10, -20, -30
# An end of an open contour counts as on the limb within this share of the Earth's radius of it.
_AT_THE_LIMB = 0.03
# What the letters in a diagram's header stand for.
_KINDS = {"emi_rcp": {"E": "transmit", "R": "receive"}, "polar_disc": {"C": "co-polar", "X": "cross-polar"}}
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
        try:
            pairs = [self.values[key].replace(",", ".").split(";")[:2] for key in keys]
            points_deg = np.array(pairs, float).reshape(max(len(keys), 1), 2)
        except ValueError:
            raise InputError(f"{what} has a point that is not two numbers; write each as longitude;latitude.") from None
        refuse_off_the_earth(points_deg, what)
        return points_deg


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for line in text.splitlines():
        if heading := re.match(r"\s*\[\s*(\w{1,20})\s*\]", line):
            sections.append(_Section(heading[1].upper(), {}))
        elif sections and (setting := re.match(r"\s*(\w{1,20})\s*=([^#]*)", line)):
            sections[-1].values[setting[1].lower()] = setting[2].strip()
    return sections


def _diagram_names(headers: list[_Section]) -> list[str]:
    """Each has its beam's name, and whatever else tells it from another diagram of that beam."""
    names = []
    for header in headers:
        beam = header.values.get("beam_id", "")
        alike = [each for each in headers if each.name == header.name and each.values.get("beam_id", "") == beam]
        words = [beam]
        for key, meanings in _KINDS.items():
            if len({each.values.get(key) for each in alike}) > 1:
                words.append(meanings.get(header.values.get(key, "").upper(), ""))
        names.append(" ".join(filter(None, words)))
    return names


def _diagram(name: str, sections: list[_Section], main: _Section) -> list[Drawing]:
    """Its service regions, and then the area within each of its levels."""
    regions: dict[str, Drawing] = {}
    contours: dict[float, list[RealArray]] = defaultdict(list)
    for section in sections:
        if re.fullmatch(r"C\d+", section.name):
            contours[section.number("gain")].append(section.points_deg())
        elif re.fullmatch(r"SR\d+", section.name):
            title = section.values.get("rgn_name") or name
            _, polygons, sites, _ = regions.get(title, Drawing(title))
            points_deg = section.points_deg()
            if section.values.get("discrete", "N").upper() == "Y":
                sites = [*sites, *(Site("", tuple(each)) for each in points_deg.tolist())]
            elif len(points_deg) >= 3:
                polygons = [*polygons, unwrapped(points_deg)]
            regions[title] = Drawing(title, polygons, sites)
    beam = Beam()
    if contours and "long_nom" in main.values:
        view = view_from(validated(Orbit, {"longitude_deg": main.number("long_nom")}, "long_nom"))
        peaks = [each for each in sections if re.fullmatch(r"B\d+", each.name)]
        highest = max(peaks, key=lambda each: each.number("gain") if "gain" in each.values else 0, default=None)
        beam = Beam(view, _AT_THE_LIMB, highest.points_deg()[0] if highest else None)
    named = [(f"{name} at {gain_db:g} dB".strip(), lines_deg) for gain_db, lines_deg in contours.items()]
    return [*regions.values(), *within_contours(named, beam)]


def read_gxt(text: str) -> list[Drawing]:
    """One for each service region and each level of each diagram. Raises InputError."""
    main = _Section("GeoMain", {})
    diagrams = [(main, main, list[_Section]())]  # (header, satellite, sections)
    for section in _sections(text):
        if section.name == "GEOMAIN":
            main = section
        if section.name in ("GEOMAIN", "COHEADER", "SAHEADER"):
            diagrams.append((section, main, []))
        else:
            diagrams[-1][2].append(section)
    names = _diagram_names([header for header, _, _ in diagrams])
    return [
        each
        for name, (_, main, sections) in zip(names, diagrams, strict=True)
        for each in _diagram(name, sections, main)
    ]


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
