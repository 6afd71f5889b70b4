"""Coverage on the Earth: the presets, and generated designs from several orbits."""

import time
from dataclasses import replace

import numpy as np

from crisa_core import check, parse_design, preset, synthesise
from crisa_core.io.design_file import preset_names
from crisa_core.io.layout_csv import layout_csv
from tests import brute_earth

from .hardware import beside_earth
from .map_designs import map_design_data
from .measure import header, row
from .search import OUT

# The tests take the seeds below this.
_FIRST_SEED = 100
_DESIGNS = 20


def cases() -> None:
    beside_earth({name: preset(name) for name in preset_names("maps")}, OUT / "maps")


def generated() -> None:
    """A quick search of each, judged again by plain sums, and with its layout mirrored."""
    header("Design", "Altitude (km)", "Elements", "Verdict", "Margin (dB)", "By plain sums", "Mirrored", "Seconds")
    errors_db = []
    for seed in range(_FIRST_SEED, _FIRST_SEED + _DESIGNS):
        design = parse_design(data := map_design_data(seed))
        began = time.perf_counter()
        result = synthesise(design, effort="quick")
        taken_s = time.perf_counter() - began
        layout = result.layout
        margin_db = result.report.margin_db
        summed_db = float(brute_earth.rooms_db(data, layout_csv(layout))[0].min())
        mirrored_db = check(design, replace(layout, x_wl=-layout.x_wl)).margin_db
        errors_db.append(abs(margin_db - summed_db))
        altitude_km = round(data["orbit"].get("altitude_km", 35786))
        row(design.name, altitude_km, len(layout), result.state, margin_db, summed_db, mirrored_db, taken_s)
    print(
        f"\nThe verdict is off the sums by {np.mean(errors_db):.3f} dB on average, and {max(errors_db):.3f} dB at most."
    )
