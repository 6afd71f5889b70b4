"""Several searches in a row that the user hears of as one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..arrays.protocol import Geometry
from ..model import Design, Layout, Listener, Progress, Result
from .archive import Archive

# One of those searches. It takes the geometry, the count, the effort, a listener and a start.
Part = Callable[[Geometry[Any], int | None, str, Listener, Layout | None], Result]


class Stages:
    def __init__(self, design: Design, elements: int | None, progress: Listener) -> None:
        self.archive = Archive(design, fewest=elements is None)
        self._progress = progress

    def keep(self, result: Result) -> None:
        for each in (result, *result.tradeoff):
            self.archive.offer(replace(each, tradeoff=()))

    def stage(
        self, begin: float, end: float, aside: str = "", convert: Callable[[Result], Result | None] | None = None
    ) -> Listener:
        """For a search that takes this part of the time. One that is described by an `aside` answers another
        question, so its layouts count only once they are converted."""
        heard = None

        def listen(step: Progress) -> None:
            nonlocal heard
            if step.best and step.best.layout is not heard:
                heard = step.best.layout
                best = replace(step.best, tradeoff=())
                if result := convert(best) if convert else None if aside else best:
                    self.archive.offer(result)
            self._progress(Progress(begin + (end - begin) * step.fraction, aside or step.message, self.archive.passing))

        return listen
