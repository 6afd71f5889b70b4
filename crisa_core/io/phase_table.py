"""The phases to set for one steering, as codes where the shifters are digital."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ..analysis.flight import Flight, operated
from ..analysis.worst_case import judge_at
from ..model import Checked, Conditions, Design, Layout, Number, sine
from ..requirements.compiled import requirements_of
from ..requirements.operating import OperatingPoint
from .layout_csv import csv_text


def steered(design: Design, layout: Layout, steer_deg: tuple[float, float]) -> tuple[Layout, complex]:
    """(the layout with the steering in its phases, rounded for the shifters; that steering as u + jv)."""
    shift = complex(sine(steer_deg[0]) * np.exp(1j * np.radians(steer_deg[1])))
    return operated(layout, OperatingPoint(1.0, shift)).quantised(design.conditions.phase_bits), shift


def phase_table(design: Design, layout: Layout, beam: int, steer_deg: tuple[float, float]) -> str:
    phase_deg = steered(design, layout, steer_deg)[0].phase_deg[beam].round(9) % 360
    columns = {"element": np.arange(1, len(layout) + 1), "x_wl": layout.x_wl, "y_wl": layout.y_wl}
    columns |= {"amplitude": layout.amplitude[beam], "phase_deg": phase_deg}
    if bits := design.conditions.phase_bits:
        columns["code"] = np.rint(phase_deg / 360 * 2**bits) % 2**bits
    return csv_text(columns)


def steering_warning(design: Design, layout: Layout, steer_deg: tuple[float, float]) -> str:
    """The verdict takes the steering as exact. This judges the table itself, at the design's frequency."""
    table, shift = steered(design, layout, steer_deg)
    # Judged as an array whose own phases hold the rounding.
    rounded, conditions = operated(table, OperatingPoint(1.0, -shift)), Conditions(scan_deg=min(abs(steer_deg[0]), 80))
    for beam, case in enumerate(requirements_of(design.under(conditions)).cases):
        found = judge_at(Flight(case, rounded, beam), OperatingPoint(1.0, shift))
        if round(found.margin_db, 3) < case.spare_margin_db or case.lacks_directivity(round(found.directivity_dbi, 3)):
            return (
                f"With the phases of this table, beam {beam + 1} misses at that steering: its margin is "
                f"{found.margin_db:.2f} dB and its least directivity {found.directivity_dbi:.2f} dBi."
            )
    return ""


class Steering(Checked):
    steer_deg: tuple[Annotated[Number, Field(ge=-80, le=80)], Annotated[Number, Field(ge=-360, le=360)]] = (0.0, 0.0)
