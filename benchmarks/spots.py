"""Beams that are on at once: what a verdict costs as their number grows."""

import time

from crisa_core import check, cover_with_spots, parse_design
from tests.designs import map_data
from tests.spots import patch, steered

from .measure import header, row

_ELEMENTS = 150


def growth() -> None:
    """Spots of one width over ever larger areas, with a band."""
    header("Beams", "Check (s)", "Against the first")
    first_s = 0.0
    for half_deg in 6.3, 6.31, 15, 25.5:
        area = parse_design(map_data(patch(10, 10, half_deg), conditions={"band_percent": 2.5}))
        design = cover_with_spots(area, fit_array=True)
        layout = steered(design, _ELEMENTS)
        began = time.process_time()
        check(design, layout)
        taken_s = time.process_time() - began
        # The very first also loads the libraries.
        if half_deg > 6.3:
            first_s = first_s or taken_s
            row(len(design.beams), taken_s, taken_s / first_s)
