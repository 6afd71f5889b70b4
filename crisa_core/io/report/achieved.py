"""What the layout is, and what it achieves."""

from dataclasses import replace
from html import escape

import numpy as np

from ...analysis.over_scan import levels_over_scan
from ...model import BeamReport, Compliance, Design, Layout, Report, Rings, widths_wl, wrap_deg
from ...model.markup import cells, facts, signed, table, verdict
from ...model.polarisation import NAMES
from ...model.study import Findings, Study
from ..patterns.summary import element_summary

# A miss under this would round to none.
_SLIGHT = 0.01
_TWO_MARGINS = (
    "<p class=key>For a mask in dB, these rows rest the coverage on its lower bound, so the upper bound has all the "
    "clearance or shortfall. The verdict's margin is of the pattern centred in its mask, where both bounds "
    "share it.</p>"
)
_COLUMNS = "Requirement", "Required", "Achieved", "Margin", "Verdict", "Where it is worst"


def _compliance_row(design: Design, row: Compliance) -> str:
    # A difference of two levels is in plain dB.
    difference = replace(row, unit="dB") if row.unit.startswith("dB") else row
    margin = difference.figure(row.margin)
    if row.unit == "λ" and row.meets:
        margin = f"{design.ruler(row.margin):.2f} {design.ruler.unit}"
    elif not row.meets and abs(row.margin) < _SLIGHT:
        margin = f"{row.margin:.2g} {difference.unit}"
    figures = [each.replace("-", "−") for each in (row.figure(row.required), row.figure(row.achieved), margin)]
    texts = [row.requirement, *figures, "Meets" if row.meets else "Misses", row.where]
    return f"<tr{'' if row.meets else ' class=misses'}>{cells(map(design.ruler.reworded, texts))}</tr>"


def compliance_table(design: Design, report: Report) -> str:
    """Misses come first."""
    told = report.told_beams(design.shared_beams)
    shown = [row for row in report.compliance if row.beam in (None, *told) or not row.meets]
    rows = [_compliance_row(design, row) for row in sorted(shown, key=lambda row: row.meets)]
    key = _TWO_MARGINS if design.has_mask_in_db else ""
    if len(shown) < len(report.compliance):
        key += "<p class=key>Of the beams that are on at once, these have least margin. All are in a table below.</p>"
    return f"<table class=compliance><thead><tr>{cells(_COLUMNS, 'th')}</tr></thead>{''.join(rows)}</table>{key}"


def yield_table(design: Design, report: Report) -> str:
    row = next((each for each in report.compliance if each.kind == "yield"), None)
    if row is None:
        return "<p>The design states no random errors, so the table above is of the array as drawn.</p>"
    return facts(
        {
            "Errors, rms": design.ruler.reworded(design.conditions.errors.describe()),
            "Monte Carlo trials that meet": row.where,
            "Required": f"{row.required:g} %, for the lower end of that interval of 95 % confidence",
        }
    )


def layout_table(design: Design, layout: Layout, report: Report, layout_name: str) -> str:
    in_how_many_rings = f" in {report.rings} rings" if report.rings > 1 else ""
    amplitudes = ", of equal amplitude" if report.isophoric else ""
    across_wl = 2 * (np.abs(layout.position_wl) + widths_wl(design.element, layout) / 2).max()
    return facts(
        {
            "Layout": layout_name,
            "Elements": f"{len(layout)}{in_how_many_rings}{amplitudes}",
            "RF power": report.rf_power_w and f"{report.rf_power_w:.4g} W in all",
            "DC power": report.dc_power_w and f"{report.dc_power_w:.4g} W for the amplifiers",
            "Heat": report.heat_w and f"{report.heat_w:.4g} W, in the amplifiers and the loss",
            "Positions and phases": not report.rings and "In the layout CSV",
            "Axes": design.orbit and "z points at the aim, x east and y south",
            "Active reflection": report.active_reflection_db is not None
            and f"Up to {signed(report.active_reflection_db, 1)} dB",
            "Size": f"{design.ruler.text(across_wl)} across, elements included",
            "Farthest centre": f"{design.ruler.text(report.radius_wl)} from the middle",
            "Closest centres": report.min_spacing_wl is not None
            and f"{design.ruler.text(report.min_spacing_wl)} apart",
        }
    )


def parts_table(design: Design, layout: Layout) -> str:
    rows = []
    for number in layout.feeds_used:
        summary = element_summary(design.feeds[number - 1], design.frequency_ghz)
        rows.append((number, (layout.feeds == number).sum(), design.ruler.reworded(summary)))
    return table(["Feed", "Count", "What it is"], rows)


def region_figures_table(report: BeamReport) -> str:
    return facts(
        {
            "Verdict": "Meets" if report.meets else "Misses",
            "Margin": f"{signed(report.margin_db, 3)} dB, the least of any requirement",
            "Polarisation": report.polarisation
            and f"{NAMES[report.polarisation]} for the floors, and the total for the ceilings",
            "Least gain": report.min_gain_dbi is not None and f"{signed(report.min_gain_dbi)} dBi where it serves",
            "Least EIRP": report.min_eirp_dbw is not None and f"{signed(report.min_eirp_dbw)} dBW where it serves",
            "Least C/I": report.min_ci_db is not None and f"{signed(report.min_ci_db)} dB where it serves",
        }
    )


def figures_table(report: BeamReport) -> str:
    margin_is = (
        "to the nearer bound" if report.level_unit == "dbi" else "to each bound, with the pattern centred in its mask"
    )
    upper_deg, lower_deg = (signed(each, 1) for each in (report.tightest_upper_deg, report.tightest_lower_deg))
    return facts(
        {
            "Verdict": "Meets" if report.meets else "Misses",
            "Margin": f"{signed(report.margin_db, 3)} dB {margin_is}",
            "Tightest": f"At {upper_deg}° on the upper bound, and at {lower_deg}° on the lower",
            "Directivity": f"At least {signed(report.min_directivity_dbi)} dBi over the coverage, "
            f"and {signed(report.peak_directivity_dbi)} dBi at the peak ({report.directivity_over})",
            "Polarisation": report.polarisation
            and f"{NAMES[report.polarisation]} for the lower bounds, and the total for the upper",
            "Least EIRP": report.min_eirp_dbw is not None and f"{signed(report.min_eirp_dbw)} dBW over the coverage",
            "Allowed density": report.max_density_db is not None
            and f"Up to {signed(report.max_density_db)} {report.density_unit} on the axis",
            "Ripple": f"{report.ripple_db:.2f} dB, peak to peak",
            "Highest sidelobe": report.sidelobe_db is not None and f"{signed(report.sidelobe_db, 1)} dB from the peak",
            "Beamwidth": report.beamwidth_deg and f"{report.beamwidth_deg:.2f}° at half power",
        }
    )


def scan_table(design: Design, layout: Layout, beam: int) -> str:
    scan_deg, curves = levels_over_scan(design, layout, beam)
    columns = {"Scan (°)": [f"{angle:.1f}" for angle in scan_deg]}
    for curve in curves:
        columns[f"Least {curve.quantity} ({curve.unit})"] = list(map(signed, curve.achieved))
        if curve.required is not None:
            columns[f"Floor ({curve.unit})"] = list(map(signed, curve.required))
    return table(list(columns), zip(*columns.values(), strict=True), "numbers")


def ring_table(design: Design, rings: Rings) -> str:
    head = ["Ring", f"Radius ({design.ruler.unit})", "Elements", "Rotation (°)"]
    head += [f"Phase{f', beam {beam + 1}' if len(rings.used) > 1 else ''} (°)" for beam in range(len(rings.used))]
    phases = [
        [signed(phase) if used else "off" for phase, used in zip(*pair, strict=True)]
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
    return note + table(head, rows, "numbers")


def studies(design: Design, findings: Findings) -> str:
    tried = "; ".join(findings.asked.laid_over(design.conditions).in_words().values())
    parts = []
    if findings.asked != Study():
        parts.append(f"<p>{escape(design.ruler.reworded(f'The layout was also tried with {tried}.'))}</p>")
    for line in findings.lines:
        text = design.ruler.reworded(line.text)
        outcome = "Passes" if line.passes else "Fails"
        parts.append(f"<p>{escape(text)}</p>" if line.is_remark else verdict(f"{outcome}. {text}", line.passes))
    return "".join(parts)
