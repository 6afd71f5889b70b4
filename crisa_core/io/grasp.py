"""Writes GRASP pattern files: `.cut` and `.grd`.

Fields are scaled as GRASP does, so that their squared size is the directivity. A circular polarisation is written as
RHCP and LHCP, and a linear one as Ludwig's x and y. A scalar field is written as the first of those, with no second.
"""

from collections.abc import Callable

import numpy as np

from ..analysis.envelope import Pattern
from ..analysis.field import cut_field, grid_field
from ..model import ComplexArray, Design, Element, Layout, sine
from ..model.polarisation import usual_field
from ..requirements.cases import Case
from ..requirements.hardware import as_radiated

_CIRCULAR = 2
_LUDWIG_3 = 3
_FIXED_PHI = 1
_UV_GRID = 1
# For layouts under each radius, in wavelengths.
_CUT_STEPS_DEG = {15: 0.25, 50: 0.1, np.inf: 0.05}
# Of a grid: its samples, from its middle to its edge, and how far past the beam it reaches.
_SAMPLES_PER_LOBE = 4
_HALF_GRID_STEPS = 100, 400
_SIDELOBES_IN_A_GRID = 12
_MOST_PART_OF_THE_SKY = 0.6


def _rows(
    design: Design, layout: Layout, beam: int, field_of: Callable[[Layout, Element], ComplexArray]
) -> tuple[int, list[str]]:
    """(ICOMP, a row for each direction). `field_of` gives both components of what radiates, along a last axis."""
    element = design.element_for(beam)
    is_circular = element.polarisation_in_use in ("rhcp", "lhcp")
    radiating = as_radiated(design, layout)
    field = field_of(radiating, element.polarised("rhcp" if is_circular else "x")).astype(complex)
    parts = 10 ** (Pattern(radiating, element, beam).dbi_offset_db() / 20) * field.reshape(-1, 2).view(float)
    rows = [" ".join(f"{each:.7E}" if each else "0" for each in row) for row in parts.tolist()]
    return _CIRCULAR if is_circular else _LUDWIG_3, rows


def cut_file(design: Design, layout: Layout, beam: int) -> str:
    """Polar cuts from -90° to 90°, every 15° of φ."""
    step_deg = next(step_deg for radius_wl, step_deg in _CUT_STEPS_DEG.items() if layout.radius_wl < radius_wl)
    theta_deg = np.linspace(-90, 90, round(180 / step_deg) + 1)
    phis_deg = range(0, 180, 15)

    def cuts(radiating: Layout, element: Element) -> ComplexArray:
        return np.array([cut_field(radiating, element, theta_deg, phi, beam, usual_field) for phi in phis_deg])

    components, rows = _rows(design, layout, beam, cuts)
    lines = []
    for number, phi_deg in enumerate(phis_deg):
        lines += ["Field data in cuts", f"-90 {step_deg} {len(theta_deg)} {phi_deg} {components} {_FIXED_PHI} 2"]
        lines += rows[number * len(theta_deg) : (number + 1) * len(theta_deg)]
    return "\n".join(lines) + "\n"


def _grid_extent(design: Design, beam: int, steering_deg: float, lobe: float) -> float:
    """How far in u and v a grid must reach to hold the beam, its regions and its first sidelobes."""
    case = Case.of(design, min(beam, len(design.beams) - 1))
    extent = case.required_reach + float(sine(abs(steering_deg))) + _SIDELOBES_IN_A_GRID * lobe
    return 1.0 if extent > _MOST_PART_OF_THE_SKY else float(f"{extent:.2g}")


def grid_file(design: Design, layout: Layout, beam: int, frequency_ghz: float, steering_deg: float = 0.0) -> str:
    """A square in uv, with zeros outside the visible disc. For a narrow beam it is only the part around that."""
    lobe = 1 / (2 * max(layout.reach_wl, 1))
    extent = _grid_extent(design, beam, steering_deg, lobe)
    half = np.linspace(0, extent, 1 + int(np.clip(_SAMPLES_PER_LOBE * extent / lobe, *_HALF_GRID_STEPS)))
    axis = np.concatenate([-half[:0:-1], half])

    def grid(radiating: Layout, element: Element) -> ComplexArray:
        is_visible = np.hypot(axis[:, None], axis) <= 1
        return is_visible[..., None] * grid_field(radiating, element, beam, half, usual_field)

    components, rows = _rows(design, layout, beam, grid)
    head = ["Field data in grid", "SOURCE_FIELD_NAME: crisa", "FREQUENCIES [GHz]:", f"  {frequency_ghz:.10E}", "++++"]
    head += [
        "1",
        f"1 {components} 2 {_UV_GRID}",
        "0 0",
        f"{-extent:g} {-extent:g} {extent:g} {extent:g}",
        f"{len(axis)} {len(axis)} 0",
    ]
    return "\n".join(head + rows) + "\n"
