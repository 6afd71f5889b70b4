"""From a design with fixed positions to a judged layout."""

import numpy as np

from ..analysis.archive import standing
from ..analysis.verdict import check
from ..model.design import Design
from ..model.errors import SolverError
from ..model.geometry import Fixed
from ..model.layout import Layout
from ..model.result import Listener, Progress, Result
from .excitations import candidates


def synthesise_fixed(design: Design, geometry: Fixed, progress: Listener) -> Result:
    (x_wl, y_wl), results = geometry.positions_wl(), []
    try:
        for weights in candidates(design, x_wl, y_wl):
            layout = Layout.of(x_wl, y_wl, weights)
            results.append(Result(layout, check(design, layout)))
            best = max(results, key=lambda each: standing(design, each))
            progress(Progress(float(np.interp(len(results), [0, 4], [0.3, 0.9])), "Fitting the excitations", best))
            if all(beam.meets for beam in best.report.beams):
                break
    except SolverError:
        if not results:
            raise
    return best
