"""Elements that stay where they are, with free amplitudes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import cast

from ...model import Layout, Method, Result, SolverError
from ...model.geometry import Linear
from ...model.limits import MAX_FREE_ELEMENTS
from ...sources.line import line_source
from ...sources.proof import even_line_bound_db, positions_bound_db
from ...sources.source import SourceFamily
from ..protocol import Candidate, Geometry, Start
from .excitations import best_pencil, candidates
from .line_count import fewest_on_line


class FixedPositions(Geometry[Layout]):
    def candidates(self, start: Start, elements: int | None, method: Method) -> Iterator[Candidate[Layout]]:
        x_wl, y_wl = self.design.arrangement.positions_wl()
        found = (Candidate(Layout.of(x_wl, y_wl, weights)) for weights in candidates(self.design, x_wl, y_wl))
        yield next(found)
        with suppress(SolverError):  # the first stands
            yield from found

    def margin_bound_db(self, beam: int) -> float | None:
        x_wl, y_wl = self.design.arrangement.positions_wl()
        if self.design.beams[beam].is_single_direction() and len(x_wl) <= MAX_FREE_ELEMENTS:
            return best_pencil(self.design, beam, x_wl, y_wl)[1]
        return positions_bound_db(self.design, beam, x_wl, y_wl)


class EvenLine(FixedPositions):
    """It has equivalent sources, and its count may be asked for."""

    @property
    def _line(self) -> Linear:
        return cast(Linear, self.design.geometry)

    def capacity(self) -> int:
        return min(MAX_FREE_ELEMENTS, int(2 * self.placement.radius_wl / self._line.spacing_wl + 1e-9) + 1)

    def source(self, beam: int, radius_wl: float) -> SourceFamily:
        return line_source(self.design, self.design.beams[beam], self._line.elements, self._line.spacing_wl)

    def margin_bound_db(self, beam: int) -> float:
        return even_line_bound_db(self.design, beam, self._line.elements, self._line.spacing_wl)

    def remark(self, result: Result) -> Result:
        if result.report.meets and len(self.design.beams) > 1:
            return result
        fewest = fewest_on_line(self.design, self._line.spacing_wl, self.capacity())
        if result.report.meets:
            # The hunt over counts may step past this line, which is known to meet.
            fewest = min(fewest or len(result.layout), len(result.layout))
        if fewest is None:
            is_fitted = self.design.conditions.has_errors or self.design.conditions.phase_bits
            size = "" if is_fitted else f" of up to {self.capacity()} elements"
            advice = f"No line{size} at this spacing was found to meet the design."
        elif len(self.design.beams) > 1:
            advice = f"Each beam on its own can be met with {fewest} elements; together they may need more."
        else:
            advice = f"The fewest found to meet the design is {fewest}."
        return replace(result, advice=advice, fewest_elements=fewest)
