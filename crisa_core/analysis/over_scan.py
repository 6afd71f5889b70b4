"""A beam's least directivity and EIRP against the scan angle, to set beside its floors."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..model import Design, Layout, RealArray, sine
from ..model.floors import Floor
from ..requirements.cases import Case
from ..requirements.operating import OperatingPoint, ratios
from .radiator import Radiators

_ANGLES = 9
# Of the steerings at one scan angle: where they are summed together, and where each must be summed on its own.
_AZIMUTHS = 24
_AZIMUTHS_ONE_BY_ONE = 8


class Curve(NamedTuple):
    quantity: str
    unit: str
    achieved: RealArray
    required: RealArray | None


def levels_over_scan(design: Design, layout: Layout, beam: int) -> tuple[RealArray, list[Curve]]:
    """(scan angles, the directivity and any EIRP there). Each is the least over the coverage, the band and azimuths."""
    case = Case.of(design, beam)
    widest_deg = case.conditions.scan_deg
    corners_deg = [angle for floor in case.beam.floors for angle, _ in floor.points if angle < widest_deg]
    even_deg = np.linspace(0, widest_deg, _ANGLES if len(corners_deg) < _ANGLES / 2 else 2)
    scan_deg = np.unique([*even_deg, *corners_deg])
    radiators = Radiators(case, layout, beam)
    offsets = case.covered_offsets(2 * radiators.at(OperatingPoint()).step)
    is_one_by_one = case.hardware.is_simulated or bool(case.element.azimuths_deg)
    azimuths = _AZIMUTHS_ONE_BY_ONE if is_one_by_one else _AZIMUTHS
    least = np.full((2, len(scan_deg)), np.inf)
    for (index, scan), ratio in product(enumerate(sine(scan_deg)), ratios(case.conditions, 2)):
        rim = case.space.steerings(scan, azimuths)
        rim = rim[np.isclose(np.abs(rim), scan)]
        for shifts in np.split(rim, len(rim) if is_one_by_one else 1):
            radiator = radiators.at(point := OperatingPoint(ratio, complex(shifts[0])))
            radiated_db = radiator.exact_radiated_db(point) if is_one_by_one else radiator.radiated_db(ratio, shifts)
            uv = case.uv_of(offsets, ratio, shifts[:, None])
            dbi = (radiator.level_db(uv, ratio, shifts[:, None], part="co").min(axis=1) - radiated_db).min()
            least[:, index] = np.minimum(least[:, index], [dbi, dbi + radiator.to_eirp_db(point)])
    stated = {floor.field: floor.at(scan_deg) for floor in case.beam.floors}
    kinds = [Floor("min_directivity_dbi", 0), *[Floor("min_eirp_dbw", 0)] * bool(case.amplifier.power_w)]
    return scan_deg, [
        Curve(kind.quantity, kind.unit, achieved, stated.get(kind.field))
        for kind, achieved in zip(kinds, least, strict=False)
    ]
