"""GRASP `.cut`: for each cut a title, the line V_INI V_INC V_NUM C ICOMP ICUT NCOMP, and V_NUM complex fields."""

import re
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from ...model import InputError, RealArray
from ...model.polarisation import basis, ludwig
from .samples import Block, Samples, number_rows, stated_ghz

_REAL = r"[-+]?[\d.,]+(?:[eEdD][-+]?\d+)?"
_HEAD = re.compile(rf"\s*{_REAL}\s+{_REAL}\s+\d{{1,7}}\s+{_REAL}\s+-?\d{{1,2}}\s+\d\s+[23]\s*")
_POLAR = 1
_CONICAL = 2
_TOTAL_POWER = 9
# By ICOMP. Those from 5 to 8 are ratios of two components.
_QUANTITIES = {
    1: "θ and φ fields",
    2: "right and left circular fields",
    3: "co- and cross-polar fields",
    4: "major and minor axes, summed in power",
    _TOTAL_POWER: "total field",
}


@dataclass(frozen=True)
class _Cut:
    line: int
    title: str
    head: RealArray
    rows: list[str]

    def samples(self) -> RealArray:
        """Rows of θ, φ, power, and the real and the imaginary part of each of two components."""
        start, step, count, fixed, components, kind, width = self.head
        where = f"The cut at line {self.line}"
        if abs(components) not in _QUANTITIES:
            raise InputError(f"{where} has ICOMP {components:g}, which gives no level; export it with ICOMP 1, 2 or 3.")
        if kind not in (_POLAR, _CONICAL):
            raise InputError(f"{where} has ICUT {kind:g}; export polar or conical cuts of the far field.")
        fields = number_rows("\n".join(self.rows), 2 * int(width), where, int(count))
        # A third component is radial, and radiates nothing. With ICOMP 9 the second is a ratio.
        power = (fields[:, : 2 if abs(components) == _TOTAL_POWER else 4] ** 2).sum(axis=1)
        angles = [start + step * np.arange(len(power)), np.full(len(power), fixed)]
        return np.array([*angles[:: 1 if kind == _POLAR else -1], power, *fields[:, :4].T])


def recognises(head: str) -> bool:
    """Whether a file that begins with this text is of this format."""
    lines = [line for line in head.split("\n") if line.strip()][:6]
    return any(_HEAD.fullmatch(line) and len(after.split()) in (4, 6) for line, after in pairwise(lines))


def _cuts(text: str) -> list[_Cut]:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    cuts = list[_Cut]()
    title = ""
    at = 0
    while at < len(lines):
        (number, line) = lines[at]
        at = at + 1
        if _HEAD.fullmatch(line):
            head = number_rows(line, 7, f"Line {number}")[0]
            cuts.append(_Cut(number, title, head, [row for _, row in lines[at : at + int(head[2])]]))
            title = ""
            at = at + int(head[2])
        elif title and cuts:
            raise InputError(f"Line {number} is not the head of a cut, so a count before it is wrong; export it again.")
        else:
            title = line
    return cuts


def _read(cuts: list[_Cut]) -> Samples:
    theta_deg, phi_deg, power, *parts = np.hstack([cut.samples() for cut in cuts])
    kind, *others = {abs(int(cut.head[4])) for cut in cuts}
    fields = np.column_stack(parts).view(complex)
    by_kind = {1: ludwig(fields[:, 0], fields[:, 1], phi_deg), 2: fields @ basis("rhcp").conj(), 3: fields}
    return Samples(theta_deg, phi_deg, power, _QUANTITIES[kind], xy=None if others else by_kind.get(kind), to_gain=1.0)


def blocks(text: str) -> list[Block]:
    """A set of cuts ends where a cut's fixed angle comes again, or its title names another frequency."""
    sets: list[list[_Cut]] = []
    seen: set[float] = set()
    for cut in _cuts(text):
        if not sets or cut.head[3] in seen or stated_ghz(cut.title) not in (None, stated_ghz(sets[-1][0].title)):
            sets.append([])
            seen.clear()
        sets[-1].append(cut)
        seen.add(cut.head[3])
    return [Block(partial(_read, cuts), stated_ghz(cuts[0].title)) for cuts in sets]
