"""The descents of one trial: a rough one that finds the shape, and finer ones that fit it to the mask."""

import numpy as np

from ...model import Design, Layout
from ...refine.model import Stage
from ..protocol import Aim, Candidate
from .model import FreeModel
from .sector import Sector

ROUGH_PER_LOBE = 3
_FINE_PER_LOBE = 6
_ROUGH = Stage(10, 500, 1e-3, None)
_MIDDLE = Stage(1, 400, 5e-4, None)
_FINE = Stage(0.12, 120, 3e-4, None)
# The stiffness of the placement in each. While it is soft, elements can squeeze past one another.
_SOFT = 3.0
_FIRM = 5.0
_STIFF = 8.0
_FIXING = Stage(1, 60, 5e-4, None)
_ESTIMATE = Stage(10, 80, 1e-3, None)
# The finer samples take about this much of the middle descent's slack.
_USUAL_LOSS = 0.003
# A candidate that is given up after the rough descent is marked down by this.
_ROUGH_FLATTERS = 0.03
# Lobes within this many nepers of a bound are sampled at their peaks, anew before each of so many descents.
NEAR_LOBES = 0.15
_FINE_ROUNDS = 4
# One descent takes no more work than this, unless that is fewer evaluations than this.
_MOST_WORK = 6000
_LEAST_EVALUATIONS = 60


class Descents:
    """Of one model in turn, with the work that they have taken."""

    def __init__(self, model: FreeModel) -> None:
        self.model = model
        self.work = 10.0

    def run(self, stage: Stage, stiffness: float, least_gain: float = -np.inf) -> float:
        """With this stiffness of the placement. Gives the gain."""
        model = self.model
        model.stiffness = stiffness
        model.evaluations = 0
        affordable = max(int(_MOST_WORK / model.work_per_evaluation), _LEAST_EVALUATIONS)
        gain = model.descend(stage._replace(evaluations=min(stage.evaluations, affordable)), least_gain)
        self.work += model.evaluations * model.work_per_evaluation
        return gain

    def fix_phases(self, bits: int, stage: Stage, least_gain: float) -> float:
        """As `Model.fix_phases`."""
        model = self.model
        model.evaluations = 0
        gain = model.fix_phases(bits, len(model.design.beams), stage, least_gain)
        self.work += model.evaluations * model.work_per_evaluation
        return gain

    def fit(self, stage: Stage, stiffness: float, *, to_the_end: bool) -> bool:
        """Whether it passes, with every near lobe sampled at its peak."""
        self.model.add_lobes(NEAR_LOBES)
        for _ in range(_FINE_ROUNDS):
            gain = self.run(stage, stiffness)
            self.model.add_lobes(NEAR_LOBES)
            self.work += 10 * self.model.work_per_evaluation
            if not to_the_end and (self.model.passes() or gain < 0):
                break
        return self.model.passes()


def refine_free(design: Design, sector: Sector, aim: Aim, *, is_settled: bool = False) -> Candidate[Layout]:
    """One that `is_settled` has been refined before, and skips the rough descent."""
    model = FreeModel(design, sector, aim, _FINE_PER_LOBE if is_settled else ROUGH_PER_LOBE)
    descents = Descents(model)
    passes = False
    slack = np.inf if is_settled else descents.run(_ROUGH, _SOFT, aim.least_slack)
    if slack > aim.least_slack:
        model.sample(_FINE_PER_LOBE)
        slack = descents.run(_MIDDLE, _FIRM, aim.least_slack)
        if (bits := design.conditions.phase_bits) and not model.is_real and slack > aim.least_slack:
            slack = descents.fix_phases(bits, _FIXING, aim.least_slack)
    else:
        slack -= _ROUGH_FLATTERS
    if slack > max(_USUAL_LOSS, aim.least_slack) or (aim.for_margin and slack > aim.least_slack):
        passes = descents.fit(_FINE, _STIFF, to_the_end=aim.for_margin)
    return Candidate(model.layout(), slack, passes, descents.work)


def rough_slack(design: Design, sector: Sector) -> float:
    """The slack after one short descent: an estimate, for the advice."""
    return Descents(FreeModel(design, sector, Aim(sector.elements), ROUGH_PER_LOBE)).run(_ESTIMATE, _SOFT)
