"""One line of progress, in a terminal or a notebook."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..model import Listener, Progress, Result

_WIDTH = 79
_BAR_WIDTH = 20
# Short work shows nothing, and the line is then redrawn no oftener than this.
_FIRST_PAUSE_S = 0.5
_PAUSE_S = 0.2


class ProgressBar:
    """A listener. It remembers the best layout too, in case of Ctrl-C."""

    def __init__(self) -> None:
        self.best: Result | None = None
        self._next_s = time.monotonic() + _FIRST_PAUSE_S
        self._line = ""

    def __call__(self, progress: Progress) -> None:
        self.best = progress.best or self.best
        if time.monotonic() >= self._next_s:
            self._next_s = time.monotonic() + _PAUSE_S
            self.show(f"[{'#' * round(_BAR_WIDTH * progress.fraction):<{_BAR_WIDTH}}] {progress.message}")

    def show(self, line: str) -> None:
        """In place of the last. An empty one clears it."""
        # A notebook paints whatever comes on standard error as a fault.
        stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr
        if line != self._line and (stream is sys.stdout or stream.isatty()):
            print(f"\r{line:<{_WIDTH}.{_WIDTH}}\r", end="", file=stream, flush=True)
        self._line = line


@contextmanager
def progress_bar(own: Listener | None = None) -> Iterator[Listener]:
    """A bar that is cleared at the end, unless the caller has a listener of its own."""
    bar = ProgressBar()
    try:
        yield own or bar
    finally:
        bar.show("")
