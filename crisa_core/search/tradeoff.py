"""What more or fewer elements buy, found by growing and shrinking the best layout."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays.protocol import Aim, Geometry, Move
from ..model import Listener, Progress, Result
from .archive import Archive
from .trial import Run, Trial

# Of the best count, at each step. A brief trace takes one count to either side.
_RATIOS = (0.95, 1.06), (0.88, 1.15), (0.8, 1.3), (0.7, 1.55)


def trace(
    geometry: Geometry[Any], best: Result, known: Sequence[Result], run: Run, progress: Listener, *, is_brief: bool
) -> tuple[Result, ...]:
    """The layouts worth showing beside the best, itself included. Each step goes on from the nearest one so far."""
    archive = Archive(geometry.design, fewest=True)
    steps = _RATIOS[1:2] if is_brief else _RATIOS
    conditions = geometry.design.conditions
    for result in (best, *(each for each in known if len(each.layout) != len(best.layout))):
        archive.offer(result)
    is_dear = conditions.moves_pattern or conditions.has_errors  # each verdict is
    moves = list[Move](["resize"] if is_dear or len(steps) == 1 else ["resize", "reshape", "reshape"])
    fewest = len(best.layout)
    rng = np.random.default_rng(0)
    for step, ratios in enumerate(steps):
        progress(Progress(step / len(steps), "Trying other counts"))
        counts = {int(np.clip(round(fewest * ratio), 1, geometry.capacity())) for ratio in ratios} - {fewest}
        trials = [
            Trial(
                geometry,
                move,
                geometry.adopt(archive.nearest(count).layout),
                Aim(count, count > fewest),
                int(rng.integers(2**62)),
            )
            for count in sorted(counts)
            for move in moves[: 2 if count < fewest else None]
        ]
        for outcome in run(trials):
            if outcome.result and len(outcome.result.layout) != fewest:
                archive.offer(outcome.result)
    return archive.worth_showing(best)
