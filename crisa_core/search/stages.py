"""Several searches in a row that the user hears of as one."""

from collections.abc import Callable
from dataclasses import replace

from ..model import Listener, Progress, Result, part_of
from .archive import Archive
from .request import Request

# From a layout for another question to one for the user's own, if it gives any.
Convert = Callable[[Result], Result | None]


def _as_it_is(result: Result) -> Result:
    return result


def _of_no_use(_: Result) -> None:
    return None


class Stages:
    def __init__(self, request: Request) -> None:
        self.archive = Archive(request.design, fewest=request.elements is None)
        self._progress = request.progress

    def keep(self, result: Result) -> None:
        """Takes in what a search has ended with."""
        for each in (result, *result.tradeoff):
            self.archive.offer(replace(each, tradeoff=()))

    def stage(self, begin: float, end: float, message: str = "") -> Listener:
        """The listener for a search that takes this part of the time. `message` replaces the search's own."""
        return self.aside(begin, end, message, _as_it_is)

    def aside(self, begin: float, end: float, message: str, convert: Convert = _of_no_use) -> Listener:
        """The same for a search that answers another question, so that its layouts count only once converted."""
        tell = part_of(self._progress, begin, end)
        last_layout = None

        def listen(step: Progress) -> None:
            nonlocal last_layout
            if step.best and step.best.layout is not last_layout:
                last_layout = step.best.layout
                if result := convert(replace(step.best, tradeoff=())):
                    self.archive.offer(result)
            tell(Progress(step.fraction, message or self.archive.in_words() or step.message, self.archive.passing))

        return listen
