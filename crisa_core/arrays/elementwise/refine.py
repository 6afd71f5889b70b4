"""The descents of one trial: rough ones that find the shape, and finer ones that fit it to the bounds."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Design, Layout
from ...refine.model import Stage
from ..protocol import Aim, Candidate, Change
from .model import ElementModel
from .parametrisation import Parametrisation
from .starters import FromOptics

ROUGH_PER_LOBE = 3
_FINE_PER_LOBE = 5
# Lobes within this many nepers of a bound are sampled at their peaks, anew before each of so many fine descents.
_NEAR_LOBES = 0.15
_FINE_ROUNDS = 4
# One descent takes no more work than this, unless that is fewer evaluations than this.
_MOST_WORK = 6000
_LEAST_EVALUATIONS = 60
# A first descent that is not the last rough one may understate the slack by this much.
_LOOSE_DOUBT = 0.03
_LOOSE_TOLERANCE = 0.005


class Descent(NamedTuple):
    reward: float  # as in `Stage`
    evaluations: int
    tolerance: float
    stiffness: float  # of the spacing. While it is soft, elements can squeeze past one another.


class Schedule(NamedTuple):
    rough: tuple[Descent, ...]
    middle: Descent
    fine: Descent
    headroom: float  # as in `ElementModel`
    rough_flatters: float  # the rough descents overstate the slack by about this much
    least_to_refine: float  # with less slack than this, that estimate is good enough
    least_to_fit: float  # with less slack after the middle descent, the fine ones cannot pass
    tightening: float = 1.0  # each fine descent has this share of the reward of the last
    ample_slack: float = np.inf  # a descent that starts with more need not converge


# Thousands of sidelobes pull against the reward, and the elements have room.
FOR_SIDELOBES = Schedule(
    rough=(Descent(10, 500, 1e-3, 3),),
    middle=Descent(1, 400, 5e-4, 5),
    fine=Descent(0.12, 120, 3e-4, 8),
    headroom=1.04,
    rough_flatters=0.03,
    least_to_refine=-np.inf,
    least_to_fit=0.003,
)
# A good array has a tightly packed core, which a firm spacing would jam, and a few elements far outside it.
FOR_COVERAGE = Schedule(
    rough=(Descent(2, 300, 1e-3, 0.3), Descent(1, 900, 2e-4, 1)),
    middle=Descent(0.2, 250, 2e-4, 2),
    fine=Descent(0.03, 150, 1e-4, 3),
    headroom=1.15,
    rough_flatters=0.011,
    least_to_refine=-0.006,
    least_to_fit=0.001,
)
# Beams that are on at once have so many rows that each weighs little, and a descent is dear.
FOR_PAYLOAD = FOR_COVERAGE._replace(
    middle=Descent(0.2, 250, 2e-4, 0.7),
    fine=Descent(0.05, 300, 5e-5, 1),
    rough_flatters=0.005,
    least_to_refine=-0.003,
    least_to_fit=0.0,
    tightening=0.3,
    ample_slack=0.04,
)


def schedule_for(design: Design) -> Schedule:
    """Regions, mixed feeds and coupling all make an array crowd."""
    if design.shared_beams:
        return FOR_PAYLOAD
    return FOR_COVERAGE if design.has_regions or design.mix or design.coupling else FOR_SIDELOBES


class Refinement:
    """Of one layout, with the work that it has taken."""

    def __init__(self, design: Design, parametrise: Callable[[Layout], Parametrisation], aim: Aim) -> None:
        self._design = design
        self._parametrise = parametrise
        self._aim = aim
        self._schedule = schedule_for(design)
        self._work = 0.0
        self._gain = 0.0  # of the last descent

    def _begin(self, layout: Layout, per_lobe: float, *, carries_steering: bool = True) -> None:
        parametrisation = self._parametrise(layout)
        if carries_steering and self._design.shared_beams and not parametrisation.is_held:
            parametrisation = replace(parametrisation, steering=np.array(FromOptics(self._design).beam_centres()))
        self._model = ElementModel(self._design, parametrisation, self._aim, per_lobe, self._schedule.headroom)
        self._work += 10 * self._model.work_per_evaluation

    def _descend(self, descent: Descent, least_gain: float = -np.inf, bits: int | None = None) -> float:
        """Gives the gain. With `bits`, it fixes the phases on the phase shifters' grid as it goes."""
        model = self._model
        model.stiffness = descent.stiffness
        model.evaluations = 0
        affordable = max(int(_MOST_WORK / model.work_per_evaluation), _LEAST_EVALUATIONS)
        tolerance = _LOOSE_TOLERANCE if self._gain > self._schedule.ample_slack else descent.tolerance
        stage = Stage(descent.reward, min(descent.evaluations, affordable), tolerance, None)
        if bits:
            gain = model.fix_phases(bits, len(self._design.beams), stage, least_gain)
        else:
            gain = model.descend(stage, least_gain)
        self._work += model.evaluations * model.work_per_evaluation
        self._gain = 0.0 if self._aim.for_margin else gain
        return gain

    def _shape(self, layout: Layout, *, is_new: bool) -> float:
        """The rough descents, which give an estimate of the slack."""
        *loose, last = self._schedule.rough
        least_slack = self._aim.least_slack
        self._begin(layout, ROUGH_PER_LOBE)
        for descent in loose if is_new else ():
            if (slack := self._descend(descent, least_slack - _LOOSE_DOUBT)) < least_slack - _LOOSE_DOUBT:
                return slack
            # A model lets its elements spread only a little, so a new one takes over.
            self._begin(self._model.layout_as_it_stands(), ROUGH_PER_LOBE)
        return self._descend(last, least_slack)

    def _fit(self) -> bool:
        """Whether it passes, with every near lobe sampled at its peak."""
        model = self._model
        model.add_lobes(_NEAR_LOBES)
        fine = self._schedule.fine
        for done in range(_FINE_ROUNDS // 2 if self._aim.for_margin else _FINE_ROUNDS):
            gain = self._descend(fine._replace(reward=fine.reward * self._schedule.tightening**done))
            model.add_lobes(_NEAR_LOBES)
            self._work += 10 * model.work_per_evaluation
            if not self._aim.for_margin and (model.passes() or gain < 0):
                break
        return model.passes()

    def sketched(self, layout: Layout) -> Candidate[Layout]:
        """After one short descent, which finds the shape but does not fit it."""
        self._begin(layout, ROUGH_PER_LOBE)
        slack = self._descend(self._schedule.rough[-1]._replace(evaluations=150, tolerance=3e-3))
        return Candidate(self._model.layout(), slack, work=self._work)

    def refined(self, layout: Layout, change: Change = "new") -> Candidate[Layout]:
        """The nearby array of most slack. The less that a layout has changed, the more rough descents it skips."""
        aim = self._aim
        schedule = self._schedule
        if change == "none":
            self._begin(layout, _FINE_PER_LOBE)
        else:
            rough = self._shape(layout, is_new=change == "new")
            slack = rough - schedule.rough_flatters
            if rough < aim.least_slack or (slack < schedule.least_to_refine and not aim.for_margin):
                return Candidate(self._model.layout(), slack, False, self._work, change="none")
        self._model.sample(_FINE_PER_LOBE)
        self._model.add_lobes(_NEAR_LOBES)
        slack = self._descend(schedule.middle, aim.least_slack)
        bits = self._design.conditions.phase_bits
        if bits and len(self._model.parametrisation.phase_group) and slack > aim.least_slack:
            if self._model.parametrisation.steering is not None:  # it is the whole phase that must lie on the grid
                self._begin(self._model.layout_as_it_stands(), _FINE_PER_LOBE, carries_steering=False)
                self._model.add_lobes(_NEAR_LOBES)
            slack = self._descend(schedule.middle._replace(evaluations=70), aim.least_slack, bits)
        may_pass = slack > aim.least_slack and (aim.for_margin or slack > schedule.least_to_fit)
        passes = may_pass and self._fit()
        return Candidate(self._model.layout(), slack, passes, self._work, change="none")
