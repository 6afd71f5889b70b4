"""The descents of one trial for regions.

A good array has a tightly packed core, which a firm spacing would jam. So the spacing starts very soft, and the
elements squeeze past one another before it firms up.
"""

from collections.abc import Callable

from ...model import Layout
from ...refine.model import Stage
from ..free.refine import NEAR_LOBES, Descents
from ..protocol import Aim, Candidate
from .models import ContouredModel

# From a layout and the samples for each lobe.
ModelFor = Callable[[Layout, float], ContouredModel]

_ROUGH_PER_LOBE = 3
_FINE_PER_LOBE = 5
# Each descent, with the stiffness of its placement.
_LOOSE = Stage(2, 400, 1e-3, None), 0.3
_ROUGH = Stage(1, 400, 3e-4, None), 1.0
_FIRM = Stage(1, 150, 1e-3, None), 3.0
_MIDDLE = Stage(0.2, 250, 2e-4, None), 2.0
_FINE = Stage(0.03, 150, 1e-4, None), 3.0
_FIXING = Stage(0.2, 80, 2e-4, None)
_SKETCH = Stage(2, 200, 3e-3, None), 1.0
# The loose descent may understate the slack by this much, and the rough one overstates it by about this much.
_LOOSE_DOUBT = 0.03
_ROUGH_FLATTERS = 0.008
# With less slack than this after the middle descent, the fine ones cannot pass.
_LEAST_TO_FIT = 0.001


def _shaped(model_for: ModelFor, layout: Layout, aim: Aim, *, is_loose: bool) -> tuple[Descents, float]:
    """After the rough descents, with their gain."""
    descents = Descents(model_for(layout, _ROUGH_PER_LOBE))
    if not is_loose:
        return descents, descents.run(*_FIRM, aim.least_slack) - _ROUGH_FLATTERS
    slack = descents.run(*_LOOSE, aim.least_slack - _LOOSE_DOUBT)
    if slack > aim.least_slack - _LOOSE_DOUBT:
        # A model lets its elements spread only a little, so a new one takes over.
        descents.model = model_for(descents.model.layout_as_it_stands(), _ROUGH_PER_LOBE)
        slack = descents.run(*_ROUGH, aim.least_slack)
    return descents, slack - _ROUGH_FLATTERS


def refine_contoured(
    model_for: ModelFor, layout: Layout, aim: Aim, *, is_settled: bool, is_loose: bool = True
) -> Candidate[Layout]:
    """A layout that `is_settled` skips the rough descents. Unless it `is_loose`, its elements need not squeeze past."""
    if is_settled:
        descents = Descents(model_for(layout, _FINE_PER_LOBE))
    else:
        descents, slack = _shaped(model_for, layout, aim, is_loose=is_loose)
        if slack < aim.least_slack:
            return Candidate(descents.model.layout(), slack, False, descents.work)
        descents.model.sample(_FINE_PER_LOBE)
    model = descents.model
    model.add_lobes(NEAR_LOBES)
    slack = descents.run(*_MIDDLE, aim.least_slack)
    if (bits := model.design.conditions.phase_bits) and slack > aim.least_slack:
        slack = descents.fix_phases(bits, _FIXING, aim.least_slack)
    passes = False
    if slack > aim.least_slack and (aim.for_margin or slack > _LEAST_TO_FIT):
        passes = descents.fit(*_FINE, to_the_end=aim.for_margin)
    return Candidate(model.layout(), slack, passes, descents.work)


def sketched(model_for: ModelFor, layout: Layout) -> Candidate[Layout]:
    """After one short descent, which finds the shape but does not fit it."""
    descents = Descents(model_for(layout, _ROUGH_PER_LOBE))
    slack = descents.run(*_SKETCH)
    return Candidate(descents.model.layout(), slack, work=descents.work)
