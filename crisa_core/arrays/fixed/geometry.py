"""Elements that stay where they are, with free amplitudes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import cast

from ...model import Layout, Method, Result, SolverError
from ...model.geometry import Linear
from ...model.limits import MAX_FITTED_ELEMENTS
from ...numerics.workers import Mapper
from ...sources.basis import LineBasis
from ...sources.line import line_source
from ...sources.proof import even_line_bound_db, positions_bound_db
from ...sources.source import Source, SourceFamily
from ..protocol import Candidate, Geometry, Start
from .excitations import best_pencil, excitations_to_try
from .line_count import fewest_on_line
from .refined import needs_refining, refined_layouts


class FixedPositions(Geometry[Layout]):
    is_searched = False

    def is_quick_to_solve(self) -> bool:
        """A fit on a plane takes too long to repeat."""
        return self.design.is_line

    def unrefined_results(self, start: Start, elements: int | None, method: Method, mapper: Mapper) -> Iterator[Result]:
        """Each candidate is a long fit, and is made only if other excitations could do better than the last."""
        for candidate in self.candidates(start, elements, method):
            result = candidate.judged(self.design)
            yield result
            has_good_patterns = all(beam.meets for beam in result.report.beams)
            if result.report.meets or (has_good_patterns and self.placement.misplaces(result.layout)):
                return

    def as_layout(self, source: Source) -> Layout:
        return source.line()

    def final_advice(self, result: Result) -> str:
        if self.placement.misplaces(result.layout):
            return "No excitations can mend where the elements lie; change the geometry or the limit."
        return ""

    def own_guess(self, result: Result) -> str:
        """Nothing but the mask can bind, so there is only the remark."""
        return result.advice

    def candidates(self, start: Start, elements: int | None, method: Method) -> Iterator[Candidate[Layout]]:
        if needs_refining(self.design):
            yield from map(Candidate, refined_layouts(self.design))
            return
        x_wl, y_wl = self.design.arrangement.positions_wl()
        found = (Candidate(Layout.of(x_wl, y_wl, weights)) for weights in excitations_to_try(self.design, x_wl, y_wl))
        yield next(found)
        with suppress(SolverError):  # the first stands
            yield from found

    def margin_bound_db(self, beam: int) -> float | None:
        if needs_refining(self.design):
            return None
        x_wl, y_wl = self.design.arrangement.positions_wl()
        if self.design.beams[beam].is_single_direction() and len(x_wl) <= MAX_FITTED_ELEMENTS:
            return best_pencil(self.design, beam, x_wl, y_wl)[1]
        return positions_bound_db(self.design, beam, x_wl, y_wl)


class EvenLine(FixedPositions):
    """It has equivalent sources, and its count may be asked for."""

    @property
    def _line(self) -> Linear:
        return cast(Linear, self.design.geometry)

    def capacity(self) -> int:
        return min(MAX_FITTED_ELEMENTS, int(2 * self.placement.radius_wl / self._line.spacing_wl + 1e-9) + 1)

    def source(self, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
        return line_source(self.design, self.design.beams[beam], self._line.elements, self._line.spacing_wl)

    def is_own_source(self, layout: Layout) -> bool:
        return len(layout) <= self._line.elements

    def sources_of(self, layout: Layout) -> list[Source]:
        """An even line is its own source, whichever roots have been flipped."""
        if len(layout) != self._line.elements:
            return super().sources_of(layout)
        basis = LineBasis(len(layout), self._line.spacing_wl)
        order = layout.x_wl.argsort()
        beams = range(len(self.design.beams))
        return [Source(basis, basis.coefficients(layout.weights(beam)[order])) for beam in beams]

    def margin_bound_db(self, beam: int) -> float | None:
        if needs_refining(self.design):
            return None
        return even_line_bound_db(self.design, beam, self._line.elements, self._line.spacing_wl)

    def remark(self, result: Result) -> Result:
        if needs_refining(self.design) or (result.report.meets and len(self.design.beams) > 1):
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
