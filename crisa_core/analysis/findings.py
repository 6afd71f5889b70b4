"""The studies of `tolerances.py` in words, and whether the layout passes them."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from ..model import Checked, Design
from .tolerances import Tolerances

# A study of errors passes when this share of the builds do.
USUAL_YIELD = 0.9

_ERROR_NAMES = {"phase_deg": "phase error", "amplitude_db": "gain error", "position_wl": "place error"}
_ERROR_NAMES["failed_percent"] = "failure of elements"

Sentence = Annotated[str, Field(max_length=400)]


class Finding(Checked):
    text: Sentence
    passes: bool
    is_remark: bool = False  # on the studies, and not one of them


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


def _dominant(found: dict[str, Any]) -> Finding:
    """Names what leaves the least margin. Among errors, that is the one which scatters most to the tightest place."""
    sweeps = found.keys() & {"band", "scan"}
    margins_db = {name: min(point["margin_db"] for point in found[name]) for name in sorted(sweeps)}
    if part := found.get("errors"):
        name, share = max(part["shares"].items(), key=lambda item: item[1])
        margins_db[f"{_ERROR_NAMES[name]}, with {share:.0%} of the scattered power"] = part["margin_db"]["p5"]
    if part := found.get("quantised"):
        # The other studies start from these phases, so each counts only for what it takes beyond them.
        before_db, after_db = part["unquantised_margin_db"], part["margin_db"]
        margins_db = {name: each - after_db + before_db for name, each in margins_db.items()} | {
            "phase shifters": after_db
        }
    return Finding(
        text=f"What costs most margin is the {min(margins_db, key=margins_db.__getitem__)}.",
        passes=True,
        is_remark=True,
    )


def findings(design: Design, asked: Tolerances, found: dict[str, Any]) -> Findings:
    """From what `assess` found."""
    lines = list(_lines(design, found))
    return Findings(asked=asked, lines=(*lines, *([] if all(each.passes for each in lines) else [_dominant(found)])))
