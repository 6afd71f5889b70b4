"""Designs whose best shape is easily lost, since a much larger one meets first."""

import time
from typing import Any

from crisa_core import synthesise
from crisa_core.model import Effort
from crisa_core.model.design import parse_design

from .measure import header, row

_DESIGNS: dict[str, dict[str, Any]] = {
    "Ring-shaped beam, as built": {
        "aperture_radius_wl": 9.8,
        "min_spacing_wl": 0.58,
        "element": {"kind": "cosine", "exponent": 1},
        "beams": [
            {
                "upper_db": [[0.0, -11.0], [2.6, -11.0], [2.6, 1.0], [14.7, 1.0], [14.7, -14.0], [90, -14.0]],
                "lower_db": [[6.9, -1.0], [10.4, -1.0]],
                "min_directivity_dbi": 15.5,
            }
        ],
        "conditions": {"errors": {"phase_deg": 3, "amplitude_db": 0.3, "failed_percent": 0.5, "yield_percent": 70}},
    },
    "Stepped pencil, as built": {
        "aperture_radius_wl": 14.1,
        "min_spacing_wl": 0.56,
        "element": {"kind": "circular", "diameter_wl": 0.56},
        "beams": [
            {
                "upper_db": [[3.8, -25], [9.5, -25], [9.5, -30], [15.2, -30], [15.2, -21], [90, -21]],
                "lower_db": [[0, 0]],
            }
        ],
        "conditions": {"errors": {"phase_deg": 2, "amplitude_db": 0.2, "yield_percent": 90}},
    },
    "Wide flat top with a notch": {
        "aperture_radius_wl": 9.7,
        "min_spacing_wl": 0.81,
        "element": {"kind": "circular", "diameter_wl": 0.81},
        "beams": [
            {
                "upper_db": [
                    [0, 0.5],
                    [16.0, 0.5],
                    [16.0, -13],
                    [25.1, -13],
                    [25.1, -23],
                    [28.6, -23],
                    [28.6, -10],
                    [90, -10],
                ],
                "lower_db": [[0, -0.5], [9.0, -0.5]],
            }
        ],
    },
}
_EFFORTS: tuple[Effort, ...] = "quick", "default"


def cases() -> None:
    header("Design", "Effort", "Elements", "Verdict", "Seconds")
    for name, fields in _DESIGNS.items():
        for effort in _EFFORTS:
            began = time.perf_counter()
            result = synthesise(parse_design({"format": "crisa-design", "version": 1} | fields), effort=effort)
            row(name, effort, len(result.layout), result.state, time.perf_counter() - began)
