"""A layout with its design and its verdict, from which come its fields, figures and files.

Plotly is loaded only when a figure is asked for.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import model
from ..analysis.envelope import Pattern
from ..analysis.field import cut_field
from ..analysis.patterns import as_operated, operating_point
from ..analysis.tables import table_to_export
from ..analysis.verdict import check
from ..arrays import geometry_of
from ..figures.view import view_for
from ..io.design_file import parse_json, preset_file
from ..io.earth.contours import GroundLevel
from ..io.exports import EXPORTS, beams_of, export_files
from ..io.files import PathLike, read_bytes, write_atomically
from ..io.report.plots import layout_svg
from ..io.report.stamp import Stamp
from ..io.saved_layout import layout_from_dict
from ..model import ComplexArray, Design, InputError, Layout, RealArray, arcsine_deg, parse_design, validated
from ..model.polarisation import usual_field
from ..pipeline import best_source
from ..requirements.cases import Case
from ..sources.parent import Annuli, aligned, parent_source
from ..studies.lattice import smallest_lattice
from .progress_bar import progress_bar

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_LOBES_AROUND_REGIONS = 6


@dataclass(frozen=True, eq=False, repr=False)
class Result(model.Result):
    """A layout with its verdict, from `synthesise`, `sweep`, `load_result` or `Result.of`.

    It has `design`, `layout`, `report`, `rings`, `state`, `advice` and `tradeoff`. Beams are counted from 0.

    Examples
    --------
    >>> result = crisa.synthesise(crisa.preset("linear-flat-top"))
    >>> result.state, len(result.layout) == result.report.elements, result.fewest_elements
    ('meets', True, 10)
    """

    design: Design = field(kw_only=True)

    @classmethod
    def of(cls, design: Design, layout: Layout) -> "Result":
        """Judge any layout against a design. Raises InputError."""
        with progress_bar() as listener:
            return cls(layout, check(design, layout, progress=listener), layout.as_rings(), design=design)

    @classmethod
    def for_design(
        cls, design: Design, found: model.Result, tradeoff: Callable[[], tuple["Result", ...]] = tuple
    ) -> "Result":
        """Of what a search has found. The trade-off is worked out when it is first read."""
        held = {each.name: getattr(found, each.name) for each in fields(model.Result) if each.name != "tradeoff"}
        return cls(**held, tradeoff=tradeoff, design=design)

    def _repr_html_(self) -> str:
        picture = f'<div style="font-size: 11px; background: white">{layout_svg(self._fed(0), 0, self.layout)}</div>'
        return self.report._repr_html_() + picture

    def _fed(self, beam: int) -> Design:
        self.design.refuse_other_beam(beam)
        return self.design.fed_by(self.layout.feed)

    def field(
        self,
        theta_deg: ArrayLike,
        phi_deg: ArrayLike,
        *,
        beam: int = 0,
        part: Literal["co", "cross"] = "co",
        frequency_percent: float = 0.0,
        steer_deg: tuple[float, float] = (0.0, 0.0),
    ) -> ComplexArray:
        """The complex far field, scaled so that its squared size is the directivity. The angles broadcast.

        `frequency_percent` is the offset from the design's frequency, and `steer_deg` the θ and φ of a steering.
        """
        if part not in ("co", "cross"):
            raise InputError.of("part", f"is {part!r:.20}; use co or cross.")
        theta_deg, phi_deg = np.broadcast_arrays(theta_deg, phi_deg)
        if np.abs(theta_deg).max(initial=0) > 90:
            raise InputError.of("theta_deg", "lies behind the array; keep it within 90° of boresight.")
        layout, element = as_operated(self.layout, self.design, beam, operating_point(frequency_percent, steer_deg))
        both = cut_field(layout, element, theta_deg.ravel(), phi_deg.ravel(), beam, usual_field)
        scale = 10 ** (Pattern(layout, element, beam).dbi_offset_db() / 20)
        return scale * both[:, int(part == "cross")].astype(complex).reshape(theta_deg.shape)[()]

    def _on_the_ground(self, longitude_deg: ArrayLike, latitude_deg: ArrayLike, beam: int, as_eirp: bool) -> RealArray:
        place_deg = np.stack(np.broadcast_arrays(longitude_deg, latitude_deg), axis=-1).astype(float)
        if np.abs(place_deg[..., 1]).max(initial=0) > 90:
            raise InputError.of("latitude_deg", "is past a pole; give the longitude first.")
        return GroundLevel(self._fed(beam), self.layout, beam, as_eirp=as_eirp).at_places(place_deg)[()]

    def gain_dbi(self, longitude_deg: ArrayLike, latitude_deg: ArrayLike, *, beam: int = 0) -> RealArray:
        """At places on the Earth, at the design's frequency. It is NaN wherever the satellite does not see."""
        return self._on_the_ground(longitude_deg, latitude_deg, beam, as_eirp=False)

    def eirp_dbw(self, longitude_deg: ArrayLike, latitude_deg: ArrayLike, *, beam: int = 0) -> RealArray:
        """As `gain_dbi`. It needs the amplifiers' power."""
        if not self.design.amplifier.power_w:
            raise InputError.of("amplifier.power_w", "is missing, and an EIRP needs it; give each element's power.")
        return self._on_the_ground(longitude_deg, latitude_deg, beam, as_eirp=True)

    def _with_mask(self, beam: int) -> Design:
        """As `_fed`, for a figure that needs the beam's mask."""
        design = self._fed(beam)
        if not design.beams[beam].has_mask:
            raise InputError("This beam has regions in place of a mask; use map_figure.")
        return design

    def pattern_figure(self, beam: int = 0, **view: Any) -> "Figure":
        """The pattern in its mask. docs/python.md lists the options of `view`, such as `theta_deg=(0, 20)`."""
        from ..figures.pattern import Scale, array_traces, pattern_figure

        design = self._with_mask(beam)
        scale = Scale.of(view_for(self.design, beam, **view), self.report.beams[beam])
        return pattern_figure(design, beam, array_traces(design, beam, self.layout, self.report, scale), scale)

    def uv_figure(self, beam: int = 0, **view: Any) -> "Figure":
        """The pattern over the uv plane. `theta_deg` sets how far from boresight it reaches."""
        from ..figures.pattern import Scale
        from ..figures.uv import uv_figure

        design, report = self._fed(beam), self.report.beams[beam]
        if not design.beams[beam].has_mask:
            reach = Case.of(design, beam).required_reach + _LOBES_AROUND_REGIONS / (2 * max(self.layout.reach_wl, 1))
            peak_db = report.peak_directivity_dbi + report.drawn_offset_db - report.dbi_offset_db
            view = {"unit": "dbi", "top_db": peak_db, "theta_deg": (0, float(arcsine_deg(reach)))} | view
        scale = Scale.of(view_for(design, beam, **view), report)
        return uv_figure(design, beam, self.layout, report, scale, self.report.compliance)

    def layout_figure(self, beam: int = 0) -> "Figure":
        """The elements at true size, coloured by their phases in one beam."""
        from ..figures.layout import layout_figure

        return layout_figure(self._fed(beam), beam, self.layout, self.design.ruler)

    def source_figure(self, beam: int = 0) -> "Figure":
        """The continuous source that the layout follows most closely. Fixed positions show their excitations."""
        from ..figures.source import excitations_figure, source_figure

        design = self._with_mask(beam).for_sources()
        if not geometry_of(design).is_searched:
            return excitations_figure(self.layout, beam, design.ruler)
        most_wl = design.aperture_radius_wl + design.spacing_in_force_wl / 2
        family_of = partial(best_source, design, beam)
        radius_wl, flipped = parent_source(self.layout, beam, most_wl, lambda radius: family_of(radius_wl=radius))
        array = Annuli.of(self.layout, beam)
        source = aligned(family_of(radius_wl=radius_wl), flipped, array)
        return source_figure(source, design.ruler, array, in_rings=bool(self.layout.as_rings()))

    def scan_figure(self, beam: int = 0) -> "Figure":
        """The least directivity and EIRP against the scan angle, beside their floors."""
        from ..figures.scan import scan_figure

        design = self._with_mask(beam)
        if not design.conditions.scan_deg:
            raise InputError.of("conditions.scan_deg", "is missing, so the beam does not scan; add it.")
        return scan_figure(design, beam, self.layout)

    def map_figure(self, quantity: Literal["gain", "eirp", "ci"] | None = None, *, beam: int | None = None) -> "Figure":
        """Contours over the countries and the regions: by default of EIRP if the design asks for one, and else gain.

        Beams that are on at once are shown together unless one is chosen, by default with their C/I.
        """
        from ..figures.map import map_figure

        return map_figure(self._fed(beam or 0), self.layout, beam, quantity)

    def export(
        self, format: str, out: PathLike = ".", *, steer_deg: tuple[float, float] | None = None, **stamp: str
    ) -> list[Path]:
        """Write one of the formats that docs/formats.md lists, such as "report", "csv" or "dxf". Gives the paths.

        `out` is a folder, or for a format with one file, a name with that file's suffix. `steer_deg` steers phases,
        solvers' arrays and patterns. A report takes an `author`, a `revision` and a `date`.
        """
        if format not in EXPORTS:
            raise InputError(f"There is no format {format!r:.40}; choose from {', '.join(EXPORTS)}.")
        if steer_deg and not EXPORTS[format].can_steer:
            raise InputError.of("steer_deg", f"does not apply to the format {format}; leave it out.")
        is_steered = steer_deg or format == "phases"
        table = table_to_export(self._fed(0), self.layout, steer_deg or (0.0, 0.0)) if is_steered else None
        files: dict[str, bytes] = {}
        for beam in beams_of(format, self.layout):
            files |= export_files(format, self.design, self.layout, beam, table=table, stamp=validated(Stamp, stamp))
        out = Path(out)
        is_one_file = [Path(name).suffix for name in files] == [out.suffix]
        if out.suffix[1:].isalpha() and not (is_one_file or out.is_dir()):
            raise InputError(f"The format {format} writes {', '.join(files)}; give a folder, or a name like that.")
        paths = [out] if is_one_file else [out / name for name in files]
        paths[0].parent.mkdir(parents=True, exist_ok=True)
        for path, content in zip(paths, files.values(), strict=True):
            write_atomically(path, content)
        return paths

    def lattice(self) -> "Result | None":
        """The smallest triangular lattice with free amplitudes that is found to meet the design; None proves nothing.

        Its `advice` sets it beside this result, in words.
        """
        with progress_bar() as listener:
            found = smallest_lattice(self.design, self.layout, listener)
        if found is None:
            return None
        return Result(found.result.layout, found.result.report, advice=found.summary(self), design=found.design)


def load_result(path: PathLike) -> Result:
    """Read a design file with the layout that is saved in it, and judge that. Raises InputError.

    Parameters
    ----------
    path
        A file from the app's Save design, `crisa design` or `crisa sweep`; or the name of a preset.

    Returns
    -------
    Result

    Examples
    --------
    >>> crisa.load_result("earth").state
    'meets'
    """
    is_preset = isinstance(path, str) and not Path(path).suffix and not Path(path).exists()
    data = preset_file(str(path)) if is_preset else parse_json(read_bytes(path))
    design = parse_design(data)
    if not (isinstance(data, dict) and data.get("layout")):
        raise InputError("The design file holds no layout; search for one, or judge a layout with Result.of.")
    return Result.of(design, layout_from_dict(data["layout"])[0])
