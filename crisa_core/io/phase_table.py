"""The phases to set for one steering, as codes where the phase shifters are digital."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from ..model import Checked, Layout, Number
from .layout_csv import csv_text, layout_columns


def phase_table(
    steered: Layout, beam: int, bits: int | None, steering_deg: tuple[float, float], frequency_ghz: float | None
) -> str:
    """From a layout that has a table's phases. It has all that the layout CSV has of one beam, so it reads back."""
    phase_deg = steered.phase_deg[beam].round(9) % 360
    columns = layout_columns(replace(steered, amplitude=steered.amplitude[beam], phase_deg=phase_deg), frequency_ghz)
    # The columns that a controller reads come first.
    first = {name: columns[name] for name in ("element", "x_wl", "y_wl", "amplitude", "phase_deg")}
    if bits:
        first["code"] = np.rint(phase_deg / 360 * 2**bits) % 2**bits
    theta_deg, phi_deg = (np.full(len(steered), each) for each in steering_deg)
    return csv_text(first | columns | {"steer_theta_deg": theta_deg, "steer_phi_deg": phi_deg})


class Steering(Checked):
    steer_deg: tuple[Annotated[Number, Field(ge=-80, le=80)], Annotated[Number, Field(ge=-360, le=360)]] = (0.0, 0.0)
