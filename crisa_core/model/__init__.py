"""The values that every other part speaks in."""

from .beam import Beam
from .compliance import Compliance
from .conditions import Conditions, Errors
from .coupling import Coupling, CouplingFit
from .design import Design, MaskKind, SourceLimits, parse_design
from .element import Circular, Cosine, Element, Isotropic, jinc
from .errors import AmbiguousInput, InputError, SolverError
from .imported import MAX_GRID_POINTS, MAX_TABLE_POINTS, Gridded, Imported, Polarised, Tabulated
from .layout import Layout, Rings, checked_layout
from .mask import SAME_ANGLE_DEG, Bound, Mask
from .messages import Validated, validated
from .mix import Mix, listed, widths_wl
from .pattern import SHARP_BEND_DB_PER_DEG, ElementPattern
from .polarisation import Part, Polarisation
from .ports import Embedded, PortPatterns
from .regions import Amplifier, Orbit, Region, place_in_words
from .report import BeamReport, Report, TableReport
from .result import Effort, Listener, Method, Progress, Result, part_of, unheard
from .ruler import Ruler
from .strip import Strip
from .values import (
    NEPERS_PER_DB,
    NULL_DB,
    Array,
    BoolArray,
    Checked,
    ComplexArray,
    Count,
    IntArray,
    Number,
    RealArray,
    arcsine_deg,
    counted,
    on_shifter_grid,
    power_db,
    rounded,
    sine,
    wavelength_mm,
    wrap_deg,
)
