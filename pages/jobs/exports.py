"""Files to download. Most are made at once, and those that need a solver or a search in a job."""

import base64
from typing import Annotated

from pydantic import Field

from ..services import (
    EXPORTS,
    Checked,
    Findings,
    Report,
    Settings,
    Stamp,
    Steering,
    Study,
    Table,
    export,
    json_text,
    layout_from_dict,
    layout_to_dict,
    safe_stem,
    sample_array,
    splitting_note,
    table_to_export,
    table_verdict,
    validated,
)
from ..view import beam_of
from .designs import sent_design
from .messages import Fields
from .results import Shown, judged
from .task import Task


def design_file(body: Fields) -> Fields:
    design = sent_design(body.get("design"))
    layout = body.get("layout")
    if layout is not None:
        layout_from_dict(layout)
    settings = validated(Settings, body.get("settings") or {}, "settings")
    return design.to_dict() | settings.as_field() | ({"layout": layout} if layout else {})


def _warning(report: Report, findings: Findings | None) -> str:
    """What the user must know of a layout that leaves the app."""
    if not report.meets:
        return f"The exported layout misses its design. {' '.join(report.shortfalls)}"
    failed = [line.text for line in findings.lines if not line.passes] if findings else []
    return f"The exported layout meets its design only as drawn. {' '.join(failed)}" if failed else ""


class _Names(Checked):
    layout_name: Annotated[str, Field(max_length=500)] = ""  # for the report
    stem: Annotated[str, Field(max_length=500)] = ""  # of the file's name, where that is not the design's


def _table(body: Fields, shown: Shown) -> tuple[Table | None, str]:
    """(the phases for the steering that is typed, if this format takes them; a word on that)."""
    name = str(body.get("format"))
    theta_deg, phi_deg = validated(Steering, {"steer_deg": body.get("steer_deg") or (0, 0)}).steer_deg
    if name not in EXPORTS or not (theta_deg or name == "phases"):
        return None, ""
    if not EXPORTS[name].can_steer:
        return None, "It holds the layout unsteered." if EXPORTS[name].holds_phases else ""
    # Phases that were quantised for a trial are rounded again once they are steered.
    design = shown.design.under(validated(Study, {"bits": body.get("bits")}).laid_over(shown.design.conditions))
    note = f"It is steered to θ {theta_deg:g}°, φ {phi_deg:g}°." if theta_deg else ""
    return table_to_export(design, shown.layout, (theta_deg, phi_deg)), note


def exported(body: Fields) -> Fields:
    """The file's name tells layouts apart by their count."""
    design = sent_design(body.get("design"))
    warning = note = ""
    names = validated(_Names, {name: body[name] for name in _Names.model_fields if name in body})
    sample = sample_array(design) if body.get("format") == "sample" else None
    count = f"-{len(layout_from_dict(body['layout'])[0])}" if body.get("layout") and not sample else ""
    if body.get("format") == "design":
        # A design is worth saving before it has a layout.
        name = "design.json"
        content = json_text(design_file(body)).encode()
    elif sample:
        name, content = export("sample", design, sample)
    else:
        shown = judged(body)
        beam = beam_of(design, body.get("beam"))
        findings = validated(Findings, body["findings"], "findings") if body.get("findings") else None
        table, steering_note = _table(body, shown)
        name, content = export(
            body.get("format"), design, shown.layout, beam,
            origin=shown.origin, findings=findings, table=table, layout_name=names.layout_name,
            stamp=validated(Stamp, body.get("stamp") or {}),
        )  # fmt: skip
        note = f"{steering_note} {splitting_note(str(body['format']), shown.layout)}".strip()
        warning = _warning(shown.report, findings)
        if table and not table.meets:
            warning = f"{table_verdict(table)} {warning}".strip()
    return {
        "name": f"{safe_stem(names.stem or design.name)}{count}-{name}",
        "content": base64.b64encode(content).decode(),
        "warning": design.ruler.reworded(warning),
        "note": note,
        # The page keeps these, since the design may have changed by the time that their matrix comes back.
        "sample": layout_to_dict(sample) if sample else None,
    }


def export_task(payload: Fields) -> Task:
    sent_design(payload.get("design"))  # a bad one is refused without a job
    return Task(dict(payload), "preview", lambda _: exported(payload))
