"""The `crisa` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn, get_args

from .analysis.verdict import check
from .design import check_options, synthesise
from .io.design_file import design_text, json_text, load_design
from .io.files import write_atomically
from .io.layout_csv import load_layout, save_layout
from .model.design import Design
from .model.errors import InputError, SolverError
from .model.report import Report
from .model.result import Effort, Method, Progress, Result
from .numerics.workers import available_cores
from .sources.best import best_source
from .sources.common import common_sources
from .version import __version__

MEETS, MISSES, BAD_INPUT = 0, 1, 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'.")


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


def _describe(report: Report) -> str:
    lines = []
    for number, beam in enumerate(report.beams, start=1):
        figures = [
            f"margin {beam.margin_db:.2f} dB",
            f"directivity {beam.min_directivity_dbi:.2f} to {beam.peak_directivity_dbi:.2f} dBi",
            f"ripple {beam.ripple_db:.2f} dB",
            "" if beam.sidelobe_db is None else f"sidelobes {beam.sidelobe_db:.1f} dB",
            "" if beam.beamwidth_deg is None else f"beamwidth {beam.beamwidth_deg:.2f}°",
        ]
        lines.append(f"  beam {number}: {', '.join(filter(None, figures))}")
    return "\n".join(lines)


def _common_amplitude(design: Design) -> str:
    shared = common_sources(design, [best_source(design, beam) for beam in range(len(design.beams))])
    losses = [f"beam {number} {each.summary()}" for number, each in enumerate(shared, start=1)]
    return f"As continuous sources with a common amplitude: {'; '.join(losses)}."


def _write(folder: Path, design: Design, result: Result) -> None:
    save_layout(folder / "layout.csv", result.layout, frequency_ghz=design.frequency_ghz)
    write_atomically(folder / "design.json", design_text(design, result.layout, result.rings))
    write_atomically(folder / "report.json", json_text(result.to_dict()))


def _design(arguments: argparse.Namespace) -> int:
    design = load_design(arguments.design)
    if arguments.spare_margin is not None:
        design = design.replace(spare_margin_db=arguments.spare_margin)
    options = {"elements": arguments.elements, "effort": arguments.effort, "method": arguments.method}
    check_options(design, **options)
    arguments.out.mkdir(parents=True, exist_ok=True)
    watcher = _Watcher()
    try:
        result = synthesise(design, **options, workers=arguments.workers, progress=watcher)
    except KeyboardInterrupt:
        if watcher.best is None:
            raise
        result = watcher.best
        print("Stopped; keeping the best layout so far.")
    finally:
        watcher.show("")
    _write(arguments.out, design, result)
    if len(design.beams) > 1 and not design.geometry:
        print(_common_amplitude(design))
    print(result.summary(), _describe(result.report), f"Written to {arguments.out}", sep="\n")
    return MEETS if result.report.meets else MISSES


def _check(arguments: argparse.Namespace) -> int:
    report = check(load_design(arguments.design), load_layout(arguments.layout))
    print(
        json_text(report.to_dict(), ascii_only=True).strip()
        if arguments.json
        else f"{report.summary()}\n{_describe(report)}"
    )
    return MEETS if report.meets else MISSES


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="crisa",
        description="Sparse ring arrays from a power mask.",
        epilog="Exit status: 0 when every requirement is met, 1 when not, 2 for bad input.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    design = commands.add_parser("design", help="find the fewest elements that meet a design")
    design.set_defaults(run=_design)
    design.add_argument("design", metavar="DESIGN.json")
    design.add_argument("--out", type=Path, default=Path("out"), metavar="DIR", help="where to write (default: out)")
    design.add_argument("--elements", type=int, metavar="N", help="the best margin with at most N elements")
    design.add_argument("--effort", choices=get_args(Effort), default="default", help="how long to search")
    design.add_argument(
        "--method", choices=get_args(Method), default="refined", help="the last two are unrefined tapers"
    )
    design.add_argument("--spare-margin", type=float, metavar="DB", help="margin to keep in hand")
    design.add_argument("--workers", type=int, default=available_cores(), metavar="N", help="processes; same result")

    judge = commands.add_parser("check", help="judge any layout against a design")
    judge.set_defaults(run=_check)
    judge.add_argument("design", metavar="DESIGN.json")
    judge.add_argument("layout", metavar="LAYOUT.csv")
    judge.add_argument("--json", action="store_true", help="print the report as JSON")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # some Windows code pages have no λ
    try:
        arguments = _parser().parse_args(argv)
        return int(arguments.run(arguments))
    except InputError as error:
        message, status = str(error), BAD_INPUT
    except OSError as error:
        message, status = f"Cannot write {error.filename!r}: {error.strerror}; choose another place.", BAD_INPUT
    except SolverError as error:
        message, status = str(error), MISSES
    except KeyboardInterrupt:
        message, status = "Stopped before there was a result.", MISSES
    print(f"crisa: {message}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
