"""A study in words, and whether the layout passes it."""

from typing import Any

from ..model import Conditions, Report
from ..model.study import LONGEST_SENTENCE, Finding, Findings, Study
from .tolerances import Studied

_ERROR_NAMES = {"phase_deg": "phase error", "amplitude_db": "gain error", "position_wl": "position error"}
_ERROR_NAMES["failed_percent"] = "failure of elements"


def _of_bits(part: dict[str, Any]) -> str:
    return "The margin is {margin_db:.2f} dB re-optimised, {rounded_margin_db:.2f} dB plainly rounded.".format(**part)


def _of_errors(part: dict[str, Any], report: Report, conditions: Conditions) -> str:
    """A study may have few trials, so the share that it found decides, and it says how sure that is."""
    row = next(each for each in report.compliance if each.kind == "yield")
    margins = part["margin_db"]
    text = f"Yield {row.where}; margin {margins['p5']:.2f} to {margins['p95']:.2f} dB (5th to 95th percentile)."
    if _has_yield(part, conditions) and not row.meets:
        text += f" It would take more trials to be sure of {conditions.errors.yield_percent:g} %."
    name, share = max(part["shares"].items(), key=lambda item: item[1])
    if share < 1:
        text += f" The {_ERROR_NAMES[name]} makes {share:.0%} of the scattered power."
    return text


def _has_yield(part: dict[str, Any] | None, conditions: Conditions) -> bool:
    return not part or 100 * part["yield"] >= conditions.errors.yield_percent


def _subject(name: str, conditions: Conditions) -> str:
    return f"errors of {conditions.errors.describe()}" if name == "errors" else conditions.in_words()[name]


def _price(name: str, studied: Studied, report: Report) -> Finding:
    """A condition fails only if dropping it alone would mend the miss."""
    conditions = studied.design.conditions
    margin_db, is_cause = studied.prices[name]
    subject = _subject(name, conditions)
    sentences = [f"{subject[0].upper()}{subject[1:]}: {max(margin_db, 0):.2f} dB of margin lost."]
    if is_cause:
        sentences.append("That alone makes it miss.")
    if name == "errors":
        sentences.append(_of_errors(studied.sections["errors"], report, conditions))
    if name == "phase_bits" and "quantised" in studied.sections:
        sentences.append(_of_bits(studied.sections["quantised"]))
    return Finding(text=" ".join(sentences), passes=not is_cause, is_remark=not is_cause)


def _together(report: Report, is_yield_met: bool) -> Finding:
    text = f"With {'; '.join(report.conditions)}{', all at once' * (len(report.conditions) > 1)}: "
    missed = [row for row in report.compliance if not row.meets and not (row.kind == "yield" and is_yield_met)]
    if missed:
        told = [row.shortfall for row in missed if row.shortfall]
        return Finding(text=f"{text}it misses. {' '.join(told[:2])}"[:LONGEST_SENTENCE], passes=False)
    text += f"least margin {report.margin_db:.2f} dB"
    if report.tables:
        text += (
            f", and {report.tables.margin_db:.2f} dB in the phase code tables at {report.tables.steerings} steerings"
        )
    return Finding(text=f"{text}.", passes=True)


def findings(asked: Study, studied: Studied) -> Findings:
    """The verdict under all the conditions, and then what each of them costs, the dearest first."""
    if (report := studied.report) is None:
        return Findings(asked=asked, lines=())
    conditions = studied.design.conditions
    verdict = _together(report, _has_yield(studied.sections.get("errors"), conditions))
    if studied.contradiction:
        verdict = Finding(text=f"No layout can meet these conditions: {studied.contradiction}", passes=False)
    dearest_first = sorted(studied.prices, key=lambda name: -studied.prices[name].margin_db)
    lines = [verdict, *(_price(name, studied, report) for name in dearest_first)]
    if not verdict.passes and len(dearest_first) > 1:
        dearest = _subject(dearest_first[0], conditions)
        lines.append(Finding(text=f"What costs most margin is {dearest}.", passes=True, is_remark=True))
    return Findings(asked=asked, lines=tuple(lines))
