"""The phases to set for one steering, as codes where the phase shifters are digital."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from ..model import Checked, Layout, Number, RealArray
from .layout_csv import csv_text, layout_columns


def _codes(phase_deg: RealArray, bits: int) -> RealArray:
    return np.rint(phase_deg % 360 / 360 * 2**bits) % 2**bits


def phase_table(
    steered: Layout, beam: int, bits: int | None, steering_deg: tuple[float, float], frequency_ghz: float | None
) -> str:
    """From a layout that has a table's phases. It has all that the layout CSV has of one beam, so it reads back."""
    phase_deg = steered.phase_deg[beam].round(9) % 360
    columns = layout_columns(replace(steered, amplitude=steered.amplitude[beam], phase_deg=phase_deg), frequency_ghz)
    # The columns that a controller reads come first.
    first = {name: columns[name] for name in ("element", "x_wl", "y_wl", "amplitude", "phase_deg")}
    if bits:
        first["code"] = _codes(phase_deg, bits)
    theta_deg, phi_deg = (np.full(len(steered), each) for each in steering_deg)
    return csv_text(first | columns | {"steer_theta_deg": theta_deg, "steer_phi_deg": phi_deg})


def beam_table(layout: Layout, bits: int | None, frequency_ghz: float | None) -> str:
    """The layout CSV, which has the phases of every beam, and then their codes."""
    codes = {f"code_{beam}": _codes(each, bits) for beam, each in enumerate(layout.phase_deg, start=1)} if bits else {}
    return csv_text(layout_columns(layout, frequency_ghz) | codes)


class Steering(Checked):
    steer_deg: tuple[Annotated[Number, Field(ge=-80, le=80)], Annotated[Number, Field(ge=-360, le=360)]] = (0.0, 0.0)
