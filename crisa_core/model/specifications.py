"""A beam from a few numbers, by the name of a shape, of a link from orbit, or of a regulatory envelope."""

import inspect
import math
from collections.abc import Callable
from numbers import Real

import numpy as np

from .design import Design
from .errors import InputError
from .mask import Mask
from .messages import validated
from .rules import RULES, Fields, traced
from .templates import EARTH_RADIUS_KM, SHAPES, one_sided, pencil, two_sided
from .values import RealArray, arcsine_deg, sine


def orbit_link(
    altitude_km: float = 550,
    elevation_deg: float = 40,
    nadir_eirp_dbw: float = 35,
    power_w: float = 0.1,
    edge_deg: float = 2,
    sidelobe_deg: float = 10,
    sidelobe_db: float = -18,
) -> Fields:
    """A pencil beam that scans to wherever the ground sees this elevation, with an EIRP that makes up for the range.

    Its sidelobes are bounded only on the Earth.
    """
    if not (100 <= altitude_km <= 50_000 and 5 <= elevation_deg < 90):
        raise InputError("altitude_km must be from 100 to 50000, and elevation_deg from 5 to under 90; correct them.")
    orbit_km = EARTH_RADIUS_KM + altitude_km
    scan_deg = math.ceil(10 * arcsine_deg(EARTH_RADIUS_KM / orbit_km * sine(90 - elevation_deg))) / 10

    def eirp_dbw(theta_deg: RealArray) -> RealArray:
        off_centre_km = np.minimum(orbit_km * sine(theta_deg), EARTH_RADIUS_KM)
        range_km = orbit_km * sine(90 - theta_deg) - np.sqrt(EARTH_RADIUS_KM**2 - off_centre_km**2)
        return nadir_eirp_dbw + 20 * np.log10(range_km / altitude_km)

    # A floor must never pass under its curve, so it is traced upside down.
    floor = [(angle, -level) for angle, level in traced(lambda theta_deg: -eirp_dbw(theta_deg), 0, scan_deg)]
    return pencil(edge_deg, sidelobe_deg, sidelobe_db).model_dump() | {
        "made_from": f"A link from {altitude_km:g} km, down to {elevation_deg:g}° of elevation",
        "level_unit": "db",
        "min_eirp_dbw": floor,
        "field_of_view_deg": math.ceil(10 * arcsine_deg(EARTH_RADIUS_KM / orbit_km)) / 10,
        "scan_deg": scan_deg,
        "power_w": power_w,
    }


_MAKERS: list[Callable[..., Mask | Fields]] = [*SHAPES, orbit_link, *RULES]
TEMPLATES = {make.__name__: make for make in _MAKERS}


def template_fields(kind: object, numbers: object, *, is_two_sided: bool = False) -> Fields:
    """Those of a beam, and any `scan_deg` and `power_w` of its design. None removes one. Raises InputError."""
    if not isinstance(kind, str) or kind not in TEMPLATES or not isinstance(numbers, dict):
        raise InputError(f"The template is not known; choose from {', '.join(TEMPLATES)}.")
    takes = inspect.signature(TEMPLATES[kind]).parameters
    for name, value in numbers.items():
        if name not in takes:
            raise InputError(f"{name!r:.40} is not part of this template; it takes {', '.join(takes)}.")
        if isinstance(value, bool) or not isinstance(value, Real) or not -1e7 <= float(value) <= 1e7:
            raise InputError.of(name, f"is {value!r:.40}; give a number of ordinary size.")
    fields = dict(TEMPLATES[kind](**{name: float(value) for name, value in numbers.items()}))
    mask = validated(Mask, {name: fields[name] for name in Mask.model_fields})
    if is_two_sided != (mask.corners_deg()[0] < 0):
        mask = two_sided(mask) if is_two_sided else one_sided(mask)
    titles = {make.__name__: title for make, title in RULES.items()}
    return {"density_unit": None, "made_from": titles.get(kind, "")} | fields | mask.model_dump()


def with_template(design: Design, kind: str, *, beam: int = 0, **numbers: float) -> Design:
    """Give a beam the mask of a template, as ordinary points. Raises InputError.

    Parameters
    ----------
    design, beam
        The beam is counted from 0. It keeps its name and its floors.
    kind, numbers
        A template and its numbers, as docs/formats.md lists them. "orbit_link" also sets the floor on
        EIRP, the field of view, the scan and the amplifiers' power.

    Returns
    -------
    Design

    Examples
    --------
    >>> terminal = crisa.with_template(crisa.preset("pencil"), "fcc_25_218_ku", density_db=2)
    >>> terminal.beams[0].upper_db[-1], terminal.beams[0].density_unit
    ((90.0, -14.0), 'dBW/4 kHz')
    """
    design.refuse_other_beam(beam)
    fields = template_fields(kind, numbers, is_two_sided=design.is_two_sided(beam))
    changes = {"beams": design.to_dict()["beams"]}
    for group, name in ("conditions", "scan_deg"), ("amplifier", "power_w"):
        if name in fields:
            changes[group] = getattr(design, group).model_dump() | {name: fields.pop(name)}
    changes["beams"][beam] |= {"level_unit": "db"} | fields
    return design.replace(**changes)
