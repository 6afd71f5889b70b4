"""A design with one field at another value, where the field is named as a sweep names it.

A name is a path, such as `conditions.scan_deg` or `beams[0].regions[1].isolation_db`. It may also be just the end of
one, such as `min_eirp_dbw`, which then stands for every field of that name that the design states.
"""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from .beam import Beam
from .conditions import Conditions, Errors
from .design import Design
from .errors import InputError
from .regions import Amplifier, Orbit
from .templates import recognise

Path = tuple[str | int, ...]

# Where a field goes that the design does not state yet. The first that has one of its name takes it.
_HOMES: dict[Path, type[Any]] = {
    (): Design,
    ("conditions",): Conditions,
    ("conditions", "errors"): Errors,
    ("amplifier",): Amplifier,
    ("orbit",): Orbit,
}


def _paths(data: object, path: Path = ()) -> Iterator[Path]:
    """Of every field in some JSON values. Lists of numbers are not entered."""
    if isinstance(data, dict):
        for name, value in data.items():
            yield (*path, name)
            yield from _paths(value, (*path, name))
    elif isinstance(data, list) and data and isinstance(data[0], dict):
        for index, value in enumerate(data):
            yield from _paths(value, (*path, index))


def _named(data: dict[str, Any], name: str) -> list[Path]:
    steps = tuple(int(step) if step.isdecimal() else step for step in re.findall(r"\w+", name))
    if not steps or steps[0] in Design.model_fields:
        return [steps]
    if stated := [path for path in _paths(data) if path[-len(steps) :] == steps]:
        if len({path[0] for path in stated}) > 1:
            first, last = (".".join(map(str, path)) for path in (stated[0], stated[-1]))
            raise InputError(f"{name!r:.60} could be {first} or {last}; give its whole path.")
        return stated
    if steps[0] in Beam.model_fields:
        return [("beams", index, *steps) for index in range(len(data["beams"]))]
    return [next(((*home, *steps) for home, kind in _HOMES.items() if steps[0] in kind.model_fields), ())]


def _with_sidelobes(beam: Beam, level_db: object) -> dict[str, Any]:
    """The first sidelobes stand at this level against the coverage, and the further ones move with them."""
    numbers = recognise(beam)[1] if beam.has_mask else {}
    if "sidelobe_db" not in numbers or not isinstance(level_db, int | float):
        raise InputError.of("sidelobe_db", "needs a level in dB, and masks that bound their sidelobes; correct it.")
    first_db = float(beam.upper(numbers["sidelobe_deg"]))
    step_db = level_db - numbers["sidelobe_db"]
    highest_db = max(first_db, beam.top_db() - 6)
    return {"upper_db": [(at, round(db + step_db * (db <= highest_db), 6)) for at, db in beam.upper_db]}


def with_values(design: Design, values: dict[str, object]) -> Design:
    """Beside the fields of a design file, it takes `sidelobe_db`. Raises InputError."""
    data = design.to_dict()
    for name, value in values.items():
        if name == "sidelobe_db":
            for fields, beam in zip(data["beams"], design.beams, strict=True):
                fields |= _with_sidelobes(beam, value)
            continue
        for path in _named(data, name):
            try:
                holder: Any = data
                for step in path[:-1]:
                    holder = holder[step] if isinstance(step, int) else holder.setdefault(step, {})
                holder[path[-1]] = value
            except (LookupError, TypeError, AttributeError):
                stated = [str(each[-1]) for each in _paths(data)]
                like = [each for each in stated if name in each] or get_close_matches(name, stated, 1)
                mend = f"name one as a design file does, such as {next(iter(like), 'element.diameter_wl')}"
                raise InputError(f"The design has no field {name!r:.60}; {mend}.") from None
            # A least spacing that only repeats the horn's size goes down with it.
            if path == ("element", "diameter_wl") and "min_spacing_wl" not in values:
                is_repeated = design.min_spacing_wl <= design.element.width_wl
                if is_repeated and isinstance(value, int | float) and 0 < value < design.min_spacing_wl:
                    data["min_spacing_wl"] = value
    return design.replace(**data)
