"""Every export by name, for the app and the command line alike."""

from collections.abc import Callable
from dataclasses import dataclass

from ..analysis.findings import Findings
from ..analysis.verdict import check
from ..model import Design, InputError, Layout
from ..model.geometry import Linear
from ..pipeline import best_source
from ..sources.basis import LineBasis
from ..sources.common import common_sources
from ..sources.equivalents import smoothest
from ..sources.source import Source
from .design_file import design_text
from .dxf import dxf_file
from .grasp import cut_file, grid_file
from .layout_csv import layout_csv, rings_csv, source_csv
from .matlab import matlab_file
from .phase_table import phase_table
from .report_html import report_html
from .saved_layout import Origin
from .solver_files import cst_file, feko_file, hfss_file


@dataclass(frozen=True)
class Subject:
    """What is exported."""

    design: Design
    layout: Layout
    beam: int = 0  # for a format that holds only one
    origin: Origin | None = None
    findings: Findings | None = None
    steer_deg: tuple[float, float] = (0.0, 0.0)  # θ and φ, for the phase table
    layout_name: str = ""

    @property
    def frequency_ghz(self) -> float:
        if self.design.frequency_ghz is None:
            raise InputError("This format needs a frequency; set frequency_ghz.")
        return self.design.frequency_ghz


@dataclass(frozen=True)
class Export:
    title: str
    file_name: str  # {} stands for the beam, in a format that holds only one
    make: Callable[[Subject], str | bytes]


def _ring_table(it: Subject) -> str:
    if not (rings := it.layout.as_rings()):
        raise InputError(
            "This layout is not made of even rings with one excitation each; export the layout CSV instead."
        )
    return rings_csv(rings, it.design.frequency_ghz, it.layout.feed)


def _sources(it: Subject) -> list[Source]:
    design, beams = it.design, range(len(it.design.beams))
    if isinstance(design.geometry, Linear) and len(it.layout) == design.geometry.elements:
        # An even line is its own source, whichever roots have been flipped.
        basis, order = LineBasis(len(it.layout), design.geometry.spacing_wl), it.layout.x_wl.argsort()
        return [Source(basis, basis.coefficients(it.layout.weights(beam)[order])) for beam in beams]
    if it.origin and len(beams) == 1:
        return [best_source(design, radius_wl=it.origin.radius_wl).source(it.origin.flipped)]
    families = [best_source(design, beam) for beam in beams]
    if len(families) > 1 and design.arrangement.is_circular:
        return [each.source for each in common_sources(design.for_rings(), families)]
    return [smoothest(each, 1)[0] for each in families]


def _source(it: Subject) -> str:
    return source_csv(_sources(it), "x" if it.design.is_line else "radius", it.design.frequency_ghz)


def _report(it: Subject) -> str:
    return report_html(it.design, it.layout, check(it.design, it.layout), it.findings, it.layout_name)


EXPORTS = {
    "csv": Export("Layout CSV", "layout.csv", lambda it: layout_csv(it.layout, it.design.frequency_ghz)),
    "design": Export("Design file", "design.json", lambda it: design_text(it.design, it.layout, it.layout.as_rings())),
    "report": Export("Report (HTML)", "report.html", _report),
    "rings": Export("Ring table (CSV)", "rings.csv", _ring_table),
    "phases": Export(
        "Phase table (CSV)", "phases{}.csv", lambda it: phase_table(it.design, it.layout, it.beam, it.steer_deg)
    ),
    "source": Export("Source profile (CSV)", "source.csv", _source),
    "cst": Export("CST array (.tsv)", "cst{}.tsv", lambda it: cst_file(it.layout, it.beam, it.frequency_ghz)),
    "hfss": Export("HFSS custom array", "hfss{}.txt", lambda it: hfss_file(it.layout, it.beam, it.frequency_ghz)),
    "feko": Export("FEKO array", "feko{}.csv", lambda it: feko_file(it.layout, it.beam, it.frequency_ghz)),
    "dxf": Export("Drawing (.dxf)", "layout.dxf", lambda it: dxf_file(it.design, it.layout, it.frequency_ghz)),
    "matlab": Export("MATLAB (.mat)", "layout.mat", lambda it: matlab_file(it.layout, it.frequency_ghz)),
    "cut": Export("GRASP cuts (.cut)", "pattern{}.cut", lambda it: cut_file(it.design, it.layout, it.beam)),
    "grd": Export(
        "GRASP uv grid (.grd)", "pattern{}.grd", lambda it: grid_file(it.design, it.layout, it.beam, it.frequency_ghz)
    ),
}


def export(
    name: object,
    design: Design,
    layout: Layout,
    beam: int = 0,
    *,
    origin: Origin | None = None,
    findings: Findings | None = None,
    steer_deg: tuple[float, float] = (0.0, 0.0),
    layout_name: str = "",
) -> tuple[str, bytes]:
    """(file name, contents). Raises InputError."""
    if not isinstance(name, str) or name not in EXPORTS:
        raise InputError(f"There is no format {name!r:.40}; choose from {', '.join(EXPORTS)}.")
    if not 0 <= beam < layout.beams:
        raise InputError(f"The layout has no beam {beam + 1}; choose from 1 to {layout.beams}.")
    content = EXPORTS[name].make(
        Subject(design.fed_by(layout.feed), layout, beam, origin, findings, steer_deg, layout_name)
    )
    file_name = EXPORTS[name].file_name.format(f"-beam-{beam + 1}" if layout.beams > 1 else "")
    return file_name, content.encode() if isinstance(content, str) else content


def beams_of(name: str, layout: Layout) -> range:
    """The beams that each need a file of their own in this format."""
    return range(layout.beams if "{}" in EXPORTS[name].file_name else 1)
