"""An array that has a pattern for each of its ports. Those hold its coupling, so its drives radiate as they are."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...model import ComplexArray, Design, InputError, Layout, PortPatterns, RealArray, power_db
from .like import Hardware, refuse_other_frequency

_SAME_PLACE_WL = 0.01


def refuse_other_positions(simulated_wl: ComplexArray, layout: Layout) -> None:
    """Raises InputError unless the layout is the array that was simulated, about any origin."""
    if len(simulated_wl) == 1 < len(layout):
        raise InputError(
            f"That is one pattern, but the layout has {len(layout)} elements; simulate each port in turn, as the deck "
            "for embedded patterns does."
        )
    if len(simulated_wl) != len(layout):
        raise InputError(
            f"The embedded patterns are of {len(simulated_wl)} ports, but the layout has {len(layout)} elements; "
            "use the layout that was simulated, or simulate this one."
        )
    apart_wl = simulated_wl - layout.position_wl
    apart_wl = np.abs(apart_wl - np.median(apart_wl.real) - 1j * np.median(apart_wl.imag))
    if apart_wl.max() > _SAME_PLACE_WL:
        raise InputError(
            f"Element {layout.numbers[apart_wl.argmax()]} lies {apart_wl.max():.3g} λ from its port in the embedded "
            "patterns; use the layout that was simulated, in the order of its ports, or simulate this one."
        )


@dataclass(frozen=True)
class EmbeddedPorts(Hardware):
    patterns: PortPatterns  # they are its element too

    is_simulated = True
    has_groups = True
    losses = ("what the ports reflect or the array absorbs",)

    def mismatch_db(self, layout: Layout, drives: ComplexArray, ratio: float) -> RealArray | float:
        radiated = (drives.conj() * (self.patterns.at_frequency(ratio).overlaps @ drives)).sum(axis=0).real
        return power_db((np.abs(drives) ** 2).sum(axis=0)) - power_db(radiated)

    def refuse_design(self, design: Design) -> None:
        remedy = "remove them and simulate this frequency"
        refuse_other_frequency(design, self.patterns.tables.frequency_ghz, "the embedded patterns are", remedy)

    def refuse_layout(self, design: Design, layout: Layout) -> None:
        refuse_other_positions(self.patterns.ratio * self.patterns.tables.position_wl, layout)

    def facts(self) -> dict[str, str]:
        return {"Embedded patterns": self.patterns.in_words()}

    def standing_assumptions(self) -> Iterator[str]:
        yield from ()

    def assumptions(self, design: Design, layout: Layout) -> Iterator[str]:
        tables = self.patterns.tables
        yield f"The pattern is the sum of the embedded patterns of {len(layout)} ports, which hold their coupling."
        yield from tables.assumed
        if design.conditions.half_band > min(1 - tables.ratios[0], tables.ratios[-1] - 1) + 1e-6:
            yield "The patterns were not simulated at the band's ends, so the nearest frequency's are taken to hold."
