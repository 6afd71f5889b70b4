"""Recognises a pattern file by its content, and reads the pattern that the design needs."""

import re
from typing import NamedTuple

import numpy as np

from ...model import AmbiguousInput, Gridded, InputError, Tabulated, validated
from ...model.limits import MAX_PATTERN_FILE_BYTES
from ..columns import Units
from ..text import plain_text
from . import cst, feko, grasp, hfss, msi, nec, nsma
from .axes import facing_forwards
from .hemisphere import Hemisphere, hemisphere
from .plain import table_blocks
from .samples import Block
from .thinning import element_fields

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


def _blocks(text: str, units: Units) -> tuple[str, list[Block]]:
    head = text[:_HEAD_CHARACTERS]
    for name, recognises, blocks in _FORMATS:
        if recognises(head):
            return name, blocks(text)
    for mark, refusal in _NOT_READ.items():
        if re.search(mark, head, re.MULTILINE):
            raise InputError(refusal)
    return table_blocks(text, units)


def _at_frequency(blocks: list[Block], units: Units) -> list[Block]:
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


class ReadPattern(NamedTuple):
    pattern: Hemisphere
    origin: str  # the format and the quantity
    assumed: list[str]
    frequency_ghz: float | None


def read_pattern(content: bytes, units: Units) -> ReadPattern:
    """Over the front half-space, with its peak at 0 dB. Raises InputError, or AmbiguousInput."""
    name, blocks = _blocks(plain_text(content, units.sheet, MAX_PATTERN_FILE_BYTES), units)
    blocks = _at_frequency(blocks, units)
    # GRASP's sets have no names to choose by, and the first is the one that was asked for first.
    number = 1 if len(blocks) == 1 else units.pattern_set or (1 if name == _GRASP else 0)
    if not 1 <= number <= len(blocks):
        choices = {str(at): each.label[:60] or f"set {at}" for at, each in enumerate(blocks, start=1)}
        raise AmbiguousInput(
            f"The file has {len(blocks)} patterns that no frequency tells apart", "pattern_set", choices
        )
    block = blocks[number - 1]
    samples = facing_forwards(block.read(), units)
    pattern = hemisphere(samples)
    which = ""
    if len(blocks) > 1:
        if name == _GRASP:
            which = f"The element's file has {len(blocks)} sets of cuts, and set {number} is used."
        name += f", set {number} of {len(blocks)}"
    frequency_ghz = block.frequency_ghz and float(f"{block.frequency_ghz:.9g}")
    return ReadPattern(
        pattern, f"{name}; {samples.quantity}", list(filter(None, [which, *pattern.assumed])), frequency_ghz
    )


def read_element(content: bytes, units: Units) -> Tabulated | Gridded:
    """`read_pattern`, thinned to what a design can hold. Raises InputError, or AmbiguousInput."""
    read = read_pattern(content, units)
    fields, remark = element_fields(read.pattern)
    assumed = " ".join(filter(None, [*read.assumed, remark])) or None
    fields |= {"origin": read.origin, "assumed": assumed, "frequency_ghz": read.frequency_ghz}
    return (
        validated(Gridded, fields, "element") if fields["kind"] == "grid" else validated(Tabulated, fields, "element")
    )
