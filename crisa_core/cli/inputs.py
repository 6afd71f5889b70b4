"""The design and the layout that a command's files and flags describe."""

import json
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ..io.columns import Units
from ..io.coupling_file import read_coupling
from ..io.design_file import load_design
from ..io.earth.reader import read_drawing, regions_of
from ..io.files import read_bytes
from ..io.layout_csv import layout_csv
from ..io.layout_reader import read_layout
from ..io.mask_table import read_mask
from ..io.patterns.embedded import with_embedded
from ..io.patterns.reader import read_element
from ..io.patterns.summary import element_summary, frequency_warning
from ..model import Design, InputError, Isotropic, Layout, Mix, Validated, counted, validated
from ..model.limits import MAX_MAP_FILE_BYTES, MAX_PATTERN_FILE_BYTES
from ..model.regions import LEVELS
from ..requirements.hardware import hardware_of

# Each flag that says how to read a file, and the files that it can apply to.
_READING_FLAGS = {
    "length_unit": ("layout", "coupling_layout"),
    "angle_unit": ("layout", "element_file", "mask_file", "region_file"),
    "level_unit": ("layout", "element_file", "mask_file"),
    "theta_from": ("element_file", "mask_file"),
    "pattern_ghz": ("element_file",),
    "pattern_set": ("element_file",),
    "theta_column": ("element_file",),
    "level_column": ("element_file",),
    "sheet": ("layout", "element_file", "mask_file", "region_file"),
    "column_order": ("region_file",),
    "place_columns": ("region_file",),
    "doubtful_columns": ("region_file",),
    "incomplete_rows": ("region_file",),
    "points_as": ("region_file",),
    "place_level": ("region_file",),
    "crossing": ("region_file",),
    "area": ("region_file",),
    "encoding": ("design",),
}


class Inputs(NamedTuple):
    design: Design
    layout: Layout | None
    remarks: list[str]  # on what was read


def flag(name: str) -> str:
    """The flag for an option's name."""
    return "--" + name.replace("_", "-")


def _given(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def options_of(model: type[Validated], arguments: Namespace) -> Validated:
    """The flags that were given for a model's fields, checked. Raises InputError."""
    return validated(model, _given(arguments, model.model_fields))


def varied_values(text: str) -> tuple[str, list[object]]:
    """(the field, its values), from FIELD=A,B,C. A value is JSON, or else a word. Raises InputError."""
    name, _, listed = (part.strip() for part in text.partition("="))
    if not (name and listed):
        raise InputError(f"--vary is {text!r:.60}; give a field and its values, as in scan_deg=0,10,20.")
    with suppress(ValueError):
        return name, json.loads(f"[{listed}]")
    return name, [_value(each.strip()) for each in listed.split(",")]


def _value(text: str) -> object:
    for kind in int, float:
        with suppress(ValueError):
            return kind(text)
    return None if text.lower() in ("none", "null") else text


def _with_diameter(design: Design, diameter_wl: float) -> Design:
    if design.feeds or isinstance(design.element, Isotropic):
        has = "a choice of feeds" if design.feeds else "an isotropic element"
        raise InputError(f"--element-diameter-wl does not apply to {has}; give --element-file too, or drop it.")
    return design.replace(element=design.to_dict()["element"] | {"diameter_wl": diameter_wl})


def _with_region(design: Design, path: str, units: Units) -> tuple[Design, str]:
    """(the design with a file's outline or places for its first region, a remark on what was read)."""
    first, *others = design.to_dict()["beams"]
    if not first.get("regions"):
        raise InputError("--region-file gives a region its outline, and the first beam has none; add one with a level.")
    drawn, remarks = regions_of(read_drawing(read_bytes(path, MAX_MAP_FILE_BYTES), units, design.orbit))
    replaced, *further = first["regions"]
    role = {name: value for name, value in replaced.items() if name in (*LEVELS, "gap_deg")}
    regions = [
        (fields if set(fields) & set(LEVELS) else role | fields) | {"name": fields["name"] or replaced.get("name", "")}
        for fields in drawn
    ]
    design = design.replace(beams=[first | {"regions": [*regions, *further]}, *others])
    read = design.beams[0].regions[: len(regions)]
    places = sum(len(each.places) for each in read)
    sizes = [f"an outline of {read[0].points} points"] if read[0].polygons else []
    sizes += [counted(places, "place")] if places else []
    name = f"{read[0].name}, " if len(read) == 1 and read[0].name else ""
    return design, " ".join([f"Region: {name}{' and '.join(sizes)}.", *remarks])


def _with_coupling(design: Design, arguments: Namespace, layout: Layout | None, units: Units) -> Design:
    if arguments.coupling_layout:
        layout = read_layout(read_bytes(arguments.coupling_layout), units).layout
    if layout is None:
        raise InputError("--coupling-file needs the positions of its ports; give --coupling-layout.")
    content = read_bytes(arguments.coupling_file, MAX_PATTERN_FILE_BYTES)
    return design.replace(coupling=read_coupling(content, arguments.coupling_file, design, layout).model_dump())


def _read(arguments: Namespace, layout_path: str | None) -> Inputs:
    design = load_design(arguments.design, encoding=arguments.encoding)
    design = design.replace(**_given(arguments, ("frequency_ghz", "spare_margin_db")))
    units = options_of(Units, arguments).model_copy(update={"frequency_ghz": design.frequency_ghz})
    read = read_layout(read_bytes(layout_path), units) if layout_path else None
    if arguments.element_file:
        element = read_element(read_bytes(arguments.element_file, MAX_PATTERN_FILE_BYTES), units)
        replaced = design.fed_by(read.layout.feed if read else None).element
        if isinstance(replaced, Mix):
            raise InputError(
                "--element-file gives one pattern, but the layout mixes feeds; list each in feeds instead."
            )
        design = design.replace(element=element.in_place_of(replaced.stated_diameter_wl).model_dump())
    if arguments.element_diameter_wl is not None:
        design = _with_diameter(design, arguments.element_diameter_wl)
    if arguments.coupling_file:
        design = _with_coupling(design, arguments, read.layout if read else None, units)
    if arguments.embedded_file:
        if not read or arguments.coupling_file:
            mend = "drop --coupling-file, which they hold" if read else "give it as --start, with --hold-positions"
            raise InputError(f"--embedded-file has the patterns of one layout; {mend}.")
        design = with_embedded(design, read.layout, arguments.embedded_file)
    elif design.embedded:
        raise InputError(
            f"The design rests on the embedded patterns in {design.embedded.name!r:.60}; give them as "
            "--embedded-file, or remove its field embedded."
        )
    mask = read_mask(read_bytes(arguments.mask_file), units) if arguments.mask_file else None
    if mask:
        first, *others = design.to_dict()["beams"]
        design = design.replace(beams=[first | mask.fields, *others])
    of_region = ""
    if arguments.region_file:
        design, of_region = _with_region(design, arguments.region_file, units)
    if arguments.element_file:
        of_element = f"Element: {element_summary(design.element, design.frequency_ghz)}"
    else:
        of_element = frequency_warning(design.element, design.frequency_ghz)
    is_simulated = arguments.coupling_file or arguments.embedded_file
    of_hardware = [f"{name}: {words}" for name, words in hardware_of(design).facts().items() if is_simulated]
    remarks = [of_element, *of_hardware, of_region, mask.note if mask else "", read.note if read else ""]
    return Inputs(design, read.layout if read else None, [each for each in remarks if each])


def _refuse_flags_without_a_file(arguments: Namespace, layout_path: str | None) -> None:
    if arguments.coupling_layout and not arguments.coupling_file:
        raise InputError(
            "--coupling-layout gives the ports of a file, and there is none; give --coupling-file, or drop it."
        )
    paths = vars(arguments) | {"layout": layout_path}
    if getattr(arguments, "far_field", None):
        paths["element_file"] = arguments.far_field  # it is read in the same way
    for name in _given(arguments, _READING_FLAGS):
        if not any(paths[file] for file in _READING_FLAGS[name]):
            files = " or ".join("--start" if file == "layout" else flag(file) for file in _READING_FLAGS[name])
            raise InputError(f"{flag(name)} says how to read a file, and there is none; give {files}, or drop it.")


def _content(inputs: Inputs) -> tuple[Design, str | None]:
    """All that a verdict can depend on. The frequency shows only where lengths are in millimetres."""
    design = inputs.design
    if design.show_lengths_in != "mm":
        design = design.model_copy(update={"frequency_ghz": None})
    return design, layout_csv(inputs.layout) if inputs.layout else None


def _idle_flags(arguments: Namespace, layout_path: str | None, inputs: Inputs) -> Iterator[str]:
    """Those without which the files read the same."""
    if getattr(arguments, "far_field", None):
        return
    writes_files = hasattr(arguments, "out")  # which hold the frequency
    for name in _given(arguments, _READING_FLAGS if writes_files else [*_READING_FLAGS, "frequency_ghz"]):
        with suppress(InputError):
            if _content(_read(Namespace(**vars(arguments) | {name: None}), layout_path)) == _content(inputs):
                yield f"{flag(name)} had no effect: the files read the same without it."


def read_inputs(arguments: Namespace, layout_path: str | None) -> Inputs:
    """Raises InputError."""
    _refuse_flags_without_a_file(arguments, layout_path)
    inputs = _read(arguments, layout_path)
    last = " ".join([*inputs.remarks[-1:], *_idle_flags(arguments, layout_path, inputs)])
    return inputs._replace(remarks=[*inputs.remarks[:-1], last] if last else [])
