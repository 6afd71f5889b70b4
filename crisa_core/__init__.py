"""CRISA: concentric-ring isophoric sparse arrays from a power mask.

The names below are the public API. The modules under this package are private.
"""

from .analysis.patterns import phi_cut, uv_pattern
from .analysis.verdict import check
from .api.result import Result, load_result
from .api.sweep import Sweep, sweep
from .api.synthesis import synthesise
from .io.design_file import load_design, preset
from .io.layout_csv import save_layout
from .io.layout_reader import load_layout
from .io.patterns.embedded import with_embedded
from .model import Design, InputError, Layout, Report, SolverError, parse_design
from .model.specifications import with_template
from .pipeline import best_source
from .requirements.earth.spots import cover_with_spots
from .version import __version__

__all__ = [
    "Design",
    "InputError",
    "Layout",
    "Report",
    "Result",
    "SolverError",
    "Sweep",
    "__version__",
    "best_source",
    "check",
    "cover_with_spots",
    "load_design",
    "load_layout",
    "load_result",
    "parse_design",
    "phi_cut",
    "preset",
    "save_layout",
    "sweep",
    "synthesise",
    "uv_pattern",
    "with_embedded",
    "with_template",
]
