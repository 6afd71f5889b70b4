"""A trade study: a search for each value of one or two fields of a design, with its table and its plot."""

import csv
import hashlib
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from itertools import product
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..io.design_file import design_text, json_text
from ..io.files import PathLike, write_atomically
from ..model import Design, Effort, InputError, Listener, Progress, counted
from ..model.limits import MAX_SWEEP_POINTS
from ..model.markup import cells, table
from ..model.tuning import TUNING
from ..model.varied import with_values
from ..options import check_options
from ..studies.sweeps import Index, Point, Standing, swept
from ..version import __version__
from .progress_bar import progress_bar
from .result import Result, load_result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Row = dict[str, Any]

# As a field to vary, this is the limit on the count.
_MOST_ELEMENTS = "max_elements"
_STATE_FILE = "sweep-state.json"
_OF_THE_REPORT = [
    "elements",
    "margin_db",
    "min_directivity_dbi",
    "radius_wl",
    "yield_percent",
    "rf_power_w",
    "dc_power_w",
    "heat_w",
]
_IN_BRIEF = "meets", "elements", "margin_db", "min_directivity_dbi", "dc_power_w", "heat_w"
_LEAST_OF_THE_BEAMS = "min_gain_dbi", "min_eirp_dbw", "min_ci_db", "max_density_db"


@dataclass(frozen=True, repr=False)
class Sweep:
    """What `sweep` gives. `rows` has a dict for each point, and `results` its `Result`, or None if it has no layout.

    Examples
    --------
    >>> study = crisa.sweep(crisa.preset("linear-flat-top"), {"geometry.elements": [6, 12]})
    >>> [(row["geometry.elements"], row["meets"]) for row in study.rows]
    [(6, False), (12, True)]
    """

    varied: tuple[str, ...]
    rows: list[Row]
    results: list[Result | None]

    def _cells(self, *, is_brief: bool = False) -> list[list[str]]:
        def text(name: str, value: object) -> str:
            if is_brief and isinstance(value, float) and name not in self.varied:
                return f"{value:.2f}"
            return "" if value is None else value if isinstance(value, str) else json.dumps(value)

        names = [name for name in self.rows[0] if not is_brief or name in (*self.varied, *_IN_BRIEF)]
        return [names, *([text(name, row[name]) for name in names] for row in self.rows)]

    def __repr__(self) -> str:
        texts = self._cells(is_brief=True)
        widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in texts]
        return "\n".join([*lines, *self._notes()])

    def _repr_html_(self) -> str:
        head, *rows = self._cells(is_brief=True)
        return table(head, rows) + cells(self._notes(), "p")

    def _notes(self) -> list[str]:
        """Why each point that misses does so."""
        noted = [row for row in self.rows if row.get("note")]
        return [f"With {_in_words({name: row[name] for name in self.varied})}: {row['note']}" for row in noted]

    def result(self, *values: object) -> Result:
        """That of one point, by the value of each field that was varied. Raises InputError if it has none."""
        for row, result in zip(self.rows, self.results, strict=True):
            if result and [row[name] for name in self.varied] == list(values):
                return result
        swept_values = {name: list(dict.fromkeys(str(row[name]) for row in self.rows)) for name in self.varied}
        choices = ", and then ".join(f"{name} of {' or '.join(each)}" for name, each in swept_values.items())
        raise InputError(f"The sweep has no layout for {values!r:.60}; give {choices}.")

    def csv_text(self) -> str:
        """The table, as `sweep.csv` has it."""
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(self._cells())
        return text.getvalue()

    def figure(self, column: str = "elements") -> "Figure":
        """One column of the table against the first field, with a curve for each value of the second."""
        from ..figures.sweep import sweep_figure

        if column not in self.rows[0]:
            raise InputError(f"The table has no column {column!r:.40}; choose from {', '.join(self.rows[0])}.")
        return sweep_figure(self.rows, self.varied, column)


def _axes(vary: Mapping[str, Iterable[object]]) -> dict[str, list[Any]]:
    """Numbers are put in order, so that neighbours differ least."""
    if not isinstance(vary, Mapping) or len(vary) not in (1, 2):
        raise InputError('A sweep varies one field or two; give each with its values, as in {"scan_deg": [0, 10]}.')
    axes = {}
    for name, given in vary.items():
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        values: list[Any] = [each.item() if isinstance(each, np.generic) else each for each in given] if is_list else []
        if not values or len({repr(each) for each in values}) < len(values):
            raise InputError(f"{name!r:.60} needs a list of values that all differ; correct it.")
        axes[name] = sorted(values) if all(type(each) in (int, float) for each in values) else values
    if (count := prod(map(len, axes.values()))) > MAX_SWEEP_POINTS:
        raise InputError(f"The sweep has {count} points, past the limit of {MAX_SWEEP_POINTS}; give fewer values.")
    return axes


def _in_words(values: Row) -> str:
    return ", ".join(f"{name} = {value!r:.40}" for name, value in values.items())


def _point(design: Design, values: Row) -> Point:
    fields = dict(values)
    elements = fields.pop(_MOST_ELEMENTS, None)
    try:
        return Point(with_values(design, fields), elements)
    except InputError as refusal:
        raise InputError(f"With {_in_words(values)}: {refusal}") from None


def _refuse_if_none_can_be_searched(points: Iterable[Point], effort: Effort) -> None:
    refusals = []
    for design, elements in points:
        try:
            return check_options(design, elements, effort, "refined")
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]


class _Folder:
    """It keeps each point's layout as a design file, and how far each point has come."""

    def __init__(self, path: Path, points: Mapping[Index, Point], effort: Effort) -> None:
        self.path = path
        self._points = points
        self.names = {index: f"point-{'-'.join(str(each + 1) for each in index)}" for index in points}
        asked = [__version__, effort, [(each.design.to_dict(), each.elements) for each in points.values()]]
        self._question = hashlib.sha256(json.dumps(asked).encode()).hexdigest()
        path.mkdir(parents=True, exist_ok=True)

    def standings(self) -> Iterator[tuple[Index, Standing]]:
        """Those of an earlier run of this very sweep. A point whose file cannot be read starts afresh."""
        with suppress(OSError, ValueError, KeyError):
            kept = json.loads((self.path / _STATE_FILE).read_bytes())[self._question]
            for index, name in self.names.items():
                with suppress(InputError, KeyError):
                    result = None if kept[name]["fault"] else load_result(self.path / f"{name}.json")
                    if result is None or result.design == self._points[index].design:
                        yield index, Standing(kept[name]["turns"], result, kept[name]["fault"])

    def keep(self, index: Index, standings: Mapping[Index, Standing]) -> None:
        """After a step for one point."""
        if found := standings[index].result:
            design = self._points[index].design
            Result.for_design(design, found).export("csv", self.path / f"{self.names[index]}.csv")
            write_atomically(self.path / f"{self.names[index]}.json", design_text(design, found.layout).encode())
        state = {
            self.names[at]: {"turns": each.turns, "fault": each.fault} for at, each in standings.items() if each.turns
        }
        write_atomically(self.path / _STATE_FILE, json_text({self._question: state}).encode())


def _row(values: Row, standing: Standing, file_name: str | None) -> Row:
    report = standing.result.report if standing.result else None
    row = values | {"meets": bool(report and report.meets)}
    row |= {name: report and getattr(report, name) for name in _OF_THE_REPORT}
    for name in _LEAST_OF_THE_BEAMS:
        levels = [getattr(beam, name) for beam in report.beams] if report else []
        row[f"achieved_{name}"] = min((each for each in levels if each is not None), default=None)
    note = standing.fault or (report.shortfalls[0] if report and report.shortfalls else None)
    return row | {"layout": report and file_name, "note": note} | values


def _without_empty_columns(rows: Sequence[Row], kept: Iterable[str]) -> list[Row]:
    names = [name for name in rows[0] if name in kept or any(row[name] is not None for row in rows)]
    return [{name: row[name] for name in names} for row in rows]


def sweep(
    design: Design,
    vary: Mapping[str, Iterable[object]],
    *,
    effort: Effort = "default",
    out: PathLike | None = None,
    workers: int | None = None,
    progress: Listener | None = None,
) -> Sweep:
    """Find the fewest elements at each value of one or two fields. Raises InputError.

    Each point goes on from its neighbours, so a looser design never needs more elements.

    Parameters
    ----------
    design
        What is not varied.
    vary
        The values of each field. A field is named by its path, such as "element.diameter_wl", or by the end of that,
        such as "min_eirp_dbw", which sets every field of that name. "sidelobe_db" moves the masks' sidelobes, and
        "max_elements" limits the count.
    effort, workers, progress
        As for `synthesise`.
    out
        A folder for the table, the plot and each layout. A sweep that was stopped goes on from what is there.

    Returns
    -------
    Sweep
        A point that cannot be searched has a row too, whose `note` says why.

    Examples
    --------
    >>> small = crisa.preset("pencil").replace(aperture_radius_wl=6)
    >>> strict, loose = crisa.sweep(small, {"sidelobe_db": [-18, -15]}, effort="quick").rows
    >>> loose["meets"], loose["elements"] <= strict["elements"]
    (True, True)
    """
    if not isinstance(design, Design):
        raise InputError(f"design is {design!r:.40}; give a Design, as from parse_design.")
    axes = _axes(vary)
    indices = product(*(range(len(values)) for values in axes.values()))
    values = {index: {name: axes[name][at] for name, at in zip(axes, index, strict=True)} for index in indices}
    points = {index: _point(design, own) for index, own in values.items()}
    _refuse_if_none_can_be_searched(points.values(), effort)
    folder = None if out is None else _Folder(Path(out), points, effort)
    standings = dict(folder.standings()) if folder else {}
    with progress_bar(progress) as listener:
        listener(Progress(0.0, f"Searching {counted(len(points), 'point')}"))
        for done, index in swept(points, standings, TUNING, effort, workers):
            if folder:
                folder.keep(index, standings)
            met = sum(bool(each.result and each.result.report.meets) for each in standings.values())
            listener(Progress(done, f"{met} of {counted(len(points), 'point')} met so far"))
    rows = [_row(values[index], standings[index], f"{folder.names[index]}.csv" if folder else None) for index in points]
    found = [(points[index].design, standings[index].result) for index in points]
    results = [Result.for_design(each, result) if result else None for each, result in found]
    study = Sweep(tuple(axes), _without_empty_columns(rows, [*axes, "elements"]), results)
    if folder:
        write_atomically(folder.path / "sweep.csv", study.csv_text().encode())
        plot = study.figure().update_layout(title_text=escape(design.name, quote=False), margin_t=70)
        write_atomically(folder.path / "sweep.html", plot.to_html(div_id="sweep").encode())
    return study
