"""The command line's flags."""

import argparse
from pathlib import Path
from typing import NoReturn, get_args

from ..io.exports import EXPORTS
from ..io.files import CODE_PAGES
from ..model import Effort, InputError, Method
from ..numerics.workers import available_cores
from ..version import __version__
from . import commands
from .inputs import flag

_UNITS = {
    "length_unit": ("wl", "mm", "cm", "m", "in"),
    "angle_unit": ("deg", "rad"),
    "level_unit": ("db", "linear", "power"),
    "encoding": tuple(CODE_PAGES),
    "theta_from": ("boresight", "horizon", "az-el", "back"),
    "column_order": ("lon-lat", "lat-lon"),
    "doubtful_columns": ("use", "ignore"),
    "incomplete_rows": ("skip",),
    "points_as": ("outline", "outlines", "places"),
    "place_level": ("eirp", "gain", "none"),
    "crossing": ("places", "hull", "loops"),
}
_TRIAL_CONDITIONS = {
    "phase_error_deg": (float, "rms phase error"),
    "amplitude_error_db": (float, "rms amplitude error"),
    "position_error_wl": (float, "rms position error along each axis"),
    "failed_percent": (float, "share of dead elements"),
    "trials": (int, "Monte Carlo trials (default: 100)"),
    "seed": (int, "of the Monte Carlo trials (default: 0)"),
    "band_percent": (float, "whole width of a band of frequencies"),
    "scan_deg": (float, "widest scan"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'.")


def _add_inputs(command: argparse.ArgumentParser, *, layout: bool, studies: bool = False) -> None:
    command.add_argument("design", metavar="DESIGN.json")
    if layout:
        command.add_argument("layout", metavar="LAYOUT", help="an element list, a ring table or a solver's array file")
    if studies:
        command.add_argument(
            "--bits", type=int, help="quantise the phases for phase shifters of this many bits, and re-optimise"
        )
        command.add_argument(
            "--far-field", nargs="+", metavar="FILE", help="a solver's pattern of the whole array, for each beam"
        )
        group = command.add_argument_group(
            "trial conditions, which are laid over the design's own and judged all at once"
        )
        for name, (kind, text) in _TRIAL_CONDITIONS.items():
            group.add_argument(flag(name), type=kind, metavar="X", help=text)
    command.add_argument(
        "--workers", type=int, default=available_cores(), metavar="N", help="processes; any number gives one result"
    )
    changes = command.add_argument_group("changes to the design")
    changes.add_argument(
        "--element-file", metavar="FILE", help="a pattern from GRASP, CST, HFSS, FEKO, NEC or MSI, or a table"
    )
    changes.add_argument("--element-diameter-wl", type=float, metavar="D", help="the room that each element takes up")
    changes.add_argument(
        "--coupling-file", metavar="FILE", help="the Touchstone file of an array of the elements, or NEC's output"
    )
    changes.add_argument(
        "--coupling-layout", metavar="LAYOUT", help="that array, in the order of its ports (default: the layout itself)"
    )
    changes.add_argument(
        "--embedded-file",
        metavar="FILE",
        help="a pattern for each element of the layout: NEC's output, HFSS's exportelement.txt, or a folder or zip",
    )
    changes.add_argument("--mask-file", metavar="FILE", help="a table of θ, upper and lower bound, for the first beam")
    changes.add_argument(
        "--region-file",
        metavar="FILE",
        help="GeoJSON, KML, KMZ, a zipped shapefile, GeoPackage, GXT or a table, for the first beam's first region",
    )
    changes.add_argument("--frequency-ghz", type=float, metavar="F")
    changes.add_argument("--spare-margin-db", type=float, metavar="DB", help="margin to keep in hand")
    units = command.add_argument_group("for files that do not say")
    for name, choices in _UNITS.items():
        units.add_argument(flag(name), choices=choices)
    units.add_argument("--pattern-ghz", type=float, metavar="F", help="the element's frequency, if not the design's")
    units.add_argument("--pattern-set", type=int, metavar="N", help="which of the element file's patterns, from 1")
    units.add_argument("--theta-column", type=int, metavar="N", help="the element table's column of θ, from 1")
    units.add_argument("--level-column", type=int, metavar="N", help="the element table's column of levels, from 1")
    units.add_argument("--place-columns", type=int, metavar="N", help="which of a table's longitudes and latitudes")
    units.add_argument("--area", metavar="N", help="which of the region file's areas, from 1; or all")
    units.add_argument("--sheet", type=int, metavar="N", help="which of a spreadsheet's tables, from 1")


def _add_out(command: argparse.ArgumentParser) -> None:
    command.add_argument("--out", type=Path, default=Path("out"), metavar="DIR", help="where to write (default: out)")


def _add_stamp(command: argparse.ArgumentParser) -> None:
    stamp = command.add_argument_group("for the head of the HTML report")
    stamp.add_argument("--author", metavar="TEXT")
    stamp.add_argument("--revision", metavar="TEXT")
    stamp.add_argument("--date", metavar="YYYY-MM-DD", help="default: today")


def build_parser() -> argparse.ArgumentParser:
    """The parser of every command. Each sets `run` to its function in `commands.py`."""
    parser = _Parser(
        prog="crisa",
        description="Sparse arrays from a power mask.",
        epilog="Exit status: 0 when every requirement is met, 1 when not, 2 for bad input.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    choices = parser.add_subparsers(required=True, metavar="COMMAND")

    design = choices.add_parser("design", help="find the fewest elements that meet a design")
    design.set_defaults(run=commands.design_command)
    _add_inputs(design, layout=False)
    _add_out(design)
    _add_stamp(design)
    design.add_argument("--elements", type=int, metavar="N", help="the best layout with at most N elements")
    design.add_argument("--start", metavar="LAYOUT", help="search onward from this layout")
    design.add_argument(
        "--hold-positions",
        action="store_true",
        help="keep the start's positions, and find only phases",
    )
    design.add_argument("--lattice", action="store_true", help="set the smallest triangular lattice beside the result")
    design.add_argument("--effort", choices=get_args(Effort), default="default", help="how long to search")
    design.add_argument(
        "--method", choices=get_args(Method), default="refined", help="the last two are unrefined tapers"
    )

    sweep = choices.add_parser("sweep", help="find the fewest elements at each value of one or two fields")
    sweep.set_defaults(run=commands.sweep_command)
    _add_inputs(sweep, layout=False)
    _add_out(sweep)
    sweep.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="FIELD=A,B,C",
        help="such as element.diameter_wl=2,3,4 or min_eirp_dbw=58,60; it may be given twice",
    )
    sweep.add_argument("--effort", choices=get_args(Effort), default="default", help="how long to search")

    check = choices.add_parser("check", help="judge any layout against a design")
    check.set_defaults(run=commands.check_command)
    _add_inputs(check, layout=True, studies=True)
    check.add_argument("--json", action="store_true", help="print the report as JSON")

    budget = choices.add_parser("budget", help="price each of a design's conditions in margin and elements")
    budget.set_defaults(run=commands.budget_command)
    _add_inputs(budget, layout=True)
    budget.add_argument("--json", action="store_true", help="print the report and the prices as JSON")

    export = choices.add_parser("export", help="write a layout for other tools")
    export.set_defaults(run=commands.export_command)
    _add_inputs(export, layout=True, studies=True)
    _add_out(export)
    _add_stamp(export)
    export.add_argument(
        "--steer-deg", type=float, nargs=2, metavar=("THETA", "PHI"), help="for phases, solvers' arrays and patterns"
    )
    export.add_argument(
        "--format", choices=list(EXPORTS), nargs="+", required=True, metavar="FORMAT", help=", ".join(EXPORTS)
    )
    return parser
