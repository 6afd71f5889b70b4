"""Every export by name, for the app and the command line alike."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..analysis.tables import Table
from ..analysis.verdict import check
from ..arrays import geometry_of
from ..model import Design, InputError, Layout, listed
from ..model.study import Findings
from ..numerics.workers import one_blas_thread
from ..requirements.earth.footprint import footprint_of
from ..requirements.operating import ratios
from .design_file import design_text
from .dxf import dxf_file
from .earth.contours import GroundPattern
from .earth.gis_export import contours_geojson, contours_kml
from .earth.gxt import contours_gxt
from .grasp import cut_file, grid_file
from .layout_csv import layout_csv, rings_csv, source_csv
from .matlab import matlab_file
from .nec_deck import embedded_deck, pattern_deck, ports_deck
from .phase_table import beam_table, phase_table
from .report.page import report_html
from .report.stamp import Stamp
from .sample_array import sample_array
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
    bits: int | None = None  # of the phase shifters whose codes the phases are
    layout_name: str = ""
    stamp: Stamp | None = None  # of a report
    steering_deg: tuple[float, float] = (0.0, 0.0)  # of the table whose phases the layout has

    @property
    def frequency_ghz(self) -> float:
        if self.design.frequency_ghz is None:
            raise InputError("This format needs a frequency; set frequency_ghz.")
        return self.design.frequency_ghz


@dataclass(frozen=True)
class Export:
    title: str
    file_name: str  # {} stands for the beam, in a format that holds only one
    make: Callable[[Subject], str | bytes | dict[str, str]]  # one file, or several by their names
    can_steer: bool = False  # it holds excitations or a pattern for another tool, and is not read back as a layout
    holds_phases: bool = True
    needs_orbit: bool = False
    needs_beams: bool = False  # it is offered only for several
    holds_one_feed: bool = False  # so a mix of feeds gets a file for each


def _ring_table(it: Subject) -> str:
    if not (rings := it.layout.as_rings()):
        raise InputError(
            "This layout is not made of even rings with one excitation each; export the layout CSV instead."
        )
    return rings_csv(rings, it.design.frequency_ghz, it.layout.feed)


@one_blas_thread()
def _source(it: Subject) -> str:
    geometry = geometry_of(it.design)
    if it.origin and len(it.design.beams) == 1 and not geometry.is_own_source(it.layout):
        radius_wl = it.origin.radius_wl or it.design.aperture_radius_wl
        sources = [geometry.source(0, radius_wl).source(it.origin.flipped)]
    else:
        sources = geometry.sources_of(it.layout)
    return source_csv(sources, it.design.arrangement.coordinate_name, it.design.frequency_ghz)


def _report(it: Subject) -> str:
    return report_html(
        it.design, it.layout, check(it.design, it.layout), it.stamp or Stamp(), it.findings, it.layout_name
    )


def _phases(it: Subject) -> str:
    return phase_table(it.layout, it.beam, it.bits, it.steering_deg, it.design.frequency_ghz)


def _beams(it: Subject) -> str:
    return beam_table(it.layout, it.bits, it.design.frequency_ghz)


def _for_solver(write: Callable[[Layout, int, float], str]) -> Callable[[Subject], str]:
    return lambda it: write(it.layout, it.beam, it.frequency_ghz)


def _drawing(it: Subject) -> str | bytes:
    return dxf_file(it.design, it.layout, it.frequency_ghz)


def _matlab(it: Subject) -> bytes:
    return matlab_file(it.layout, it.frequency_ghz)


def _nec_ports(it: Subject) -> str:
    return ports_deck(it.layout, it.frequency_ghz, ratios(it.design.conditions, 3))


def _nec_embedded(it: Subject) -> str:
    return embedded_deck(it.layout, it.frequency_ghz, ratios(it.design.conditions, 3))


def _sample(it: Subject) -> dict[str, str]:
    sample = replace(it, layout=sample_array(it.design))
    return {
        "sample.csv": layout_csv(sample.layout, it.frequency_ghz),
        "sample-cst.tsv": cst_file(sample.layout, 0, it.frequency_ghz),
        "sample-hfss.txt": hfss_file(sample.layout, 0, it.frequency_ghz),
        "sample-feko.csv": feko_file(sample.layout, 0, it.frequency_ghz),
        "sample-ports.nec": _nec_ports(sample),
        "lone-dipole.nec": pattern_deck(Layout.of(np.zeros(1), np.zeros(1), np.ones(1)), 0, it.frequency_ghz),
    }


def _cuts(it: Subject) -> str:
    return cut_file(it.design, it.layout, it.beam)


def _grid(it: Subject) -> str:
    return grid_file(it.design, it.layout, it.beam, it.frequency_ghz, it.steering_deg[0])


def _ground_pattern(it: Subject) -> GroundPattern:
    if it.beam >= len(it.design.beams):
        raise InputError(f"The design has no beam {it.beam + 1}; remove the layout's further phases.")
    return GroundPattern(it.design, it.layout, it.beam)


def _gxt(it: Subject) -> str:
    return contours_gxt(_ground_pattern(it), it.design.name, it.beam)


def _geojson(it: Subject) -> str:
    return contours_geojson(_ground_pattern(it))


def _footprints(it: Subject) -> str:
    footprints = (footprint_of(it.design, beam) for beam in range(len(it.design.beams)))
    served = (None if each is None or each.near_service(0).is_empty else each.near_service(0) for each in footprints)
    return contours_geojson(
        *(GroundPattern(it.design, it.layout, beam, around=each) for beam, each in enumerate(served))
    )


def _kml(it: Subject) -> bytes:
    return contours_kml(_ground_pattern(it), it.design.name)


EXPORTS = {
    "csv": Export("Layout CSV", "layout.csv", lambda it: layout_csv(it.layout, it.design.frequency_ghz)),
    "design": Export("Design file", "design.json", lambda it: design_text(it.design, it.layout, it.layout.as_rings())),
    "report": Export("Report (HTML)", "report.html", _report),
    "rings": Export("Ring table (CSV)", "rings.csv", _ring_table),
    "phases": Export("Phase table (CSV)", "phases{}.csv", _phases, can_steer=True),
    "beams": Export("Every beam's phases (CSV)", "beams.csv", _beams, needs_beams=True),
    "source": Export("Source profile (CSV)", "source.csv", _source, holds_phases=False),
    "cst": Export("CST array (.tsv)", "cst{}.tsv", _for_solver(cst_file), can_steer=True, holds_one_feed=True),
    "hfss": Export("HFSS custom array", "hfss{}.txt", _for_solver(hfss_file), can_steer=True, holds_one_feed=True),
    "feko": Export("FEKO array", "feko{}.csv", _for_solver(feko_file), can_steer=True, holds_one_feed=True),
    "nec": Export("NEC dipoles: far field", "dipoles{}.nec", _for_solver(pattern_deck), can_steer=True),
    "nec-ports": Export("NEC dipoles: ports", "ports.nec", _nec_ports, holds_phases=False),
    "nec-embedded": Export("NEC dipoles: embedded patterns", "embedded.nec", _nec_embedded, holds_phases=False),
    "sample": Export("Sample array for coupling", "sample.zip", _sample, holds_phases=False),
    "dxf": Export("Drawing (.dxf)", "layout.dxf", _drawing, holds_phases=False),
    "matlab": Export("MATLAB (.mat)", "layout.mat", _matlab, can_steer=True),
    "cut": Export("GRASP cuts (.cut)", "pattern{}.cut", _cuts, can_steer=True),
    "grd": Export("GRASP uv grid (.grd)", "pattern{}.grd", _grid, can_steer=True),
    "gxt": Export("Contours (GXT)", "contours{}.gxt", _gxt, needs_orbit=True),
    "geojson": Export("Contours (GeoJSON)", "contours{}.geojson", _geojson, needs_orbit=True),
    "kml": Export("Contours (KML)", "contours{}.kml", _kml, needs_orbit=True),
    "footprints": Export("Every beam's contours", "footprints.geojson", _footprints, needs_orbit=True),
}


def _of_beam(layout: Layout, beam: int) -> str:
    return f"-beam-{beam + 1}" if layout.beams > 1 else ""


def export_files(
    name: object,
    design: Design,
    layout: Layout,
    beam: int = 0,
    *,
    origin: Origin | None = None,
    findings: Findings | None = None,
    table: Table | None = None,
    layout_name: str = "",
    stamp: Stamp | None = None,
) -> dict[str, bytes]:
    """Each file of a format, by its name. One that can be steered takes the phases of `table`. Raises InputError."""
    if not isinstance(name, str) or name not in EXPORTS:
        raise InputError(f"There is no format {name!r:.40}; choose from {', '.join(EXPORTS)}.")
    if not 0 <= beam < layout.beams:
        raise InputError(f"The layout has no beam {beam + 1}; choose from 1 to {layout.beams}.")
    shown = table.set_in(layout) if table and EXPORTS[name].can_steer else layout
    bits = table.bits if table else design.conditions.phase_bits
    steering_deg = table.steering_deg if table else (0.0, 0.0)
    parts = {f"-feed-{feed}": shown.take(shown.feeds == feed) for feed in _split_feeds(name, layout)} or {"": shown}
    of_beam = _of_beam(layout, beam)
    files: dict[str, bytes] = {}
    for of_feed, part in parts.items():
        subject = Subject(
            design.fed_by(part.feed), part, beam, origin, findings, bits, layout_name, stamp, steering_deg
        )
        content = EXPORTS[name].make(subject)
        named = content if isinstance(content, dict) else {EXPORTS[name].file_name.format(of_beam + of_feed): content}
        files |= {file_name: each.encode() if isinstance(each, str) else each for file_name, each in named.items()}
    return files


def export(name: object, design: Design, layout: Layout, beam: int = 0, **options: Any) -> tuple[str, bytes]:
    """`export_files` as one file, (its name, its contents). Several are zipped. Raises InputError."""
    files = export_files(name, design, layout, beam, **options)
    if len(files) == 1:
        return files.popitem()
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as zipped:
        for file_name, content in files.items():
            zipped.writestr(zipfile.ZipInfo(file_name), content)
    return f"{name}{_of_beam(layout, beam)}.zip", archive.getvalue()


def _split_feeds(name: str, layout: Layout) -> tuple[int, ...]:
    """Those that get a file each."""
    return layout.mixed_feeds if EXPORTS[name].holds_one_feed else ()


def splitting_note(name: str, layout: Layout) -> str:
    """What the user must know if a layout is split into several files, and else nothing."""
    if not (feeds := _split_feeds(name, layout)):
        return ""
    return (
        f"A {name.upper()} array has one kind of element, so feeds {listed(feeds)} have a file each. "
        "Load them all about one origin, and give every port the same power."
    )


def beams_of(name: str, layout: Layout) -> range:
    """The beams that each need a file of their own in this format."""
    return range(layout.beams if "{}" in EXPORTS[name].file_name else 1)
