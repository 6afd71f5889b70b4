"""What the pipeline asks of a geometry."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, Literal, Self, TypeVar

import numpy as np
from numpy.random import Generator

from ..analysis.verdict import judge
from ..model import Design, InputError, Layout, Method, Result, Rings, on_shifter_grid
from ..model.limits import MAX_FITTED_ELEMENTS
from ..model.tuning import Tuning
from ..numerics.workers import Mapper
from ..refine.penalty import BACK_OFF
from ..requirements.compiled import requirements_of
from ..requirements.placement import Placement
from ..sources.common import CommonSource
from ..sources.equivalents import smoothest
from ..sources.proof import aperture_bound_db
from ..sources.source import Source, SourceFamily

_WORK_PER_FURTHER_BEAM = 1.7

# A source for each beam, all of one size.
Start = Sequence[SourceFamily]
# Fresh from a start; or from a parent: a new shape, its own less what it needs least, its own at another count,
# a small change, or none. A geometry that cannot prune resizes.
Move = Literal["fresh", "reshape", "prune", "resize", "retouch", "polish"]
# How far a candidate is from one that was refined.
Change = Literal["new", "slight", "none"]


@dataclass(frozen=True)
class Aim:
    """What one trial is for."""

    elements: int  # at most
    for_margin: bool = False  # see Penalty
    shrink: bool = False  # shed elements once there is slack to spare
    least_slack: float = -np.inf  # give up when this is out of reach
    most_slack: float = np.inf  # seek no more than this
    back_off: float = BACK_OFF  # see Penalty

    @property
    def may_give_up(self) -> bool:
        """Whether there is any slack under which a result is of no use."""
        return self.least_slack > -np.inf


Shape = TypeVar("Shape", Rings, Layout)


@dataclass(frozen=True, eq=False)
class Candidate(Generic[Shape]):
    """An array on its way to a verdict."""

    shape: Shape
    slack: float = -np.inf  # on its model's own samples, like `passes`
    passes: bool = False
    work: float = 0.0  # that the last step took
    calibration: float = 1.0  # of the geometry's cheap model, which descendants inherit
    change: Change = "new"

    @property
    def elements(self) -> int:
        """Its count. That of fractional rings is rounded."""
        return self.shape.elements if isinstance(self.shape, Rings) else len(self.shape)

    def layout(self) -> Layout:
        """Its elements, with their phases as they stand."""
        return self.shape.layout() if isinstance(self.shape, Rings) else self.shape

    def finished(self, design: Design) -> tuple[Layout, Rings | None]:
        """As it would be built. Phases that are not yet on the phase shifters' grid are rounded."""
        shape = self.shape
        if bits := design.conditions.phase_bits:
            shape = replace(shape, phase_deg=on_shifter_grid(shape.phase_deg, bits))
        rings = shape.referenced() if isinstance(shape, Rings) else None
        layout = rings.layout() if rings else Candidate(shape).layout()
        if design.mix:
            return layout, rings or layout.as_rings()
        return replace(layout, feed=design.feed), rings and replace(rings, feed=None)

    def judged(self, design: Design) -> Result:
        """As it would be built, with its verdict."""
        layout, rings = self.finished(design)
        return Result(layout, judge(design, layout), rings)

    def resembles(self, other: "Candidate[Shape]") -> bool:
        """Whether no ring or element is more than a third of a pitch from its fellow."""
        ours, theirs = (
            each.radius_wl if isinstance(each, Rings) else each.position_wl for each in (self.shape, other.shape)
        )
        return len(ours) == len(theirs) and np.abs(ours - theirs).max() < 0.3 * np.abs(ours).max() / len(ours) + 1e-9


class Geometry(ABC, Generic[Shape]):
    """Fixed positions need only `candidates`. A geometry that is searched has all the rest."""

    is_searched = True  # by the refined method
    loses_shapes = False  # whether a search may settle far from the best shape, and must guard against that
    finds_its_count = True  # whether a fresh start sheds what it can spare, or must be told its count
    follows_best_size = False  # whether a fresh start takes a source about as large as the best member
    patience = np.inf  # a search for the fewest ends after so many trials in a row have gained nothing
    has_own_phases = False  # whether every element has, so that new phases alone often mend an edit
    follows_sources = True  # whether a continuous source that misses is a sign that the array must
    holder = "a line holds"  # of elements, in a refusal

    def __init__(self, design: Design, tuning: Tuning) -> None:
        self.design = design
        self.given_tuning = tuning
        self.tuning = tuning  # a geometry may suit it to its own trials

    @property
    def placement(self) -> Placement:
        """The design's limits on positions and excitations."""
        return requirements_of(self.design).placement

    def work_share(self, *, is_quick: bool) -> float:
        """Of the search's usual budget. With more beams a trial costs more, and more are needed."""
        return 1 + _WORK_PER_FURTHER_BEAM * (len(self.design.beams) - 1)

    def with_design(self, design: Design) -> Self:
        """The same kind of geometry, for another design."""
        return type(self)(design, self.given_tuning)

    def with_tuning(self, tuning: Tuning) -> Self:
        """The same, with other budgets."""
        return type(self)(self.design, tuning)

    def is_quick_to_solve(self) -> bool:
        """Whether many changes to the design can be tried in turn."""
        return True

    def capacity(self) -> int:
        """The most elements that may be asked for; 0 if the count is not free."""
        return 0

    def refuse_count(self, elements: int) -> None:
        """Raises InputError unless so many elements may be asked for."""
        design = self.design
        if not (most := self.capacity()):
            raise InputError.of("elements", "does not apply to these fixed positions; change the geometry instead.")
        if design.is_line and elements > MAX_FITTED_ELEMENTS:
            complaint = f"is {elements}, past the limit of {MAX_FITTED_ELEMENTS} for a line; ask for fewer."
            raise InputError.of("elements", complaint)
        if elements > most:
            raise InputError.of(
                "elements",
                f"is {elements}, but {self.holder} only {most} at this spacing within "
                f"{design.aperture_radius_wl:g} λ; ask for fewer, or change the spacing or the radius.",
            )

    def source(self, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
        """The best continuous source of one beam. Without `persist` it may be only a quick start for a search."""
        raise InputError("Only rings and evenly spaced or sparse lines have equivalent sources; choose one of those.")

    def sources_of(self, layout: Layout) -> list[Source]:
        """A continuous source for each beam, to show beside a layout whose own is not known."""
        beams = range(len(self.design.beams))
        return [smoothest(self.source(beam, self.design.aperture_radius_wl), 1)[0] for beam in beams]

    def common_sources(self) -> list[CommonSource]:
        """The best sources of several beams with one amplitude, if this geometry follows such sources."""
        return []

    def as_layout(self, source: Source) -> Layout | None:
        """The layout that a source already is, if it needs no taper."""
        return None

    def is_own_source(self, layout: Layout) -> bool:
        """Whether a layout's excitations are themselves a source, whose roots can be flipped."""
        return False

    def starts(self) -> Sequence[Start]:
        """Sources worth following, from the smallest up."""
        return [()]

    @abstractmethod
    def candidates(self, start: Start, elements: int | None, method: Method) -> Iterable[Candidate[Shape]]:
        """Arrays straight from the sources, with no search."""

    def unrefined_results(self, start: Start, elements: int | None, method: Method, mapper: Mapper) -> Iterable[Result]:
        """`candidates`, each with its verdict."""
        return mapper(partial(Candidate.judged, design=self.design), self.candidates(start, elements, method))

    def can_adopt(self, layout: Layout) -> bool:
        """Whether `adopt` takes this layout."""
        return True

    def adopt(self, layout: Layout) -> Candidate[Shape]:
        """The nearest array that fits, to search on from. Raises InputError."""
        raise NotImplementedError

    def propose(self, move: Move, parent: Start | Candidate[Shape], aim: Aim, rng: Generator) -> Candidate[Shape]:
        """A random array to refine. One whose slack is known to be under the aim's least is dropped."""
        raise NotImplementedError

    def refine(self, candidate: Candidate[Shape], aim: Aim) -> Candidate[Shape]:
        """The nearby array of most slack, with the same count."""
        raise NotImplementedError

    def simpler(self, *, is_long: bool) -> "Geometry[Any] | None":
        """The geometry of an easier problem, whose layouts are good starts for this one."""
        return None

    def has_quicker_starts(self, layout: Layout) -> bool:
        """Whether a short search gains more from its own fresh starts than from this inherited layout."""
        return False

    def inherit(self, result: Result) -> Layout | None:
        """A start from the simpler geometry's result, if it is of any use."""
        return result.layout

    def slack_near(self, candidate: Candidate[Shape], elements: int) -> float:
        """An estimate of the slack near a candidate, with up to so many elements."""
        return self.refine(candidate, Aim(elements)).slack

    def margin_bound_db(self, beam: int) -> float | None:
        """No layout has more margin than this, if it is under the spare margin. None if that cannot be worked out."""
        return aperture_bound_db(self.design, beam)

    def remark(self, result: Result) -> Result:
        """The result with any advice that only this geometry can give, whether it meets or not."""
        return result

    def final_advice(self, result: Result) -> str:
        """Why a result misses, if that is plain and nothing more need be worked out."""
        return ""

    def own_guess(self, result: Result) -> str | None:
        """Why a result most likely misses, if this geometry knows better than the usual guesses."""
        return None
