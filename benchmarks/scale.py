"""How a check grows with the array, and what it takes at the edge of each stated limit. All run under a 4 GB cap."""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from crisa_core import Layout, check, parse_design, save_layout
from crisa_core.model import limits

from .measure import capped_command, header, row

_ERRORS = {"phase_deg": 2, "amplitude_db": 0.2}
_SCAN = {"scan_deg": 10, "band_percent": 2}
_SPACE_PER_ELEMENT_WL2 = 1.0
# Errors this large could matter in nearly every direction, which comes just under MAX_TRIAL_TERMS.
_TERMS_EDGE_ELEMENTS = 2020
_TERMS_EDGE_ERRORS = {"phase_deg": 40, "position_wl": 0.03}
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


def _case(elements: int, radius_wl: float, conditions: dict[str, Any]) -> tuple[dict[str, Any], Layout]:
    """A jittered sunflower, whose sidelobes are alike everywhere, under bounds just above them. That is the dearest."""
    rng = np.random.default_rng(0)
    number = np.arange(elements)
    jitter = rng.uniform(-1, 1, elements) / np.sqrt(number + 1)
    place = radius_wl * np.sqrt(number / elements) * np.exp(1j * (_GOLDEN_ANGLE * number + jitter))
    layout = Layout(place.real, place.imag, np.ones(elements), np.zeros(elements), np.zeros(elements, int))
    far_deg = round(float(np.degrees(np.arcsin(min(4 / radius_wl, 0.9)))), 2)
    beam: dict[str, Any] = {"upper_db": [[far_deg, 0], [90, 0]], "lower_db": [[0, 0]]}
    data = {"format": "crisa-design", "version": 1, "geometry": {"kind": "free"}, "beams": [beam]}
    data |= {"aperture_radius_wl": radius_wl, "min_spacing_wl": 0.01}
    drawn = check(parse_design(data), layout)
    level_db = round(2.5 - 2 * drawn.margin_db, 2)
    beam |= {"upper_db": [[far_deg, level_db], [90, level_db]], "min_directivity_dbi": drawn.min_directivity_dbi - 1}
    return data | {"conditions": conditions}, layout


def _checked(elements: int, radius_wl: float, conditions: dict[str, Any]) -> float:
    data, layout = _case(elements, radius_wl, conditions)
    with tempfile.TemporaryDirectory() as folder:
        (design_path := Path(folder, "design.json")).write_text(json.dumps(data), encoding="utf-8")
        save_layout(layout_path := Path(folder, "layout.csv"), layout)
        taken_s, peak_mb, output = capped_command(4, "check", str(design_path), str(layout_path))
    words = "; ".join(parse_design(data).conditions.in_words().values()) or "None"
    row(elements, f"{radius_wl:.0f}", words, output.split()[0] if output else "FAILED", f"{taken_s:.0f}", peak_mb)
    return taken_s


def _radius_wl(elements: int) -> float:
    return float(np.sqrt(elements * _SPACE_PER_ELEMENT_WL2 / np.pi))


def growth() -> None:
    header("Elements", "Radius (λ)", "Conditions", "Verdict", "Seconds", "MB")
    small_s, large_s = (_checked(count, _radius_wl(count), _SCAN | {"errors": _ERRORS}) for count in (200, 2000))
    print(f"\nTen times the elements take {large_s / small_s:.1f} times as long.")


def edges() -> None:
    scanned_wl = limits.MAX_SCANNED_RADIUS_WL / (1 + 0.01 + np.sin(np.radians(_SCAN["scan_deg"])))
    most = limits.MAX_ELEMENTS
    header("Elements", "Radius (λ)", "Conditions", "Verdict", "Seconds", "MB")
    _checked(most, limits.MAX_RADIUS_WL, {})
    _checked(limits.MAX_ELEMENT_TRIALS // 8000, _radius_wl(2000), {"errors": _ERRORS | {"yield_percent": 99}})
    _checked(most, min(scanned_wl, limits.MAX_RADIUS_WL) - 1, _SCAN | {"errors": _ERRORS})
    _checked(_TERMS_EDGE_ELEMENTS, _radius_wl(_TERMS_EDGE_ELEMENTS), {"errors": _TERMS_EDGE_ERRORS})
    _checked(limits.MAX_TABLE_ELEMENTS, limits.MAX_TABLE_RADIUS_WL - 1, {"scan_deg": 10, "phase_bits": 5})
