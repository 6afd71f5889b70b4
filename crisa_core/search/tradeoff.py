"""What more or fewer elements buy, found by growing and shrinking the best layout."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays.protocol import Aim, Candidate, Geometry, Move
from ..model import Listener, Progress, Result
from .archive import Archive
from .trial import Run, Trial


def trace(
    geometry: Geometry[Any], best: Result, known: Sequence[Result], run: Run, progress: Listener
) -> tuple[Result, ...]:
    """The layouts worth showing beside the best, itself included. Each step goes on from the nearest one so far."""
    archive = Archive(geometry.design, fewest=True)
    steps = geometry.tuning.tradeoff_ratios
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
                Candidate.of(archive.nearest(count)),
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
