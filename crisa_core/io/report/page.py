"""One self-contained HTML page, which prints on A4: the compliance table first, and then all that it rests on."""

from html import escape

from ...analysis.assumptions import standing_assumptions
from ...model import Design, Layout, Report
from ...model.markup import numbered, verdict
from ...model.study import Findings
from ...model.values import counted
from ...requirements.cases import Case
from ...requirements.operating import ratios
from ...version import __version__
from . import achieved, required
from .map import map_figure
from .pattern import pattern_figures
from .payload import payload_section
from .plots import layout_svg, uv_svg
from .stamp import Stamp

_STYLE = """
@page { size: A4; margin: 15mm 14mm 17mm;
  @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt system-ui, sans-serif; } }
body { font: 12px/1.35 system-ui, sans-serif; color: #1f2933; max-width: 692px; margin: 2em auto; }
@media print { body { margin: 0; } }
h1 { font-size: 21px; margin: 0; }
h2 { font-size: 15px; margin: 1.3em 0 0.3em; border-bottom: 1px solid #7b8794; }
h3 { font-size: 13px; margin: 0.9em 0 0; }
h1, h2, .stamp { overflow-wrap: anywhere; }
h2, h3, .key { break-after: avoid; }
figure, tr, li, .facts { break-inside: avoid; }
p, ol, figure, table { margin: 0.5em 0; }
.stamp, .key { color: #52606d; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { border-bottom: 1px solid #d5dbe1; padding: 2px 10px 2px 0; text-align: left; vertical-align: top; }
.facts, .compliance { width: 100%; }
.facts th { width: 11em; }
.compliance td + td:not(:last-child) { white-space: nowrap; }
.compliance :is(th, td):is(:nth-child(2), :nth-child(3), :nth-child(4)), .numbers :is(th, td) { text-align: right; }
figure > div { display: flex; }
figure > div > svg { min-width: 0; }
svg { max-width: 100%; height: auto; font-size: 11px; }
.meets { color: #00795a; }
.misses { color: #b3123f; }
"""
_WORST_AND_NOMINAL = (
    "<p>The margin, least directivity, ripple and sidelobe are the worst over band and scan. "
    "The peak directivity and the beamwidth are at the centre frequency, unscanned.</p>"
)


def _stamp(stamp: Stamp) -> str:
    parts = [
        stamp.date.isoformat(),
        stamp.author and f"Author: {stamp.author}",
        stamp.revision and f"Revision: {stamp.revision}",
        f"CRISA {__version__}",
    ]
    return f"<p class=stamp>{escape(' · '.join(filter(None, parts)))}</p>"


def _summary(design: Design, report: Report, findings: Findings | None) -> str:
    if not report.meets:
        missed = sum(not row.meets for row in report.compliance)
        rows = f"{missed} of the {len(report.compliance)} rows below {'is' if missed == 1 else 'are'} not met"
        return verdict(f"Misses with {counted(report.elements)}: {rows}.", passes=False)
    summary = design.ruler.reworded(report.summary())
    if findings and not findings.passes:
        return verdict(f"Fails as built; see the further trials below. As drawn: {summary}", passes=False)
    return verdict(summary, passes=True)


def _beam(design: Design, layout: Layout, report: Report, index: int) -> str:
    beam = design.beams[index]
    judged = report.beams[index]
    parts = ["<h3>Required</h3>", required.beam_table(Case.of(design, index)), "<h3>Achieved</h3>"]
    if beam.regions:
        parts.append(achieved.region_figures_table(judged))
        centre_first = sorted(ratios(design.conditions, 3), key=lambda ratio: ratio != 1)
        parts += [map_figure(design, index, layout, report.compliance, ratio) for ratio in centre_first]
    else:
        parts.append(achieved.figures_table(judged))
    if beam.has_mask:
        if design.conditions.moves_pattern:
            parts.append(_WORST_AND_NOMINAL)
        if design.conditions.scan_deg:
            parts += ["<h3>Over the scan</h3>", achieved.scan_table(design, layout, index)]
        parts += ["<h3>Patterns</h3>", pattern_figures(design, index, layout, judged)]
    pictures = layout_svg(design, index, layout) + uv_svg(design, index, layout, judged)
    parts.append(f"<figure><div>{pictures}</div></figure>")
    return "".join(parts)


def _beam_title(design: Design, index: int) -> str:
    title = f"Beam {index + 1}" if len(design.beams) > 1 else "The beam"
    name = design.beams[index].name
    return f"{title}: {name}" if name not in ("", title) else title


def report_html(
    design: Design, layout: Layout, report: Report, stamp: Stamp, findings: Findings | None, layout_name: str
) -> str:
    """A page that stands alone, on a layout and its verdict, with the findings of any study."""
    title = escape(design.name or "Antenna array")
    rings = layout.as_rings()
    assumed = [*report.notes, *standing_assumptions(design)]
    trials = findings and findings.lines and achieved.studies(design, findings)
    # A spot is told in a row of its payload's table.
    described = [index for index, beam in enumerate(design.beams) if not (beam.colour and beam.regions[0].spot)]
    sections = {
        "Compliance as drawn" if trials else "Compliance": achieved.compliance_table(design, report),
        "Further trials": trials,
        "Yield": (design.conditions.has_errors or not trials) and achieved.yield_table(design, report),
        "What the verdict assumes": numbered(map(design.ruler.reworded, assumed)),
        "The array": achieved.layout_table(design, layout, report, layout_name),
        "Parts": design.feeds and layout.feeds_used and achieved.parts_table(design, layout),
        "Requirements": required.design_table(design),
        "Beams that are on at once": design.shared_beams and payload_section(design, layout, report),
        **{_beam_title(design, index): _beam(design, layout, report, index) for index in described},
        "Rings": rings and achieved.ring_table(design, rings),
    }
    return "\n".join(
        [
            f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>',
            f"<main><h1>{title}</h1>{_stamp(stamp)}{_summary(design, report, findings)}",
            *(f"<h2>{escape(heading)}</h2>{content}" for heading, content in sections.items() if content),
            "</main></html>\n",
        ]
    )
