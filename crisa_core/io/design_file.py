"""The JSON design file, and the presets that ship in that format."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ..model import AmbiguousInput, Checked, Count, Design, InputError, Layout, Method, Rings, parse_design
from ..model.limits import MAX_BEAMS, MAX_BOUND_POINTS, MAX_DESIGN_POINTS, MAX_ELEMENTS, MAX_FILE_BYTES, MAX_MASKS
from .files import CODE_PAGES, PathLike, check_size, is_archive, read_bytes
from .saved_layout import layout_to_dict

_PRESETS = Path(__file__).parent.parent / "presets"
# No design within the limits has this many lists, and counting them is far quicker than parsing.
_MOST_LISTS = 6 * MAX_MASKS * MAX_BOUND_POINTS + 2 * MAX_DESIGN_POINTS + 20 * MAX_BEAMS
_FLAT_LIST = re.compile(r"\[\n\s+([-+.\deE,\s]+?)\n\s+\]")


class Settings(Checked):
    """What decides the answer to the next edit, and is no requirement. A design file saves them beside its layout."""

    elements: Annotated[Count, Field(ge=1, le=MAX_ELEMENTS)] | None = None
    method: Method = "refined"
    hold_positions: bool = False
    holds_across: bool = False  # the radius gives way when the elements change
    aim_follows: bool = False  # the middle of the coverage

    def as_field(self) -> dict[str, object]:
        """For a design file, which holds only those that are not at their defaults."""
        stated = self.model_dump(exclude_defaults=True)
        return {"settings": stated} if stated else {}


def parse_json(content: bytes, encoding: object = None) -> object:
    """The JSON values of a design file's bytes. Raises InputError."""
    check_size(content, MAX_FILE_BYTES)
    if is_archive(content):
        raise InputError("The file is a spreadsheet or an archive; save it as plain text.")
    if content.count(b"[") > _MOST_LISTS:
        raise InputError(
            f"The file is far past the limit of {MAX_MASKS} masks, the limit of {MAX_BOUND_POINTS} points a bound "
            f"or the limit of {MAX_DESIGN_POINTS} in regions; remove some."
        )
    try:
        return json_values(content.decode(str(encoding)) if encoding in list(CODE_PAGES) else content)
    except UnicodeDecodeError:
        raise AmbiguousInput(f"The file is not in {encoding or 'UTF-8'!s:.20}", "encoding", CODE_PAGES) from None


def json_values(content: bytes | str, object_hook: Callable[[dict[str, Any]], object] | None = None) -> object:
    """Raises InputError, or UnicodeDecodeError for bytes that are not Unicode."""
    try:
        return json.loads(content, object_hook=object_hook)
    except json.JSONDecodeError as error:
        found = f", where it has {error.doc[error.pos : error.pos + 2]!r}" if error.doc[error.pos :].strip() else ""
        raise InputError(
            f"The file is not valid JSON: {error.msg} at line {error.lineno}{found}; mend that line."
        ) from None
    except (UnicodeDecodeError, InputError):
        raise
    except (RecursionError, ValueError):
        raise InputError("The file nests too deeply or holds too long a number; mend it.") from None


def load_design(path: PathLike, *, encoding: str | None = None) -> Design:
    """Read and check a design file. Raises InputError.

    Parameters
    ----------
    path
        A JSON file.
    encoding
        For one saved in a Windows code page, such as "cp1251".

    Returns
    -------
    Design

    Examples
    --------
    >>> import json, pathlib
    >>> _ = pathlib.Path("mine.json").write_text(json.dumps(crisa.preset("earth").to_dict()))
    >>> crisa.load_design("mine.json").aperture_radius_wl
    11.0
    """
    return parse_design(parse_json(read_bytes(path), encoding))


def design_text(
    design: Design, layout: Layout | None = None, rings: Rings | None = None, settings: Settings | None = None
) -> str:
    """A design file, with a layout and settings saved in it if they are given."""
    saved = {"layout": layout_to_dict(layout, rings)} if layout else {}
    return json_text(design.to_dict() | (settings or Settings()).as_field() | saved)


def json_text(data: object, *, ascii_only: bool = False) -> str:
    """Indented JSON with each list of numbers on one line."""
    text = json.dumps(data, indent=2, ensure_ascii=ascii_only, allow_nan=False)
    return _FLAT_LIST.sub(lambda match: f"[{' '.join(match[1].split())}]", text) + "\n"


def preset_names(folder: str = "") -> list[str]:
    """Ring designs; or with the folder "arrays" those of other geometries, and with "maps" those with regions."""
    return sorted(path.stem for path in (_PRESETS / folder).glob("*.json"))


def preset(name: str) -> Design:
    """Give one of the designs that ship with CRISA. Raises InputError.

    Parameters
    ----------
    name
        The stem of its file, such as "earth" or "linear-flat-top".

    Returns
    -------
    Design

    Examples
    --------
    >>> len(crisa.preset("europe-and-earth").beams)
    2
    """
    return parse_design(preset_file(name))


def preset_file(name: str) -> object:
    """Its JSON values, which include a saved layout for the app's first screen."""
    paths = {path.stem: path for path in sorted(_PRESETS.rglob("*.json"))}
    if name not in paths:
        raise InputError(f"There is no preset {name!r:.40}; choose from {', '.join(paths)}.")
    return parse_json(read_bytes(paths[name]))
