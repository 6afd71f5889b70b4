"""The studies of `tolerances.py` in words, and whether the layout passes them."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from ..model import Checked, Design
from .tolerances import Tolerances

# A study of errors passes when this share of the builds do.
USUAL_YIELD = 0.9

Sentence = Annotated[str, Field(max_length=400)]


class Finding(Checked):
    text: Sentence
    passes: bool


class Findings(Checked):
    """What a report and a verdict need to know of the studies."""

    asked: Tolerances
    lines: Annotated[tuple[Finding, ...], Field(max_length=10)]

    @property
    def passes(self) -> bool:
        return all(line.passes for line in self.lines)


def _sweep(design: Design, title: str, unit: str, points: list[dict[str, Any]]) -> Finding:
    worst, passes = min(points, key=lambda point: point["margin_db"]), all(point["meets"] for point in points)
    text = f"{title}: least margin {worst['margin_db']:.2f} dB, at {worst['at']:g}{unit}."
    if not passes and worst["margin_db"] >= design.spare_margin_db:
        text += " The directivity falls under its floor."
    return Finding(text=text, passes=passes)


def _lines(design: Design, found: dict[str, Any]) -> Iterator[Finding]:
    if part := found.get("quantised"):
        text = (
            f"{part['bits']}-bit phases: margin {part['margin_db']:.2f} dB re-optimised, "
            f"{part['rounded_margin_db']:.2f} dB plainly rounded."
        )
        text += " Another requirement is missed." * (part["margin_db"] >= 0 and not part["meets"])
        text += " The other studies use the re-optimised phases." * (len(found) > 1)
        yield Finding(text=text, passes=part["meets"])
    if part := found.get("errors"):
        margins = part["margin_db"]
        text = (
            f"Yield {part['yield']:.0%} of {part['trials']} builds; margin {margins['p5']:.2f} to "
            f"{margins['p95']:.2f} dB (5th to 95th percentile)."
        )
        yield Finding(text=text, passes=part["yield"] >= USUAL_YIELD)
    for name, title, unit in ("band", "Over the band", " %"), ("scan", "Under scan", "°"):
        if name in found:
            yield _sweep(design, title, unit, found[name])


def findings(design: Design, asked: Tolerances, found: dict[str, Any]) -> Findings:
    """From what `assess` found."""
    return Findings(asked=asked, lines=tuple(_lines(design, found)))
