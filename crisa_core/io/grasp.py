"""GRASP pattern files: `.cut` in and out, `.grd` out.

CRISA's field is a scalar. It is written as the Ludwig-3 co-polar component, with a cross-polar one of
zero, and scaled as GRASP does, so that its squared size is the directivity.
"""

import re
from itertools import pairwise

import numpy as np

from ..analysis.envelope import Pattern
from ..analysis.field import cut_field, grid_factor
from ..model.design import Design
from ..model.errors import InputError
from ..model.layout import Layout
from ..model.values import Array, arcsine_deg

_LUDWIG_3, _FIXED_PHI, _UV_GRID = 3, 1, 1
_CUT_HEAD = re.compile(r"\s*(\S+)\s+(\S+)\s+(\d{1,6})\s+(\S+)\s+(-?\d)\s+(\d)\s+([23])\s*")


def _rows(field: Array, design: Design, layout: Layout, beam: int) -> list[str]:
    scaled = field.ravel() * 10 ** (Pattern(layout, design.element, beam).dbi_offset_db() / 20)
    return [f"{value.real:.7E} {value.imag:.7E} 0 0" for value in scaled.tolist()]


def cut_file(design: Design, layout: Layout, beam: int) -> str:
    """Polar cuts from -90° to 90°, every 15° of φ."""
    step_deg = 0.25 if layout.radius_wl < 15 else 0.1 if layout.radius_wl < 50 else 0.05
    theta_deg, phis_deg = np.linspace(-90, 90, round(180 / step_deg) + 1), range(0, 180, 15)
    rows = _rows(
        np.array([cut_field(layout, design.element, theta_deg, phi, beam=beam) for phi in phis_deg]),
        design,
        layout,
        beam,
    )
    lines = []
    for number, phi_deg in enumerate(phis_deg):
        lines += ["Field data in cuts", f"-90 {step_deg} {len(theta_deg)} {phi_deg} {_LUDWIG_3} {_FIXED_PHI} 2"]
        lines += rows[number * len(theta_deg) : (number + 1) * len(theta_deg)]
    return "\n".join(lines) + "\n"


def grid_file(design: Design, layout: Layout, beam: int, frequency_ghz: float) -> str:
    """The whole uv square, with zeros outside the visible disc."""
    half = np.linspace(0, 1, 101 if layout.radius_wl < 15 else 201 if layout.radius_wl < 40 else 401)
    axis = np.concatenate([-half[:0:-1], half])
    reach = np.hypot(axis[:, None], axis)
    field = (
        grid_factor(layout.x_wl, layout.y_wl, layout.weights(beam), half, half)
        * design.element.field(arcsine_deg(reach))
        * (reach <= 1)
    )
    head = [
        "Field data in grid",
        "SOURCE_FIELD_NAME: crisa",
        "FREQUENCIES [GHz]:",
        f"  {frequency_ghz:.10E}",
        "++++",
        "1",
    ]
    head += [f"1 {_LUDWIG_3} 2 {_UV_GRID}", "0 0", "-1 -1 1 1", f"{len(axis)} {len(axis)} 0"]
    return "\n".join(head + _rows(field, design, layout, beam)) + "\n"


def is_cut_file(text: str) -> bool:
    lines = [line for line in text[:5000].splitlines() if line.strip()]
    return any(_CUT_HEAD.fullmatch(head) and len(first.split()) in (4, 6) for head, first in pairwise(lines[:4]))


def read_cuts(text: str) -> list[tuple[Array, Array]]:
    """(θ in degrees, total power) of each cut at the first frequency. Raises InputError."""
    lines = [(number, line) for number, line in enumerate(text.replace("\u2212", "-").splitlines(), 1) if line.strip()]
    cuts: dict[float, tuple[Array, Array]] = {}
    at = 0
    while at < len(lines):
        (number, line), at = lines[at], at + 1
        if not (head := _CUT_HEAD.fullmatch(line)) or line.lstrip()[0].isalpha():
            continue
        if abs(int(head[5])) not in (1, 2, 3) or int(head[6]) != _FIXED_PHI:
            raise InputError(
                f"The cut at line {number} is not a polar cut of two field components; export it with ICUT 1 "
                "and ICOMP 1, 2 or 3."
            )
        try:
            count = int(head[3])
            start, step, phi = (float(head[group].replace(",", ".")) for group in (1, 2, 4))
            rows = [row.replace(",", ".").replace("D", "E").split()[:4] for _, row in lines[at : at + count]]
            values = np.array(rows, float).reshape(count, 4)
            if not (np.abs([start, step, *values.ravel()]) < 1e100).all():
                raise ValueError
        except ValueError:
            raise InputError(
                f"The cut at line {number} is cut short or holds something other than numbers; export it again."
            ) from None
        if phi in cuts:
            break
        cuts[phi], at = (start + step * np.arange(count), (values**2).sum(axis=1)), at + count
    return list(cuts.values())
