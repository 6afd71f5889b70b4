"""One self-contained HTML page with a design's requirements, its verdict and its plots."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from html import escape
from itertools import pairwise

from ..model import BeamReport, Bound, Design, Layout, Region, Report, Rings, wavelength_mm, wrap_deg
from ..model.study import Findings
from ..requirements.earth.footprint import KINDS
from ..requirements.level import LEVELS
from ..requirements.masks import mask_of
from ..requirements.masks.protocol import BeamMask
from ..version import __version__
from .earth.report_map import map_svg
from .patterns.summary import element_summary
from .report_plots import layout_svg, pattern_svg, uv_svg

_STYLE = """body{font:14px/1.4 system-ui,sans-serif;color:#1f2933;max-width:900px;margin:2em auto;padding:0 1em}
table{border-collapse:collapse;margin:.6em 0}
th,td{border-bottom:1px solid #d5dbe1;padding:3px 14px 3px 0;text-align:left;vertical-align:top}
th{white-space:nowrap;min-width:9em}h3{margin-bottom:0}h2,h3{break-after:avoid}svg,tr{break-inside:avoid}
figure{margin:1em 0;break-inside:avoid}figcaption{font-size:12px}
.pair{display:flex;flex-wrap:wrap}.numbers :is(th,td){text-align:right;min-width:0;font-variant-numeric:tabular-nums}
.numbers tr:first-child{font-weight:700}
.compliance th{min-width:0}.compliance td+td:not(:last-child){white-space:nowrap}
svg{max-width:100%;height:auto;font-size:12px}h1,h2{overflow-wrap:anywhere}.meets{color:#00795a}.misses{color:#b3123f}"""


def _table(rows: Iterable[Iterable[object]]) -> str:
    lines = (
        "".join(f"<t{'d' if at else 'h'}>{escape(str(cell))}</t{'d' if at else 'h'}>" for at, cell in enumerate(row))
        for row in rows
    )
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _rows(rows: Mapping[str, object]) -> str:
    return _table((name, value) for name, value in rows.items() if value)


def _signed(value: float, decimals: int = 2) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def _stretches(bound: Bound, unit: str) -> str:
    """Such as "−20 dB from 14° to 90°"."""
    parts = [
        f"{first:g}{'' if last == first else f' to {last:g}'} {unit} from {start:g}° to {end:g}°"
        for (start, first), (end, last) in pairwise(bound)
        if end > start
    ]
    return "; ".join(parts or [f"{bound[0][1]:g} {unit} at {bound[0][0]:g}°"]).replace("-", "−")


def _bands(design: Design, bands: Iterable[tuple[float, float]]) -> str:
    return "; ".join(f"from {design.ruler.text(inner)} to {design.ruler.text(outer)}" for inner, outer in bands)


def _spacing_in_words(design: Design) -> str:
    if design.mix:
        return f"The mean of two feeds' diameters, and at least {design.ruler.text(design.min_spacing_wl)}"
    return f"{design.ruler.text(design.spacing_in_force_wl)} between centres"


def _parts_table(design: Design, layout: Layout) -> str:
    rows: list[tuple[object, ...]] = [("Feed", "Count", "What it is")]
    for number in layout.feeds_used:
        summary = element_summary(design.feeds[number - 1], design.frequency_ghz)
        rows.append((number, (layout.feeds == number).sum(), design.ruler.reworded(summary)))
    return f"<h2>Parts</h2>{_table(rows)}"


def _requirements(design: Design) -> str:
    stated = design.to_dict()
    ruler = design.ruler
    has_spacing = "min_spacing_wl" in stated or design.element.width_wl
    return _rows(
        {
            "Frequency": design.frequency_ghz
            and f"{design.frequency_ghz:g} GHz, a wavelength of {wavelength_mm(design.frequency_ghz):.4g} mm",
            "Satellite": design.orbit and design.orbit.in_words(),
            "Amplifiers": design.has_regions and design.amplifier.in_words(),
            "Geometry": ruler.reworded(design.arrangement.in_words()),
            "Element": not design.mix and ruler.reworded(element_summary(design.element, design.frequency_ghz)),
            "Kinds of feed": design.max_feed_kinds > 1 and f"At most {design.max_feed_kinds} of {len(design.feeds)}",
            "Coupling": design.coupling and ruler.reworded(design.coupling.in_words()),
            "Aperture": "aperture_radius_wl" in stated
            and f"Element centres within {ruler.text(design.aperture_radius_wl)} of the middle",
            "Least spacing": has_spacing and _spacing_in_words(design),
            "Radii that every beam shares": design.common_range_wl and _bands(design, [design.common_range_wl]),
            "Radii with no element": _bands(design, design.keep_out_wl),
            "Strips with no element": ruler.reworded("; ".join(each.in_words() for each in design.keep_out_strips)),
            "Spare margin": design.spare_margin_db and f"{design.spare_margin_db:g} dB",
            "Conditions": ruler.reworded("; ".join(design.conditions.in_words().values()))
            or "None: one frequency, no scan, and no build errors",
        }
    )


def _region_in_words(region: Region) -> str:
    levels = [f"{KINDS[name].words} {level:g} {KINDS[name].unit}" for name, level in region.levels.items()]
    place = f"Beyond {region.beyond_deg:g}° from the served regions" if region.beyond_deg else "Its outline"
    return f"{place}, grown by any pointing error: {'; '.join(levels)}".replace("-", "−")


def _mask_table(mask: BeamMask) -> str:
    beam = mask.beam
    rows: dict[str, object] = {}
    for name, points in mask.named_bounds().items():
        rows[name] = points and _stretches(points, LEVELS[beam.level_unit].unit)
    if beam.level_unit == "dbi":
        rows["Levels"] = "Directivity (front half-space)"
    rows |= mask.in_words()
    if beam.min_directivity_dbi is not None:
        rows["Directivity floor"] = f"{beam.min_directivity_dbi:g} dBi (front half-space)"
    regions = _table((region.title(index), _region_in_words(region)) for index, region in enumerate(beam.regions))
    return _rows(rows) + (regions if beam.regions else "")


def _region_figures_table(report: BeamReport) -> str:
    return _rows(
        {
            "Verdict": "Meets" if report.meets else "Misses",
            "Margin": f"{_signed(report.margin_db, 3)} dB, the least of any requirement",
            "Least gain": report.min_gain_dbi is not None and f"{_signed(report.min_gain_dbi)} dBi where it serves",
            "Least EIRP": report.min_eirp_dbw is not None and f"{_signed(report.min_eirp_dbw)} dBW where it serves",
        }
    )


def _figures_table(report: BeamReport) -> str:
    margin_is = (
        "to the nearer bound" if report.level_unit == "dbi" else "to each bound, with the pattern centred in its mask"
    )
    upper_deg, lower_deg = (_signed(each, 1) for each in (report.tightest_upper_deg, report.tightest_lower_deg))
    return _rows(
        {
            "Verdict": "Meets" if report.meets else "Misses",
            "Margin": f"{_signed(report.margin_db, 3)} dB {margin_is}",
            "Tightest": f"At {upper_deg}° on the upper bound, and at {lower_deg}° on the lower",
            "Directivity": f"At least {_signed(report.min_directivity_dbi)} dBi over the coverage, "
            f"and {_signed(report.peak_directivity_dbi)} dBi at the peak (front half-space)",
            "Ripple": f"{report.ripple_db:.2f} dB, peak to peak",
            "Highest sidelobe": report.sidelobe_db is not None and f"{_signed(report.sidelobe_db, 1)} dB from the peak",
            "Beamwidth": report.beamwidth_deg and f"{report.beamwidth_deg:.2f}° at half power",
        }
    )


def _compliance_table(design: Design, report: Report) -> str:
    lines = ["<tr><th>Requirement<th>Required<th>Achieved<th>Margin<th>Verdict<th>Where it is worst"]
    for row in report.compliance:
        # A difference of two levels is in plain dB.
        margin = replace(row, unit="dB") if row.unit.startswith("dB") else row
        figures = [row.figure(row.required), row.figure(row.achieved), margin.figure(row.margin)]
        figures = [each.replace("-", "−") for each in figures]
        cells = [row.requirement, *figures, "Meets" if row.meets else "Misses", row.where]
        text = "".join(f"<td>{escape(design.ruler.reworded(cell))}" for cell in cells)
        lines.append(f"<tr{'' if row.meets else ' class=misses'}>{text}")
    return f"<h2>Compliance</h2><table class=compliance>{''.join(lines)}</table>"


def _ring_table(design: Design, rings: Rings) -> str:
    head = ["Ring", f"Radius ({design.ruler.unit})", "Elements", "Rotation (°)"]
    head += [f"Phase{f', beam {beam + 1}' if len(rings.used) > 1 else ''} (°)" for beam in range(len(rings.used))]
    phases = [
        [_signed(phase) if used else "off" for phase, used in zip(*pair, strict=True)]
        for pair in zip(wrap_deg(rings.phase_deg), rings.used, strict=True)
    ]
    radii = [f"{radius:.3f}" for radius in design.ruler(rings.radius_wl)]
    rotations = [
        f"{turn:.2f}" if radius else "" for turn, radius in zip(rings.rotation_deg, rings.radius_wl, strict=True)
    ]
    feeds = [] if rings.feed is None else [rings.feed]
    head += ["Feed"] * len(feeds)
    rows = zip(range(1, len(rings) + 1), radii, rings.count, rotations, *phases, *feeds, strict=True)
    note = "<p>The elements of a ring are evenly spaced. Its rotation is the azimuth of its first element.</p>"
    return f"<h2>Rings</h2>{note}<div class=numbers>{_table([head, *rows])}</div>"


def _verdict(text: str, passes: bool) -> str:
    return f"<p class={'meets' if passes else 'misses'}><b>{escape(text)}</b></p>"


def _studies(design: Design, findings: Findings) -> str:
    asked = findings.asked
    rows = {
        "Phase shifters (bits)": asked.bits,
        "Phase error, rms (°)": asked.phase_error_deg,
        "Gain error, rms (dB)": asked.amplitude_error_db,
        f"Place error, rms ({design.ruler.unit})": design.ruler(asked.position_error_wl),
        "Failed elements (%)": asked.failed_percent,
        "Bandwidth (%)": asked.band_percent,
        "Scan to (°)": asked.scan_deg,
    }
    lines = (
        f"<p>{escape(line.text)}</p>"
        if line.is_remark
        else _verdict(f"{'Passes' if line.passes else 'Fails'}. {line.text}", line.passes)
        for line in findings.lines
    )
    return f"<h2>As built</h2>{_table((name, f'{value:g}') for name, value in rows.items() if value)}{''.join(lines)}"


def report_html(
    design: Design, layout: Layout, report: Report, findings: Findings | None = None, layout_name: str = ""
) -> str:
    """A page that stands alone, on a layout and its verdict, with the findings of any study."""
    title = escape(design.name or "Antenna array")
    rings = layout.as_rings()
    ruler = design.ruler
    fails_as_built = findings is not None and not findings.passes
    summary = ruler.reworded(report.summary())
    if report.meets and fails_as_built:
        summary = f"Fails as built; see the studies below. As drawn: {summary}"
    in_how_many_rings = f" in {report.rings} rings" if report.rings > 1 else ""
    amplitudes = ", of equal amplitude" if report.isophoric else ""
    built = {
        "Layout": layout_name,
        "Elements": f"{len(layout)}{in_how_many_rings}{amplitudes}",
        "RF power": design.amplifier.power_w and f"{len(layout) * design.amplifier.power_w:g} W in all",
        "Axes": design.has_regions and "z points at the aim, x east and y south",
        "Active reflection": report.active_reflection_db is not None
        and f"Up to {_signed(report.active_reflection_db, 1)} dB",
        "Farthest centre": f"{ruler.text(report.radius_wl)} from the middle",
        "Closest centres": report.min_spacing_wl is not None and f"{ruler.text(report.min_spacing_wl)} apart",
    }
    parts = [
        f"<h1>{title}</h1>{_verdict(summary, report.meets and not fails_as_built)}",
        _compliance_table(design, report),
        _rows(built),
        *(f"<p>{escape(ruler.reworded(note))}</p>" for note in report.notes),
        "<p>Margins, least directivities, ripple and sidelobes are the worst over the band and the scan. Plots and "
        "other figures are unscanned, at the design's frequency.</p>" * design.conditions.moves_pattern,
        _studies(design, findings) if findings and findings.lines else "",
        _parts_table(design, layout) if design.feeds and layout.feeds_used else "",
        f"<h2>Requirements</h2>{_requirements(design)}",
    ]
    for index, (beam, judged) in enumerate(zip(design.beams, report.beams, strict=True)):
        name = f"Beam {index + 1}" if len(design.beams) > 1 else "The beam"
        parts += [f"<h2>{name}{': ' if beam.name else ''}{escape(beam.name)}</h2>"]
        parts += [f"<h3>Required</h3>{_mask_table(mask_of(design, index))}<h3>Achieved</h3>"]
        if beam.regions:
            parts += [_region_figures_table(judged), map_svg(design, index, layout, report.compliance)]
        else:
            parts += [_figures_table(judged)]
        if beam.has_mask:
            parts += [pattern_svg(design, index, layout, judged)]
        parts += [f"<div class=pair>{layout_svg(design, index, layout)}{uv_svg(design, index, layout)}</div>"]
    parts += [_ring_table(design, rings)] if rings else []
    uncoupled = "" if design.coupling else " Mutual coupling is not modelled."
    parts.append(f"<p>Made by CRISA {__version__}. Directivity counts the front half-space.{uncoupled}</p>")
    head = f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    return "\n".join([head, *parts, "</html>\n"])
