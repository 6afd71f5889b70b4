"""Writes GRASP pattern files: `.cut` and `.grd`.

CRISA's field is a scalar. It is written as the Ludwig-3 co-polar component, with a cross-polar one of
zero, and scaled as GRASP does, so that its squared size is the directivity.
"""

import numpy as np

from ..analysis.envelope import Pattern
from ..analysis.field import cut_field, grid_field
from ..model import ComplexArray, Design, Layout
from ..requirements.hardware import as_radiated

_LUDWIG_3 = 3
_FIXED_PHI = 1
_UV_GRID = 1
# For layouts under each radius, in wavelengths.
_CUT_STEPS_DEG = {15: 0.25, 50: 0.1, np.inf: 0.05}
_HALF_GRID_POINTS = {15: 101, 40: 201, np.inf: 401}


def _rows(field: ComplexArray, design: Design, layout: Layout, beam: int) -> list[str]:
    scaled = field.ravel() * 10 ** (Pattern(layout, design.element, beam).dbi_offset_db() / 20)
    return [f"{value.real:.7E} {value.imag:.7E} 0 0" for value in scaled.tolist()]


def cut_file(design: Design, layout: Layout, beam: int) -> str:
    """Polar cuts from -90° to 90°, every 15° of φ."""
    layout = as_radiated(design, layout)
    step_deg = next(step_deg for radius_wl, step_deg in _CUT_STEPS_DEG.items() if layout.radius_wl < radius_wl)
    theta_deg = np.linspace(-90, 90, round(180 / step_deg) + 1)
    phis_deg = range(0, 180, 15)
    cuts = np.array([cut_field(layout, design.element, theta_deg, phi, beam=beam) for phi in phis_deg])
    rows = _rows(cuts, design, layout, beam)
    lines = []
    for number, phi_deg in enumerate(phis_deg):
        lines += ["Field data in cuts", f"-90 {step_deg} {len(theta_deg)} {phi_deg} {_LUDWIG_3} {_FIXED_PHI} 2"]
        lines += rows[number * len(theta_deg) : (number + 1) * len(theta_deg)]
    return "\n".join(lines) + "\n"


def grid_file(design: Design, layout: Layout, beam: int, frequency_ghz: float) -> str:
    """The whole uv square, with zeros outside the visible disc."""
    layout = as_radiated(design, layout)
    points = next(count for radius_wl, count in _HALF_GRID_POINTS.items() if layout.radius_wl < radius_wl)
    half = np.linspace(0, 1, points)
    axis = np.concatenate([-half[:0:-1], half])
    reach = np.hypot(axis[:, None], axis)
    field = np.where(reach <= 1, grid_field(layout, design.element, beam, half), 0).astype(complex)
    head = ["Field data in grid", "SOURCE_FIELD_NAME: crisa", "FREQUENCIES [GHz]:", f"  {frequency_ghz:.10E}", "++++"]
    head += ["1", f"1 {_LUDWIG_3} 2 {_UV_GRID}", "0 0", "-1 -1 1 1", f"{len(axis)} {len(axis)} 0"]
    return "\n".join(head + _rows(field, design, layout, beam)) + "\n"
