"""Shares this machine's cores among jobs. A slot is a file lock, which the system frees however its holder dies."""

import os
import time
from collections.abc import Callable
from contextlib import suppress

import psutil
from filelock import BaseFileLock, FileLock, Timeout

from . import settings
from .cache import private_folder

# Enough to rank the lanes. Much more would starve a search on a machine that is busy with other programs.
_NICENESS = {"first": 0, "preview": 1, "quick": 4, "long": 8}
_POLL_S = 0.05


def _try(lane: str, number: int) -> BaseFileLock | None:
    lock = FileLock(private_folder("slots") / f"{lane}-{number}", blocking=False)
    with suppress(Timeout):
        lock.acquire()
        return lock
    return None


def _is_free(lane: str, number: int) -> bool:
    if lock := _try(lane, number):
        lock.release()
    return lock is not None


class Seat:
    """The slot that one job holds, if any."""

    def __init__(self, on_wait: Callable[[], None]) -> None:
        self.lane, self._on_wait, self._looked_at = "", on_wait, 0.0
        self._lock: BaseFileLock | None = None

    def _wait(self) -> None:
        self._on_wait()
        time.sleep(_POLL_S)

    def take(self, lane: str) -> None:
        self.leave()
        while not (lock := next(filter(None, (_try(lane, each) for each in range(settings.SLOTS[lane]))), None)):
            self._wait()
        self.lane, self._lock = lane, lock
        for process in [psutil.Process(), *psutil.Process().children()] if hasattr(os, "nice") else []:
            with suppress(psutil.Error):
                process.nice(max(_NICENESS[lane], process.nice()))

    def give_way(self) -> None:
        """Waits for as long as any search has yet to find its first layout."""
        if time.monotonic() - self._looked_at > 2 * _POLL_S:
            while not all(_is_free("first", each) for each in range(settings.SLOTS["first"])):
                self._wait()
            self._looked_at = time.monotonic()

    def leave(self) -> None:
        if self._lock:
            self._lock.release()
        self.lane, self._lock = "", None
