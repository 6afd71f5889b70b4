"""Several searches in a row that the user hears of as one."""

from collections.abc import Callable
from dataclasses import replace

from ..model import Listener, Progress, Result
from .archive import Archive
from .entry import ALL_BUT_DONE
from .request import Request

# From a layout for another question to one for the user's own, if it gives any.
Convert = Callable[[Result], Result | None]


def _as_it_is(result: Result) -> Result:
    return result


class Stages:
    def __init__(self, request: Request) -> None:
        self.archive = Archive(request.design, fewest=request.elements is None)
        self._progress = request.progress
        self._done = 0.0

    def keep(self, result: Result) -> None:
        """Takes in what a search has ended with."""
        for each in (result, *result.tradeoff):
            self.archive.offer(replace(each, tradeoff=()))

    def next(self, part: float, message: str = "", convert: Convert = _as_it_is) -> Listener:
        """The listener for a search that takes this part of the time that is left. `message` replaces the search's own.

        The layouts of a search that answers another question count only once they are converted.
        """
        begin = self._done
        last_layout = None

        def listen(step: Progress) -> None:
            nonlocal last_layout
            if step.best and step.best.layout is not last_layout:
                last_layout = step.best.layout
                if result := convert(replace(step.best, tradeoff=())):
                    self.archive.offer(result)
            self._done = max(self._done, min(begin + (1 - begin) * part * step.fraction, ALL_BUT_DONE))
            self.tell(message or self.archive.in_words() or step.message)

        return listen

    def tell(self, message: str) -> None:
        """Says where the work stands."""
        self._progress(Progress(self._done, message, self.archive.passing))
