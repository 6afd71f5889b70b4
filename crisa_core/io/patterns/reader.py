"""Recognises a pattern file by its content, and reads the pattern that the design needs."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from pydantic import RootModel

from ...model import AmbiguousInput, InputError, validated
from ...model.imported import MAX_OTHER_FREQUENCIES, FromFile
from ...model.limits import MAX_PATTERN_FILE_BYTES
from ..columns import Units
from ..text import plain_text
from . import cst, feko, grasp, hfss, msi, nec, nsma
from .axes import facing_forwards
from .hemisphere import Hemisphere, hemisphere
from .plain import table_blocks
from .polarised import polarised_fields
from .samples import Block, Samples
from .thinning import behind_field, element_fields

_GRASP = "GRASP cuts"
# (name, whether the head of a file is in this format, its patterns)
_FORMATS = (
    ("FEKO far field", feko.recognises, feko.blocks),
    ("CST far-field source", cst.recognises_source, cst.source_blocks),
    ("CST far-field text", cst.recognises_text, cst.text_blocks),
    ("NEC output", nec.recognises, nec.blocks),
    ("NSMA", nsma.recognises, nsma.blocks),
    ("MSI", msi.recognises, msi.blocks),
    ("HFSS far-field data", hfss.recognises, hfss.blocks),
    (_GRASP, grasp.recognises, grasp.blocks),
)
_NOT_READ = {
    r"^\+\+\+\+": "The file is a GRASP grid; export polar cuts as a .cut file.",
    r"^GW[\s\d](?s:.*)^GE\b": "The file is NEC's input; run it, and load the output.",
    r"\x00": "The file is not text; export the far field as text.",
    r"\A\s*[{<]": "The file is JSON or XML; export the far field as text.",
}
_HEAD_CHARACTERS = 20_000
SAME_FREQUENCY = 1e-3
_WIDEST_HALF_BAND = 0.5


def blocks_of(content: bytes, units: Units, most_bytes: int = MAX_PATTERN_FILE_BYTES) -> tuple[str, list[Block]]:
    """(the name of a file's format, its patterns). Raises InputError."""
    text = plain_text(content, units.sheet, most_bytes)
    head = text[:_HEAD_CHARACTERS]
    for name, recognises, blocks in _FORMATS:
        if recognises(head):
            return name, blocks(text)
    for mark, refusal in _NOT_READ.items():
        if re.search(mark, head, re.MULTILINE):
            raise InputError(refusal)
    return table_blocks(text, units)


def at_frequency(blocks: list[Block], units: Units) -> list[Block]:
    """Those at the frequency that is wanted, if there are several. Raises AmbiguousInput."""
    held_ghz = np.unique([each.frequency_ghz for each in blocks if each.frequency_ghz])
    if len(held_ghz) < 2:
        return blocks
    if wanted_ghz := units.pattern_ghz or units.frequency_ghz:
        nearest_ghz = held_ghz[np.abs(held_ghz - wanted_ghz).argmin()]
        if abs(nearest_ghz / wanted_ghz - 1) <= SAME_FREQUENCY:
            return [each for each in blocks if each.frequency_ghz == nearest_ghz]
    lack = f"none is {wanted_ghz:g} GHz" if wanted_ghz else "the design has no frequency_ghz"
    choices = {f"{each:.9g}": f"{each:.9g} GHz" for each in held_ghz}
    raise AmbiguousInput(f"The file has patterns at {len(held_ghz)} frequencies, and {lack}", "pattern_ghz", choices)


def band_ghz(held_ghz: Iterable[float | None], own_ghz: float | None, most: int) -> list[float]:
    """So many of a file's other frequencies, to either side of one: the nearest, the farthest, and some between."""
    kept = set()
    for side in (-1, 1) if own_ghz else ():
        apart = {each: side * (each / (own_ghz or 1) - 1) for each in held_ghz if each}
        near = sorted((each for each in apart if 0 < apart[each] <= _WIDEST_HALF_BAND), key=apart.__getitem__)
        steps = np.geomspace(1, len(near), most // 2) if len(near) > most // 2 else 1 + np.arange(len(near))
        kept |= {near[round(step) - 1] for step in steps}
    return sorted(kept)


class ReadPattern(NamedTuple):
    pattern: Hemisphere
    samples: Samples
    origin: str  # the format and the quantity
    assumed: list[str]
    frequency_ghz: float | None


def _read(block: Block, name: str, units: Units, which: str = "") -> ReadPattern:
    samples = facing_forwards(block.read(), units)
    pattern = hemisphere(samples)
    frequency_ghz = block.frequency_ghz and float(f"{block.frequency_ghz:.9g}")
    assumed = list(filter(None, [which, *pattern.assumed]))
    return ReadPattern(pattern, samples, f"{name}; {samples.quantity}", assumed, frequency_ghz)


def read_patterns(content: bytes, units: Units) -> Iterator[ReadPattern]:
    """That at the design's frequency, and then the like of it at some others. Raises InputError, or AmbiguousInput."""
    name, every_block = blocks_of(content, units)
    blocks = at_frequency(every_block, units)
    # GRASP's sets have no names to choose by, and the first is the one that was asked for first.
    number = 1 if len(blocks) == 1 else units.pattern_set or (1 if name == _GRASP else 0)
    if not 1 <= number <= len(blocks):
        choices = {str(at): each.label[:60] or f"set {at}" for at, each in enumerate(blocks, start=1)}
        raise AmbiguousInput(
            f"The file has {len(blocks)} patterns that no frequency tells apart", "pattern_set", choices
        )
    which = ""
    if len(blocks) > 1:
        if name == _GRASP:
            which = f"The element's file has {len(blocks)} sets of cuts, and set {number} is used."
        name += f", set {number} of {len(blocks)}"
    yield _read(blocks[number - 1], name, units, which)
    held_ghz = {each.frequency_ghz for each in every_block}
    for other_ghz in band_ghz(held_ghz, blocks[0].frequency_ghz, MAX_OTHER_FREQUENCIES):
        if len(others := [each for each in every_block if each.frequency_ghz == other_ghz]) == len(blocks):
            # A frequency that cannot be read is left out. The verdict says which ones it has.
            with suppress(InputError):
                yield _read(others[number - 1], name, units)


def _fields(read: ReadPattern, *, has_phase: bool = True) -> tuple[dict[str, Any], list[str]]:
    """(those of an element at one frequency, remarks on them)."""
    fields, remark = polarised_fields(read.samples, read.pattern) if has_phase else (None, "")
    remarks = [remark]
    if fields is None:
        fields, remark = element_fields(read.pattern)
        remarks.append(remark)
    return fields | behind_field(read.pattern) | {"frequency_ghz": read.frequency_ghz}, remarks


def read_element(content: bytes, units: Units) -> FromFile:
    """A file's pattern, thinned to what a design can hold. Raises InputError, or AmbiguousInput."""
    read, *others = read_patterns(content, units)
    fields, remarks = _fields(read)
    has_phase = fields["kind"] == "polarised"
    band = [_fields(each, has_phase=has_phase)[0] for each in others]
    fields["band"] = [each for each in band if (each["kind"] == "polarised") == has_phase] or None
    fields |= {"origin": read.origin, "assumed": " ".join(filter(None, [*read.assumed, *remarks])) or None}
    return validated(RootModel[FromFile], fields, "element").root
