"""A study in words, and whether the layout passes it."""

from collections.abc import Iterator
from typing import Any

from ..model import Conditions, Design, Report
from ..model.study import LONGEST_SENTENCE, Finding, Findings, Study
from .tolerances import Studied

_ERROR_NAMES = {"phase_deg": "phase error", "amplitude_db": "gain error", "position_wl": "place error"}
_ERROR_NAMES["failed_percent"] = "failure of elements"
_SWEEPS = {"band": ("Over the band alone", "{:+.4g} % in frequency"), "scan": ("Under scan alone", "{:g}°")}


def _sweep(design: Design, title: str, place: str, points: list[dict[str, Any]]) -> Finding:
    worst = min(points, key=lambda point: point["margin_db"])
    passes = all(point["meets"] for point in points)
    text = f"{title}: least margin {worst['margin_db']:.2f} dB, at {place.format(worst['at'])}."
    if not passes and worst["margin_db"] >= design.spare_margin_db:
        text += " The directivity falls under its floor."
    return Finding(text=text, passes=passes)


def _quantised(part: dict[str, Any], is_alone: bool) -> Finding:
    text = (
        f"{part['bits']}-bit phases: margin {part['margin_db']:.2f} dB re-optimised, "
        f"{part['rounded_margin_db']:.2f} dB plainly rounded."
    )
    if part["margin_db"] >= 0 and not part["meets"]:
        text += " Another requirement is missed."
    if not is_alone:
        text += " The other studies use the re-optimised phases."
    return Finding(text=text, passes=part["meets"])


def _yield(part: dict[str, Any], report: Report, conditions: Conditions) -> Finding:
    """A study may have few builds, so the share that it found decides, and it says how sure that is."""
    row = next(each for each in report.compliance if each.kind == "yield")
    margins = part["margin_db"]
    text = f"Yield {row.where}; margin {margins['p5']:.2f} to {margins['p95']:.2f} dB (5th to 95th percentile)."
    passes = 100 * part["yield"] >= conditions.errors.yield_percent
    if passes and not row.meets:
        text += f" It would take more builds to be sure of {conditions.errors.yield_percent:g} %."
    return Finding(text=text, passes=passes)


def _together(report: Report, is_yield_met: bool) -> Finding:
    text = f"With {'; '.join(report.conditions)}, all at once: "
    missed = [row for row in report.compliance if not row.meets and not (row.kind == "yield" and is_yield_met)]
    if missed:
        told = [row.shortfall for row in missed if row.shortfall]
        return Finding(text=f"{text}it misses. {' '.join(told[:2])}"[:LONGEST_SENTENCE], passes=False)
    text += f"least margin {report.margin_db:.2f} dB"
    if report.tables:
        text += f", and {report.tables.margin_db:.2f} dB in the rounded tables at {report.tables.steerings} steerings"
    return Finding(text=f"{text}.", passes=True)


def _lines(studied: Studied, report: Report) -> Iterator[Finding]:
    design = studied.design
    found = studied.sections
    is_yield_met = True
    if part := found.get("quantised"):
        yield _quantised(part, is_alone=len(found) == 1)
    if part := found.get("errors"):
        line = _yield(part, report, design.conditions)
        is_yield_met = line.passes
        yield line
    for name, (title, place) in _SWEEPS.items():
        if name in found:
            yield _sweep(design, title, place, found[name])
    if studied.contradiction:
        yield Finding(text=f"No layout can meet these conditions: {studied.contradiction}", passes=False)
    elif len(report.conditions) > 1:
        yield _together(report, is_yield_met)


def _dominant(found: dict[str, Any]) -> Finding:
    """Names what leaves the least margin. Among errors, that is the one which scatters most to the tightest place."""
    sweeps = found.keys() & {"band", "scan"}
    margins_db = {name: min(point["margin_db"] for point in found[name]) for name in sorted(sweeps)}
    if part := found.get("errors"):
        name, share = max(part["shares"].items(), key=lambda item: item[1])
        margins_db[f"{_ERROR_NAMES[name]}, with {share:.0%} of the scattered power"] = part["margin_db"]["p5"]
    if part := found.get("quantised"):
        # The other studies start from these phases, so each counts only for what it takes beyond them.
        before_db = part["unquantised_margin_db"]
        after_db = part["margin_db"]
        margins_db = {name: each - after_db + before_db for name, each in margins_db.items()} | {
            "phase shifters": after_db
        }
    return Finding(
        text=f"What costs most margin is the {min(margins_db, key=margins_db.__getitem__)}.",
        passes=True,
        is_remark=True,
    )


def findings(asked: Study, studied: Studied) -> Findings:
    """A sentence for each study that was made, and one on what costs most if any fails."""
    lines = list(_lines(studied, studied.report)) if studied.report else []
    if not all(line.passes for line in lines):
        lines.append(_dominant(studied.sections))
    return Findings(asked=asked, lines=tuple(lines))
