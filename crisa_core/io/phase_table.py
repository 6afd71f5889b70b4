"""The phases to set for one steering, as codes where the shifters are digital."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ..model import Checked, Layout, Number
from .layout_csv import csv_text


def phase_table(steered: Layout, beam: int, bits: int | None) -> str:
    """From a layout that has a table's phases."""
    phase_deg = steered.phase_deg[beam].round(9) % 360
    columns = {"element": np.arange(1, len(steered) + 1), "x_wl": steered.x_wl, "y_wl": steered.y_wl}
    columns |= {"amplitude": steered.amplitude[beam], "phase_deg": phase_deg}
    if bits:
        columns["code"] = np.rint(phase_deg / 360 * 2**bits) % 2**bits
    return csv_text(columns)


class Steering(Checked):
    steer_deg: tuple[Annotated[Number, Field(ge=-80, le=80)], Annotated[Number, Field(ge=-360, le=360)]] = (0.0, 0.0)
