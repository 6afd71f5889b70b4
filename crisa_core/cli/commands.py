"""What each command does."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..analysis.findings import Findings, findings
from ..analysis.tolerances import Tolerances, assess
from ..analysis.verdict import check
from ..budget import price_conditions
from ..io.columns import Units
from ..io.design_file import json_text, load_design
from ..io.exports import beams_of, export
from ..io.files import read_bytes, write_atomically
from ..io.layout_reader import read_layout
from ..io.mask_table import read_mask
from ..io.patterns.reader import read_element
from ..io.patterns.summary import element_summary, frequency_warning
from ..io.phase_table import Steering, steering_warning
from ..model import Design, Layout, Progress, Report, Result, SolverError, Validated, validated
from ..model.limits import MAX_PATTERN_FILE_BYTES
from ..model.tuning import TUNING
from ..numerics.workers import task_mapper
from ..options import check_options, with_count
from ..pipeline import best_source, has_tradeoff, tradeoff_of, tuned_synthesis
from ..remedies import Remedy, remedies
from ..sources.common import common_sources

MEETS, MISSES = 0, 1
# The report only outlines the trade-off: a count to either side, and those that the search came across.
_OUTLINE_RATIOS = ((0.88, 1.15),)


class _Watcher:
    """Shows progress on a terminal, and remembers the best layout in case of Ctrl-C."""

    def __init__(self) -> None:
        self.best: Result | None = None

    def __call__(self, progress: Progress) -> None:
        self.best = progress.best or self.best
        self.show(f"[{'#' * round(20 * progress.fraction):<20}] {progress.message}")

    def show(self, line: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{line:<79}\r", end="", file=sys.stderr, flush=True)


def _given(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _options(model: type[Validated], arguments: Namespace) -> Validated:
    return validated(model, _given(arguments, model.model_fields))


def _units(design: Design, arguments: Namespace) -> Units:
    return _options(Units, arguments).model_copy(update={"frequency_ghz": design.frequency_ghz})


def _read_design(arguments: Namespace) -> Design:
    design = load_design(arguments.design, encoding=arguments.encoding)
    design = design.replace(**_given(arguments, ("frequency_ghz", "spare_margin_db")))
    changes: dict[str, Any] = {}
    if arguments.element_file:
        content = read_bytes(arguments.element_file, MAX_PATTERN_FILE_BYTES)
        changes["element"] = read_element(content, _units(design, arguments)).model_dump()
    if arguments.mask_file:
        first, *others = design.to_dict()["beams"]
        changes["beams"] = [first | read_mask(read_bytes(arguments.mask_file), _units(design, arguments)), *others]
    return design.replace(**changes)


def _say_what_was_read(design: Design, arguments: Namespace, note: str = "") -> None:
    """Once every input is accepted, so that a refusal stays the only line on standard error."""
    if arguments.element_file:
        element = f"Element: {element_summary(design.element, design.frequency_ghz)}"
    else:
        element = frequency_warning(design.element, design.frequency_ghz)
    for line in filter(None, [element, note]):
        print(f"crisa: {line}", file=sys.stderr)


def _read_both(arguments: Namespace) -> tuple[Design, Layout, Report]:
    design = _read_design(arguments)
    read = read_layout(read_bytes(arguments.layout), _units(design, arguments))
    _options(Tolerances, arguments)
    report = check(design, read.layout)
    _say_what_was_read(design, arguments, read.note)
    return design.fed_by(read.layout.feed), read.layout, report


def _figures(report: Report) -> Iterable[str]:
    for number, beam in enumerate(report.beams, start=1):
        figures = [
            f"margin {beam.margin_db:.2f} dB",
            f"directivity {beam.min_directivity_dbi:.2f} to {beam.peak_directivity_dbi:.2f} dBi",
            f"ripple {beam.ripple_db:.2f} dB",
            "" if beam.sidelobe_db is None else f"sidelobes {beam.sidelobe_db:.1f} dB from the peak",
            "" if beam.beamwidth_deg is None else f"beamwidth {beam.beamwidth_deg:.2f}°",
        ]
        yield f"  beam {number}: {', '.join(filter(None, figures))}"


def _write(folder: Path, files: dict[str, bytes]) -> str:
    """Gives the line to print. Files come first, so that a closed pipe cannot cost a result."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        write_atomically(folder / name, content)
    return f"Written to {folder}: {', '.join(files)}"


def _remedies(design: Design, miss: Result, arguments: Namespace, watcher: _Watcher) -> list[Remedy]:
    found: list[Remedy] = []
    watcher.show("Trying changes that might meet; Ctrl-C skips this")
    with suppress(KeyboardInterrupt):
        is_final = arguments.method == "refined"
        found.extend(remedies(design, miss, TUNING, arguments.elements, arguments.workers, is_final=is_final))
    watcher.show("")
    return found


def _write_remedies(folder: Path, result: Result, found: list[Remedy]) -> list[str]:
    """Each gets a design file and a layout, which the report lists. Gives the lines to print."""
    files, entries, lines = dict[str, bytes](), [], []
    for number, each in enumerate(found, start=1):
        names = {"design": f"change-{number}.json", "csv": f"change-{number}.csv"}
        files |= {name: export(kind, each.design, each.result.layout)[1] for kind, name in names.items()}
        entries.append({"change": each.change, "elements": len(each.result.layout), **names})
        lines.append(f"  {number}. {each.summary()} ({names['design']})")
    _write(folder, files | {"report.json": json_text(result.to_dict() | {"changes": entries}).encode()})
    return ["Each of these changes was checked, with a layout from a short search:", *lines] if found else []


def design_command(arguments: Namespace) -> int:
    design, watcher = _read_design(arguments), _Watcher()
    options = {"elements": arguments.elements, "effort": arguments.effort, "method": arguments.method}
    check_options(design, **options)
    design = with_count(design, arguments.elements)
    start = read_layout(read_bytes(arguments.start), _units(design, arguments)).layout if arguments.start else None
    arguments.out.mkdir(parents=True, exist_ok=True)  # fail now, and not after the search
    _say_what_was_read(design, arguments)
    is_stopped = False
    try:
        result = tuned_synthesis(design, TUNING, **options, workers=arguments.workers, progress=watcher, start=start)
        if has_tradeoff(design, result, arguments.elements, arguments.method):
            outline = replace(TUNING, tradeoff_ratios=_OUTLINE_RATIOS)
            result = replace(result, tradeoff=tradeoff_of(design, result, outline, arguments.workers))
    except KeyboardInterrupt:
        if watcher.best is None:
            raise
        result, is_stopped = watcher.best, True
        print("Stopped; keeping the best layout so far.")
    finally:
        watcher.show("")
    formats = ["csv", "design", "report"] + ["rings"] * bool(result.layout.as_rings())
    files = dict(export(name, design, result.layout) for name in formats)
    written = _write(arguments.out, files | {"report.json": json_text(result.to_dict()).encode()})
    print(design.ruler.reworded(result.summary()), *_figures(result.report), written, sep="\n", flush=True)
    if not result.report.meets and not is_stopped:
        for line in _write_remedies(arguments.out, result, _remedies(design, result, arguments, watcher)):
            print(line)
    if len(design.beams) > 1 and design.arrangement.in_rings:
        with suppress(SolverError):  # this is only a remark, and the layout stands without it
            design = design.fed_by(result.layout.feed)
            shared = common_sources(design, [best_source(design, beam) for beam in range(len(design.beams))])
            losses = [f"beam {number} {each.summary()}" for number, each in enumerate(shared, start=1)]
            print(f"As continuous sources with a common amplitude: {'; '.join(losses)}.")
    return MEETS if result.report.meets else MISSES


def _studied(design: Design, layout: Layout, arguments: Namespace) -> tuple[Layout, dict[str, Any], Findings]:
    """(the layout as it would be built, the studies that the flags ask for, and those in words)."""
    asked, watcher = _options(Tolerances, arguments), _Watcher()
    with task_mapper(arguments.workers) as mapper:
        built, found = assess(design, layout, asked, mapper, watcher)
    watcher.show("")
    return built, found, findings(design, asked, found)


def _in_words(report: Report, studies: Findings) -> list[str]:
    warning = ["It meets only as drawn: it fails as built."] * (report.meets and not studies.passes)
    return [report.summary(), *report.notes, *_figures(report), *(line.text for line in studies.lines), *warning]


def check_command(arguments: Namespace) -> int:
    """The verdict and the exit status are those of the layout as given; the studies only add to the report."""
    design, layout, report = _read_both(arguments)
    _, found, studies = _studied(design, layout, arguments)
    if arguments.json:
        passes = {"passes_studies": studies.passes} if found else {}
        print(json_text(report.to_dict() | found | passes, ascii_only=True), end="")
    else:
        print(*_in_words(report, studies), sep="\n")
    return MEETS if report.meets else MISSES


def budget_command(arguments: Namespace) -> int:
    (design, layout, report), watcher = _read_both(arguments), _Watcher()
    prices = price_conditions(design, layout, TUNING, arguments.workers, watcher)
    watcher.show("")
    if arguments.json:
        print(json_text(report.to_dict() | {"prices": [asdict(each) for each in prices]}, ascii_only=True), end="")
    else:
        print(report.summary(), *(each.summary() for each in prices), sep="\n")
    return MEETS if report.meets else MISSES


def export_command(arguments: Namespace) -> int:
    steer_deg = _options(Steering, arguments).steer_deg
    design, layout, _ = _read_both(arguments)
    layout, _, studies = _studied(design, layout, arguments)
    report = check(design, layout)
    wanted = [(name, beam) for name in arguments.format for beam in beams_of(name, layout)]
    files = dict(export(name, design, layout, beam, findings=studies, steer_deg=steer_deg) for name, beam in wanted)
    written = _write(arguments.out, files)
    print(*_in_words(report, studies), written, sep="\n")
    if "phases" in arguments.format and (warning := steering_warning(design, layout, steer_deg)):
        print(f"crisa: {warning}", file=sys.stderr)
    if not report.meets:
        print("crisa: the exported layout misses its design.", file=sys.stderr)
    return MEETS if report.meets else MISSES
