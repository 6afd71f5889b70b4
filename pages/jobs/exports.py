"""Files to download. Most are made at once, and those that need a solver or a search in a job."""

import base64
from typing import Annotated

from pydantic import Field

from ..services import (
    Checked,
    Findings,
    Report,
    Stamp,
    Steering,
    export,
    json_text,
    layout_from_dict,
    layout_to_dict,
    parse_design,
    safe_stem,
    sample_array,
    splitting_note,
    table_to_export,
    table_verdict,
    validated,
)
from ..view import beam_of
from .messages import Fields
from .results import judged
from .task import Task


def design_file(body: Fields) -> Fields:
    design = parse_design(body.get("design"))
    layout = body.get("layout")
    if layout is not None:
        layout_from_dict(layout)
    return design.to_dict() | ({"layout": layout} if layout else {})


def _warning(report: Report, findings: Findings | None) -> str:
    """What the user must know of a layout that leaves the app."""
    if not report.meets:
        return f"The exported layout misses its design. {' '.join(report.shortfalls)}"
    failed = [line.text for line in findings.lines if not line.passes] if findings else []
    return f"The exported layout meets its design only as drawn. {' '.join(failed)}" if failed else ""


class _Names(Checked):
    layout_name: Annotated[str, Field(max_length=500)] = ""  # for the report
    stem: Annotated[str, Field(max_length=500)] = ""  # of the file's name, where that is not the design's


def exported(body: Fields) -> Fields:
    """The file's name tells layouts apart by their count."""
    design = parse_design(body.get("design"))
    warning = note = ""
    names = validated(_Names, {name: body[name] for name in _Names.model_fields if name in body})
    count = f"-{len(layout_from_dict(body['layout'])[0])}" if body.get("layout") else ""
    if body.get("format") == "design":
        # A design is worth saving before it has a layout.
        name = "design.json"
        content = json_text(design_file(body)).encode()
    else:
        shown = judged(body)
        beam = beam_of(design, body.get("beam"))
        findings = validated(Findings, body["findings"], "findings") if body.get("findings") else None
        table = None
        if body.get("format") == "phases":
            steer_deg = validated(Steering, {"steer_deg": body.get("steer_deg") or (0, 0)}).steer_deg
            table = table_to_export(shown.design, shown.layout, steer_deg)
        name, content = export(
            body.get("format"), design, shown.layout, beam,
            origin=shown.origin, findings=findings, table=table, layout_name=names.layout_name,
            stamp=validated(Stamp, body.get("stamp") or {}),
        )  # fmt: skip
        note = splitting_note(str(body["format"]), shown.layout)
        warning = _warning(shown.report, findings)
        if table and not table.meets:
            warning = f"{table_verdict(table)} {warning}".strip()
    return {
        "name": f"{safe_stem(names.stem or design.name)}{count}-{name}",
        "content": base64.b64encode(content).decode(),
        "warning": design.ruler.reworded(warning),
        "note": note,
        # The page keeps these, since the design may have changed by the time that their matrix comes back.
        "sample": layout_to_dict(sample_array(design)) if body.get("format") == "sample" else None,
    }


def export_task(payload: Fields) -> Task:
    parse_design(payload.get("design"))  # a bad one is refused without a job
    return Task(dict(payload), "preview", lambda _: exported(payload))
