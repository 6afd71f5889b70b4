"""One self-contained HTML page with a design's requirements, its verdict and its plots."""

from collections.abc import Iterable
from html import escape

from ..analysis.findings import Findings
from ..model import Beam, BeamReport, Bound, Design, Layout, Report, Rings, wrap_deg
from ..version import __version__
from .patterns.summary import element_summary
from .report_plots import layout_svg, pattern_svg, uv_svg

_STYLE = """body{font:14px/1.4 system-ui,sans-serif;color:#1f2933;max-width:900px;margin:2em auto;padding:0 1em}
table{border-collapse:collapse;margin:.6em 0}
th,td{border-bottom:1px solid #d5dbe1;padding:3px 14px 3px 0;text-align:left}
svg{max-width:100%;height:auto;font-size:12px}h1,h2{overflow-wrap:anywhere}.meets{color:#00795a}.misses{color:#b3123f}"""


def _table(rows: Iterable[Iterable[object]]) -> str:
    lines = (
        "".join(f"<t{'d' if at else 'h'}>{escape(str(cell))}</t{'d' if at else 'h'}>" for at, cell in enumerate(row))
        for row in rows
    )
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _points(bound: Bound) -> str:
    return "; ".join(f"{angle:g}°: {level:g} dB" for angle, level in bound)


def _requirements(design: Design) -> str:
    data = design.to_dict()
    geometry = ", ".join(
        f"{key} {value}" for key, value in data.get("geometry", {}).items() if not isinstance(value, list)
    )
    rows = {
        "Geometry": geometry or "concentric rings of equal amplitude",
        "Element": element_summary(design.element, design.frequency_ghz),
        "Aperture radius (λ)": data.get("aperture_radius_wl"),
        "Least spacing (λ)": design.spacing_in_force_wl
        if "min_spacing_wl" in data or design.element.width_wl
        else None,
        "Common range (λ)": data.get("common_range_wl"),
        "Keep-out bands (λ)": data.get("keep_out_wl"),
        "Spare margin (dB)": data.get("spare_margin_db"),
        "Conditions": "; ".join(design.conditions.in_words().values()) or None,
        "Frequency (GHz)": design.frequency_ghz,
    }
    return _table((name, value) for name, value in rows.items() if value is not None)


def _beam_table(beam: Beam, report: BeamReport) -> str:
    rows = {
        "Upper bound": _points(beam.upper_db),
        "Lower bound": _points(beam.lower_db),
        "Upper bound along y": beam.mask_y and _points(beam.mask_y.upper_db),
        "Lower bound along y": beam.mask_y and _points(beam.mask_y.lower_db),
        "Steered to θ, φ (°)": beam.steer_deg,
        "Notches: θ, φ, radius (°), dB": beam.notches or None,
        "Directivity floor (dBi)": beam.min_directivity_dbi,
        "Verdict": "meets" if report.meets else "misses",
        "Margin (dB)": report.margin_db,
        "Tightest at (°)": f"{report.tightest_upper_deg:g} on the upper bound, {report.tightest_lower_deg:g} "
        "on the lower",
        "Directivity (dBi)": f"{report.min_directivity_dbi:g} at least, {report.peak_directivity_dbi:g} at the peak",
        "Ripple (dB)": report.ripple_db,
        "Sidelobes (dB)": report.sidelobe_db,
        "Half-power beamwidth (°)": report.beamwidth_deg,
    }
    return _table((name, value) for name, value in rows.items() if value is not None)


def _ring_table(rings: Rings) -> str:
    head = ["Ring", "Radius (λ)", "Count", "Rotation (°)"]
    head += [f"Phase {beam + 1} (°)" for beam in range(len(rings.used))]
    phases = [
        [f"{phase:.2f}" if used else "off" for phase, used in zip(*pair, strict=True)]
        for pair in zip(wrap_deg(rings.phase_deg), rings.used, strict=True)
    ]
    columns = range(1, len(rings) + 1), rings.radius_wl.round(4), rings.count, rings.rotation_deg.round(2), *phases
    return _table([head, *zip(*columns, strict=True)])


def _verdict(text: str, passes: bool) -> str:
    return f"<p class={'meets' if passes else 'misses'}><b>{escape(text)}</b></p>"


def _studies(findings: Findings) -> str:
    asked = findings.asked
    rows = {
        "Phase shifters (bits)": asked.bits,
        "Phase error, rms (°)": asked.phase_error_deg,
        "Gain error, rms (dB)": asked.amplitude_error_db,
        "Place error, rms (λ)": asked.position_error_wl,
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


def report_html(design: Design, layout: Layout, report: Report, findings: Findings | None = None) -> str:
    title, rings = escape(design.name or "Antenna array"), layout.as_rings()
    fails_as_built = findings is not None and not findings.passes
    summary = report.summary()
    if report.meets and fails_as_built:
        summary = f"Fails as built; see the studies below. As drawn: {summary}"
    parts = [
        f"<h1>{title}</h1>{_verdict(summary, report.meets and not fails_as_built)}",
        *(f"<p>{escape(note)}</p>" for note in report.notes),
        f"<p>The elements reach {report.radius_wl:g} λ, and their least spacing is "
        f"{report.min_spacing_wl or 0:g} λ.</p>",
        "<p>Margins and least directivities are the worst over the band and the scan. Plots and other figures are "
        "unscanned, at the design's frequency.</p>" * design.conditions.moves_pattern,
        _studies(findings) if findings and findings.lines else "",
        f"<h2>Requirements</h2>{_requirements(design)}",
    ]
    for index, (beam, judged) in enumerate(zip(design.beams, report.beams, strict=True)):
        parts += [f"<h2>Beam {index + 1}{': ' * bool(beam.name)}{escape(beam.name)}</h2>", _beam_table(beam, judged)]
        parts += [pattern_svg(design, index, layout, judged), layout_svg(layout, index), uv_svg(design, index, layout)]
    parts += [f"<h2>Rings</h2>{_ring_table(rings)}"] if rings else []
    parts.append(
        f"<p>Made by CRISA {__version__}. Directivity counts the front half-space. Mutual coupling is not modelled.</p>"
    )
    head = f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    return "\n".join([head, *parts, "</html>\n"])
