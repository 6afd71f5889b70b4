"""CST's far-field text export, and its far-field source, `.ffs`."""

import re
from functools import partial

import numpy as np

from ...model import ComplexArray, InputError, RealArray
from ...model.polarisation import ludwig
from .samples import BOTH_POLARISATIONS, Block, Samples, from_db, number, number_rows

_HEADER = re.compile(r"^.{0,40}\[deg\.?\s*\].{0,40}\[deg\.?\s*\]\s*Abs\(.*\].*$", re.MULTILINE | re.IGNORECASE)
_HEADING = re.compile(r"([^\[\]]+)\[([^\]]*)\]")
_RULE = re.compile(r"^[ \t]*-{5,}[ \t]*$", re.MULTILINE)
_POWERS = {"dir": "directivity", "gain": "gain", "grlz": "realised gain", "p": "power"}
_FIELDS = {"e": "E field", "v": "E field", "h": "H field"}
# Its circular and its co- and cross-polar components depend on settings that the export does not state.
_PAIRS = ("theta", "phi"), ("horiz", "verti")
_COUNTS = re.compile(r"\n[ \t]*(\d{1,7})[ \t]+(\d{1,7})[ \t]*(?=\n)")


def recognises_text(head: str) -> bool:
    """Whether a file that begins so is an exported far-field table."""
    return bool(_HEADER.search(head))


def _fields(names: tuple[str, ...], rows: RealArray, powers: list[RealArray]) -> ComplexArray | None:
    """Ludwig's x and y, if the export has two known components with their phases."""
    phases = {name[6:].strip(".)"): rows[:, index] for index, name in enumerate(names) if name.startswith("phase(")}
    if len(powers) != 2 or tuple(phases) not in _PAIRS or not np.any(list(phases.values())):
        return None
    first, second = np.sqrt(powers) * np.exp(1j * np.radians(list(phases.values())))
    if tuple(phases) == ("theta", "phi"):
        return ludwig(first, second, rows[:, 1])
    return np.column_stack([first, second])


def _read_text(header: str, body: str) -> Samples:
    names, units = zip(
        *(("".join(part.split()).lower() for part in each) for each in _HEADING.findall(header)), strict=True
    )
    if [name.strip('#"') for name in names[:2]] != ["theta", "phi"]:
        raise InputError("The CST export is not in Theta and Phi; export it with spherical or Ludwig 3 axes.")
    sizes = [index for index, name in enumerate(names) if name.startswith("abs(")]
    kind = names[sizes[0]][4:].strip(".)")
    if kind not in _POWERS | _FIELDS:
        raise InputError(
            f"The CST export holds {kind!r:.20}, which is no pattern; export directivity, gain or E field."
        )
    rows = number_rows(_RULE.sub("", body[:1000]) + body[1000:], len(names), "The CST export")
    total, *parts = (
        from_db(rows[:, index]) if "db" in units[index] else np.abs(rows[:, index]) ** (2 if kind in _FIELDS else 1)
        for index in sizes
    )
    quantity = (_POWERS | _FIELDS)[kind]
    if (xy := _fields(names, rows, parts)) is not None:
        return Samples(rows[:, 0], rows[:, 1], np.sum(parts, axis=0), f"{quantity}, both components", xy=xy)
    # Some programs that write this format leave the total at zero.
    if parts and not rows[:, sizes[0]].any():
        return Samples(rows[:, 0], rows[:, 1], np.sum(parts, axis=0), f"{quantity}, its two components summed in power")
    return Samples(rows[:, 0], rows[:, 1], total, f"{quantity}, {BOTH_POLARISATIONS}")


def text_blocks(text: str) -> list[Block]:
    """Each curve that was on show has a header of its own. The file names no frequency."""
    header = next(_HEADER.finditer(text))[0]
    return [Block(partial(_read_text, header, body)) for body in text.split(header)[1:]]


def recognises_source(head: str) -> bool:
    """Whether a file that begins so is a far-field source."""
    return bool(re.search(r"CST Farfield Source|#phi samples", head, re.IGNORECASE))


def _read_source(body: str, count: int) -> Samples:
    rows = number_rows(body, 6, "The far-field source", count)
    return Samples.of_fields(rows[:, 1], rows[:, 0], rows[:, 2:])


def source_blocks(text: str) -> list[Block]:
    """The head ends with three powers and the frequency for each pattern. Each pattern starts with its two counts."""
    head, *parts = _COUNTS.split(text)
    lines = [line for line in head.split("\n") if line.strip() and not line.lstrip().startswith("//")]
    if any("multipole" in line.lower() for line in lines):
        raise InputError("The far-field source holds multipoles; export it with the data type Farfield.")
    if not parts:
        raise InputError("The far-field source has no line with its counts of φ and θ; export it again.")
    vectors = [index for index, line in enumerate(lines) if len(line.split()) == 3]
    stated = lines[vectors[-1] + 1 :][3::4] if vectors else []
    patterns = list(zip(parts[::3], parts[1::3], parts[2::3], strict=True))
    if stated and len(stated) != len(patterns):
        raise InputError(
            f"The far-field source states {len(stated)} frequencies but holds {len(patterns)}; export it again."
        )
    frequencies_ghz = [number(line, "The list of frequencies") / 1e9 for line in stated] or [0.0] * len(patterns)
    return [
        Block(partial(_read_source, body, int(phis) * int(thetas)), frequency_ghz if frequency_ghz > 0 else None)
        for (phis, thetas, body), frequency_ghz in zip(patterns, frequencies_ghz, strict=True)
    ]
