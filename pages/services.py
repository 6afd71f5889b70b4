"""All that the app takes from the core, but for its figures. No other module of `pages` imports the rest."""

from crisa_core import (
    Design,
    InputError,
    Layout,
    Report,
    SolverError,
    best_source,
    check,
    cover_with_spots,
    parse_design,
    phi_cut,
    preset,
    uv_pattern,
)
from crisa_core.analysis.compliance import table_verdict
from crisa_core.analysis.envelope import Envelope, Pattern
from crisa_core.analysis.levels import Levels
from crisa_core.analysis.over_scan import levels_over_scan
from crisa_core.analysis.patterns import as_operated, operating_point
from crisa_core.analysis.profile import ScannedBeam, mask_angles, sampler
from crisa_core.analysis.tables import Table, table_to_export
from crisa_core.arrays import geometry_of
from crisa_core.io.columns import Units
from crisa_core.io.coupling_file import read_coupling
from crisa_core.io.design_file import Settings, json_text, parse_json, preset_file, preset_names
from crisa_core.io.earth.contours import GroundPattern
from crisa_core.io.earth.drawings import Drawing, untangled
from crisa_core.io.earth.payload_map import PayloadMap, worst_rows
from crisa_core.io.earth.picking import first_floor_dbi, middle_longitude_deg, spot
from crisa_core.io.earth.reader import read_drawing, regions_of
from crisa_core.io.exports import EXPORTS, export, splitting_note
from crisa_core.io.files import safe_stem, write_atomically
from crisa_core.io.layout_reader import read_layout
from crisa_core.io.link import from_link, to_link
from crisa_core.io.mask_table import read_bounds, read_mask
from crisa_core.io.patterns.embedded import read_embedded
from crisa_core.io.patterns.reader import read_element
from crisa_core.io.patterns.summary import dbi_offset_db, element_summary
from crisa_core.io.phase_table import Steering
from crisa_core.io.report.plots import PHASE_COLOURS
from crisa_core.io.report.stamp import Stamp
from crisa_core.io.sample_array import sample_array
from crisa_core.io.saved_layout import Flipped, Origin, layout_from_dict, layout_to_dict, origin_of
from crisa_core.model.beam import DENSITY_UNITS
from crisa_core.model.compliance import Compliance
from crisa_core.model.coupling import Coupling
from crisa_core.model.earth.areas import Area, region_fields
from crisa_core.model.earth.countries import (
    CREDIT,
    MOST_PICKED_POINTS,
    country_named,
    homeland,
    left_out_in_words,
    outlines_to_draw,
)
from crisa_core.model.earth.outlines import polygons_of, unwrapped
from crisa_core.model.element import Element, Isotropic
from crisa_core.model.errors import AmbiguousInput
from crisa_core.model.floors import FLOOR_FIELDS
from crisa_core.model.layout import Rings
from crisa_core.model.limits import (
    MAX_BEAMS,
    MAX_EMBEDDED_BYTES,
    MAX_FILE_BYTES,
    MAX_MAP_FILE_BYTES,
    MAX_PATTERN_FILE_BYTES,
    MAX_RADIUS_WL,
)
from crisa_core.model.mask import Bound, Mask
from crisa_core.model.messages import validated
from crisa_core.model.mix import widths_wl
from crisa_core.model.polarisation import NAMES as POLARISATIONS
from crisa_core.model.polarisation import Part
from crisa_core.model.ports import Embedded
from crisa_core.model.regions import Orbit, Outline, Place
from crisa_core.model.report import BeamReport
from crisa_core.model.result import Effort, Listener, Method, Progress, Result
from crisa_core.model.ruler import Ruler
from crisa_core.model.rules import RULES
from crisa_core.model.specifications import TEMPLATES, template_fields
from crisa_core.model.study import Findings, Study
from crisa_core.model.templates import SHAPES, flat_top, one_sided, pencil, recognise, two_sided
from crisa_core.model.tuning import Tuning
from crisa_core.model.values import (
    NULL_DB,
    Array,
    BoolArray,
    Checked,
    ComplexArray,
    Count,
    Number,
    RealArray,
    arcsine_deg,
    power_db,
    sine,
    wavelength_mm,
    wrap_deg,
)
from crisa_core.numerics.workers import available_cores, task_mapper
from crisa_core.options import check_options, checked_to_hold, is_searched
from crisa_core.pipeline import tradeoff_of, tuned_synthesis
from crisa_core.requirements.cases import Case
from crisa_core.requirements.directions import cut_angles
from crisa_core.requirements.earth.gaps import first_gap_deg
from crisa_core.requirements.hardware import as_radiated, hardware_of
from crisa_core.requirements.impedance import impedances_at
from crisa_core.requirements.masks import mask_of
from crisa_core.requirements.masks.protocol import BeamMask, Profile, Side
from crisa_core.requirements.operating import OperatingPoint, shift_of
from crisa_core.requirements.placement import least_spacing_wl
from crisa_core.requirements.space import space_of
from crisa_core.search.advice import infeasibility, source_miss
from crisa_core.sources.common import CommonSource, closest_flips, common_sources
from crisa_core.sources.equivalents import described, shortlist, smoothest
from crisa_core.sources.line import line_roots, with_root_flipped
from crisa_core.sources.parent import Annuli, aligned, parent_source
from crisa_core.sources.source import Source, SourceFamily
from crisa_core.studies.far_field import compare_far_field
from crisa_core.studies.feeds import feed_study
from crisa_core.studies.findings import findings
from crisa_core.studies.flip_layouts import GLANCE, LAST_ROUND, SEPARATE_ROUNDS, FlipStudy
from crisa_core.studies.lattice import NO_LATTICE, smallest_lattice
from crisa_core.studies.prices import price_conditions
from crisa_core.studies.radius import radius_study, smallest_source_wl
from crisa_core.studies.remedies import MOST_REMEDIES, remedies
from crisa_core.studies.tolerances import study

__all__ = [  # noqa: RUF022
    # Files
    "EXPORTS", "Flipped", "Origin", "Steering", "Units", "dbi_offset_db", "element_summary", "export", "from_link",
    "json_text", "layout_from_dict", "layout_to_dict", "origin_of", "parse_json", "preset", "preset_file",
    "preset_names", "read_bounds", "read_element", "read_layout", "read_mask", "safe_stem", "splitting_note",
    "table_to_export", "PHASE_COLOURS", "Settings", "Stamp", "Table",
    # Coupling
    "Coupling", "as_radiated", "compare_far_field", "impedances_at", "read_coupling", "sample_array",
    "hardware_of", "Embedded", "MAX_EMBEDDED_BYTES", "POLARISATIONS", "Part", "read_embedded",
    "table_verdict", "to_link", "write_atomically",
    # Patterns and verdicts
    "Envelope", "Findings", "ScannedBeam", "Listener", "OperatingPoint", "Pattern", "Levels", "Study", "check",
    "cut_angles", "findings", "least_spacing_wl", "mask_angles", "phi_cut", "sampler", "study", "uv_pattern",
    "BeamMask", "Case", "Profile", "Side", "mask_of", "space_of",
    # The Earth
    "Area", "CREDIT", "Drawing", "GroundPattern", "MAX_MAP_FILE_BYTES", "MOST_PICKED_POINTS", "Orbit", "Outline",
    "Place", "country_named", "first_floor_dbi", "first_gap_deg", "homeland", "left_out_in_words",
    "middle_longitude_deg", "outlines_to_draw", "polygons_of", "read_drawing", "region_fields", "regions_of", "spot",
    "untangled", "unwrapped", "PayloadMap", "cover_with_spots", "worst_rows",
    # Sources
    "CommonSource", "Source", "SourceFamily", "closest_flips", "common_sources", "described", "line_roots",
    "radius_study", "shortlist", "smoothest", "with_root_flipped", "Annuli", "aligned", "parent_source",
    # Values
    "AmbiguousInput", "Array", "BeamReport", "BoolArray", "Bound", "Checked", "ComplexArray", "Count",
    "Design", "Effort", "Element", "InputError", "Isotropic", "Layout", "MAX_BEAMS", "MAX_FILE_BYTES",
    "MAX_PATTERN_FILE_BYTES", "MAX_RADIUS_WL", "Mask", "Method", "NULL_DB", "Number", "Progress", "RealArray", "Report",
    "Result", "Rings", "SolverError", "TEMPLATES", "Tuning", "arcsine_deg", "flat_top", "template_fields", "one_sided",
    "parse_design", "pencil", "power_db", "sine", "two_sided", "validated", "wavelength_mm", "widths_wl",
    "wrap_deg",
    "Ruler", "recognise", "RULES", "SHAPES", "DENSITY_UNITS", "FLOOR_FIELDS",
    # Work
    "available_cores", "best_source", "check_options", "geometry_of", "infeasibility", "is_searched",
    "price_conditions", "source_miss", "task_mapper", "tradeoff_of", "tuned_synthesis",
    "checked_to_hold", "NO_LATTICE", "smallest_lattice", "levels_over_scan",
    "Compliance", "smallest_source_wl", "as_operated", "operating_point", "shift_of",
    "MOST_REMEDIES", "remedies", "feed_study", "FlipStudy", "GLANCE", "LAST_ROUND", "SEPARATE_ROUNDS",
]  # fmt: skip
