"""What each command does."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import cast

from ..analysis.compliance import table_verdict
from ..analysis.tables import table_to_export
from ..analysis.verdict import check, refuse_unjudgeable
from ..api.progress_bar import ProgressBar
from ..api.sweep import sweep
from ..arrays import geometry_of
from ..arrays.fixed.triangular import pitches_wl
from ..io.columns import Units
from ..io.design_file import Settings, design_text, json_text
from ..io.exports import EXPORTS, beams_of, export, export_files, splitting_note
from ..io.files import read_bytes, write_atomically
from ..io.phase_table import Steering
from ..io.report.stamp import Stamp
from ..model import Compliance, Design, InputError, Layout, Report, Result, SolverError, counted
from ..model.limits import MAX_PATTERN_FILE_BYTES
from ..model.study import Finding, Findings, Study
from ..model.tuning import TUNING
from ..numerics.workers import one_blas_thread, task_mapper
from ..options import check_options, checked_start, checked_to_hold, is_searched
from ..pipeline import fewest_that_meets, has_tradeoff, tradeoff_of, tuned_synthesis
from ..studies.far_field import Comparison, compare_far_field
from ..studies.findings import findings
from ..studies.lattice import NO_LATTICE, smallest_lattice
from ..studies.prices import price_conditions
from ..studies.remedies import Remedy, remedies
from ..studies.tolerances import Studied, study
from .inputs import flag, options_of, read_inputs, varied_values

MEETS = 0
MISSES = 1
# A requirement that holds with no more room than this is one that limits the layout.
_TELLING_ROOM = {"dB": 0.5, "dBi": 0.5, "λ": 0.01}


def _read_both(arguments: Namespace) -> tuple[Design, Layout]:
    """Every refusal comes before this says what it read, so that a refusal is the only line on standard error."""
    inputs = read_inputs(arguments, arguments.layout)
    layout = cast(Layout, inputs.layout)
    refuse_unjudgeable(inputs.design, layout)
    _asked_study(inputs.design, arguments)
    _say(inputs.remarks)
    return inputs.design.fed_by(layout.feed), layout


def _say(remarks: Iterable[str]) -> None:
    for line in remarks:
        print(f"crisa: {line}", file=sys.stderr)


def _is_telling(row: Compliance) -> bool:
    """Rows that hold with room to spare, or that count faults and find none, are left to the report."""
    if not row.meets or row.kind in ("margin", "density", "region", "yield", "tables", "reflection"):
        return True
    is_trivial = row.required == row.achieved == 0 and row.beam is None
    return not is_trivial and row.margin <= _TELLING_ROOM.get(row.unit, 0)


def _figures(design: Design, report: Report) -> Iterable[str]:
    numbers = report.told_beams(design.shared_beams)
    for number in numbers:
        beam = report.beams[number - 1]
        figures = [
            f"margin {beam.margin_db:.2f} dB",
            f"directivity {beam.min_directivity_dbi:.2f} to {beam.peak_directivity_dbi:.2f} dBi "
            f"({beam.directivity_over})",
            f"ripple {beam.ripple_db:.2f} dB",
            "" if beam.sidelobe_db is None else f"sidelobes {beam.sidelobe_db:.1f} dB from the peak",
            "" if beam.beamwidth_deg is None else f"beamwidth {beam.beamwidth_deg:.2f}°",
            "" if beam.min_gain_dbi is None else f"least gain {beam.min_gain_dbi:.2f} dBi",
            "" if beam.min_eirp_dbw is None else f"least EIRP {beam.min_eirp_dbw:.2f} dBW",
            "" if beam.min_ci_db is None else f"least C/I {beam.min_ci_db:.2f} dB",
        ]
        yield f"  beam {number}: {', '.join(filter(None, figures))}"
    rows = [row for row in report.compliance if _is_telling(row) and row.beam in (None, *numbers)]
    yield from (f"  {design.ruler.reworded(row.summary())}" for row in rows)
    if untold := len(report.beams) - len(numbers):
        yield f"  The report has the other {counted(untold, 'beam')}, with more margin."


def _write(folder: Path, files: dict[str, bytes]) -> str:
    """Gives the line to print. Files come first, so that a closed pipe cannot cost a result."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        write_atomically(folder / name, content)
    return f"Written to {folder}: {', '.join(files)}"


def _remedies(design: Design, miss: Result, arguments: Namespace, watcher: ProgressBar) -> list[Remedy]:
    found: list[Remedy] = []
    watcher.show("Trying changes that might meet; Ctrl-C skips this")
    with suppress(KeyboardInterrupt):
        is_final = arguments.method == "refined"
        found.extend(remedies(design, miss, TUNING, arguments.elements, arguments.workers, is_final=is_final))
    watcher.show("")
    return found


def _write_remedies(folder: Path, result: Result, found: list[Remedy]) -> list[str]:
    """Each gets a design file and a layout, which the report lists. Gives the lines to print."""
    files = dict[str, bytes]()
    entries = []
    lines = []
    for number, each in enumerate(found, start=1):
        names = {"design": f"change-{number}.json", "csv": f"change-{number}.csv"}
        files |= {name: export(kind, each.design, each.result.layout)[1] for kind, name in names.items()}
        entries.append({"change": each.change, "elements": len(each.result.layout), **names})
        lines.append(f"  {number}. {each.summary()} ({names['design']})")
    _write(folder, files | {"report.json": json_text(result.to_dict() | {"changes": entries}).encode()})
    return ["Each of these changes was checked, with a layout from a short search:", *lines] if found else []


def _write_lattice(folder: Path, design: Design, result: Result, watcher: ProgressBar) -> str:
    """Gives the line to print."""
    lattice = smallest_lattice(design, result.layout, watcher)
    watcher.show("")
    if lattice is None:
        return NO_LATTICE
    names = {"design": "lattice.json", "csv": "lattice.csv"}
    files = {name: export(kind, lattice.design, lattice.result.layout)[1] for kind, name in names.items()}
    return f"{lattice.summary(result)}\n{_write(folder, files)}"


def _idle_search_flags(design: Design, arguments: Namespace) -> Iterable[str]:
    if not is_searched(design, "refined") and arguments.method != "refined":
        yield "--method had no effect: fixed positions have one method."
    if design.max_feed_kinds > 1 and len(design.feeds) > 1 and arguments.method != "refined":
        yield "max_feed_kinds had no effect: only the refined method mixes feeds."
    if not is_searched(design, arguments.method) and arguments.effort != "default":
        yield "--effort had no effect: it applies to the refined method, with positions that are not fixed."


def design_command(arguments: Namespace) -> int:
    """`crisa design`. Gives the exit status."""
    stamp = options_of(Stamp, arguments)
    design, start, remarks = read_inputs(arguments, arguments.start)
    watcher = ProgressBar()
    options = {"elements": arguments.elements, "effort": arguments.effort, "method": arguments.method}
    is_held = arguments.hold_positions
    check_options(design, **options, is_held=is_held)
    design = design.with_count(arguments.elements)
    start = start and checked_start(design, arguments.method, start, is_held=is_held)
    if is_held:
        checked_to_hold(design, arguments.elements, start, "--hold-positions")
    if arguments.lattice:
        pitches_wl(design)  # it refuses a design that can have none
    arguments.out.mkdir(parents=True, exist_ok=True)  # fail now, and not after the search
    _say([*remarks, *_idle_search_flags(design, arguments)])
    is_stopped = False
    try:
        result = tuned_synthesis(
            design, TUNING, **options, workers=arguments.workers, progress=watcher, start=start, hold_positions=is_held
        )
        if not is_held and has_tradeoff(design, result, arguments.elements, arguments.method):
            result = fewest_that_meets(result, tradeoff_of(design, result, TUNING, arguments.workers, is_brief=True))
    except KeyboardInterrupt:
        if watcher.best is None:
            raise
        result = watcher.best
        is_stopped = True
        print("Stopped; keeping the best layout so far.")
    finally:
        watcher.show("")
    formats = ["csv", "report"]
    if result.layout.as_rings():
        formats.append("rings")
    files = dict(export(name, design, result.layout, stamp=stamp) for name in formats)
    settings = Settings(elements=arguments.elements, method=arguments.method, hold_positions=is_held)
    files["design.json"] = design_text(design, result.layout, result.layout.as_rings(), settings).encode()
    written = _write(arguments.out, files | {"report.json": json_text(result.to_dict()).encode()})
    print(design.ruler.reworded(result.summary()), *_figures(design, result.report), written, sep="\n", flush=True)
    if not (result.report.meets or is_stopped or is_held):
        for line in _write_remedies(arguments.out, result, _remedies(design, result, arguments, watcher)):
            print(line)
    if arguments.lattice and not is_stopped:
        print(_write_lattice(arguments.out, design, result, watcher))
    with suppress(SolverError), one_blas_thread():  # this is only a remark, and the layout stands without it
        if shared := geometry_of(design.fed_by(result.layout.feed)).common_sources():
            losses = [f"beam {number} {each.summary()}" for number, each in enumerate(shared, start=1)]
            print(f"As continuous sources with a common amplitude: {'; '.join(losses)}.")
    return MEETS if result.report.meets else MISSES


def sweep_command(arguments: Namespace) -> int:
    """`crisa sweep`. Its exit status is 0 only if every point meets."""
    design, _, remarks = read_inputs(arguments, None)
    vary = dict(map(varied_values, arguments.vary))
    if len(vary) < len(arguments.vary):
        raise InputError("--vary names one field twice; give all its values at once.")
    try:
        study = sweep(design, vary, effort=arguments.effort, out=arguments.out, workers=arguments.workers)
    except KeyboardInterrupt:
        _say([f"Stopped. The same command goes on from any points that {arguments.out} has by now."])
        return MISSES
    _say(remarks)
    print(study, f"Written to {arguments.out}: sweep.csv, sweep.html, and a design and a layout for each row", sep="\n")
    return MEETS if all(row["meets"] for row in study.rows) else MISSES


def _asked_study(design: Design, arguments: Namespace) -> Study:
    asked = options_of(Study, arguments)
    if asked.sets_trials and not asked.laid_over(design.conditions).has_errors:
        name = "trials" if "trials" in asked.model_fields_set else "seed"
        raise InputError(
            f"{flag(name)} applies to Monte Carlo trials; give an error, such as --phase-error-deg, or drop it."
        )
    return asked


def _checked(design: Design, layout: Layout) -> Report:
    watcher = ProgressBar()
    report = check(design, layout, progress=watcher)
    watcher.show("")
    return report


def _studied(design: Design, layout: Layout, arguments: Namespace) -> tuple[Studied, Findings]:
    asked = _asked_study(design, arguments)
    watcher = ProgressBar()
    with task_mapper(arguments.workers) as mapper:
        studied = study(design, layout, asked, mapper, watcher)
    watcher.show("")
    return studied, findings(asked, studied)


def _in_words(design: Design, report: Report, studies: Findings) -> list[str]:
    lines = [report.summary(), *report.notes, *_figures(design, report), *(line.text for line in studies.lines)]
    if report.meets and not studies.passes:
        lines.append("It meets only as drawn: it fails as built.")
    return lines


def _far_fields(design: Design, layout: Layout, arguments: Namespace) -> list[Comparison]:
    paths = arguments.far_field or []
    if len(paths) > len(design.beams):
        raise InputError(
            f"--far-field has {len(paths)} files, but the design has {len(design.beams)} beams; give fewer."
        )
    units = options_of(Units, arguments).model_copy(update={"frequency_ghz": design.frequency_ghz})
    contents = (read_bytes(path, MAX_PATTERN_FILE_BYTES) for path in paths)
    return [compare_far_field(design, layout, beam, content, units) for beam, content in enumerate(contents)]


def _of_solver(design: Design, far_fields: list[Comparison]) -> tuple[Finding, ...]:
    return tuple(each.finding(beam, len(design.beams)) for beam, each in enumerate(far_fields))


def _overruled(report: Report, of_solver: Iterable[Finding]) -> Report:
    """A solver knows the array better than any model here, so what misses there misses."""
    missed = tuple(line.text for line in of_solver if not line.passes)
    return replace(report, meets=report.meets and not missed, shortfalls=report.shortfalls + missed)


def check_command(arguments: Namespace) -> int:
    """The exit status is that of the layout as given, and of any far field; a study only adds to the report."""
    design, layout = _read_both(arguments)
    far_fields = _far_fields(design, layout, arguments)
    report = _overruled(_checked(design, layout), _of_solver(design, far_fields))
    studied, studies = _studied(design, layout, arguments)
    if arguments.json:
        passes = {"passes_studies": studies.passes} if studied.sections else {}
        solved = {"far_field": [each.to_dict() for each in far_fields]} if far_fields else {}
        print(json_text(report.to_dict() | studied.sections | passes | solved, ascii_only=True), end="")
    else:
        print(*_in_words(design, report, studies), *(each.summary() for each in far_fields), sep="\n")
    return MEETS if report.meets else MISSES


def budget_command(arguments: Namespace) -> int:
    """`crisa budget`. Gives the exit status."""
    if arguments.embedded_file:
        raise InputError("--embedded-file has the patterns of one layout, so no other count can be priced; drop it.")
    design, layout = _read_both(arguments)
    report = _checked(design, layout)
    watcher = ProgressBar()
    budget = price_conditions(design, layout, TUNING, arguments.workers, watcher)
    watcher.show("")
    if arguments.json:
        print(json_text(report.to_dict() | asdict(budget), ascii_only=True), end="")
    else:
        print(report.summary(), *_figures(design, report), *budget.lines(), sep="\n")
    return MEETS if report.meets else MISSES


def _refuse_idle_export_flags(arguments: Namespace) -> None:
    chosen = [EXPORTS[name] for name in arguments.format]
    if arguments.steer_deg and not any(each.can_steer for each in chosen):
        names = ", ".join(name for name, each in EXPORTS.items() if each.can_steer)
        raise InputError(f"--steer-deg applies only to the formats {names}; add one of them, or drop it.")
    if arguments.bits and not any(each.holds_phases for each in chosen):
        raise InputError("--bits changes the phases, which none of these formats holds; add csv, or drop it.")
    for name in Stamp.model_fields:
        if getattr(arguments, name) and "report" not in arguments.format:
            raise InputError(f"{flag(name)} applies only to the format report; add that, or drop it.")


def export_command(arguments: Namespace) -> int:
    """`crisa export`. Gives the exit status."""
    steer_deg = options_of(Steering, arguments).steer_deg
    stamp = options_of(Stamp, arguments)
    _refuse_idle_export_flags(arguments)
    design, layout = _read_both(arguments)
    of_solver = _of_solver(design, _far_fields(design, layout, arguments))
    studied, studies = _studied(design, layout, arguments)
    layout = studied.layout
    report = _overruled(_checked(design, layout), of_solver)
    reported = studies.model_copy(update={"lines": studies.lines + of_solver})
    is_steered = bool(arguments.steer_deg) or "phases" in arguments.format
    table = table_to_export(studied.design, layout, steer_deg) if is_steered else None
    wanted = [(name, beam) for name in arguments.format for beam in beams_of(name, layout)]
    files: dict[str, bytes] = {}
    for name, beam in wanted:
        files |= export_files(name, design, layout, beam, findings=reported, table=table, stamp=stamp)
    written = _write(arguments.out, files)
    _say(filter(None, (splitting_note(name, layout) for name in arguments.format)))
    # The verdict is that of `crisa check`, and is repeated only if something is wrong, or was tried.
    is_news = not report.meets or studies.lines
    lines = _in_words(design, report, studies) if is_news else []
    print(*lines, *([table_verdict(table)] if table else []), written, sep="\n")
    if arguments.steer_deg and (unsteered := [name for name in arguments.format if not EXPORTS[name].can_steer]):
        _say([f"--steer-deg does not apply to {', '.join(unsteered)}, which holds the layout unsteered."])
    if not report.meets:
        _say(["the exported layout misses its design."])
    elif table and not table.meets:
        _say([table_verdict(table)])
    return MEETS if report.meets and (table is None or table.meets) else MISSES
