"""Shares this machine's cores among jobs. A slot is a file lock, which the system frees however its holder dies."""

import os
import time
from collections.abc import Callable
from contextlib import suppress

import psutil
from filelock import BaseFileLock, FileLock, Timeout

from . import settings
from .cache import private_folder

# Enough to rank the queues. Much more would starve a search on a machine that is busy with other programs.
_NICENESS = {"first": 0, "preview": 1, "quick": 4, "long": 8}
_POLL_S = 0.05


def _try(queue: str, number: int) -> BaseFileLock | None:
    lock = FileLock(private_folder("slots") / f"{queue}-{number}", blocking=False)
    with suppress(Timeout):
        lock.acquire()
        return lock
    return None


def _is_free(queue: str, number: int) -> bool:
    if lock := _try(queue, number):
        lock.release()
    return lock is not None


class Seat:
    """The slot that one job holds, if any."""

    def __init__(self, on_wait: Callable[[], None]) -> None:
        self.queue = ""
        self._on_wait = on_wait
        self._looked_at = 0.0
        self._lock: BaseFileLock | None = None

    def _wait(self) -> None:
        self._on_wait()
        time.sleep(_POLL_S)

    def take(self, queue: str) -> None:
        self.leave()
        while not (lock := next(filter(None, (_try(queue, each) for each in range(settings.SLOTS[queue]))), None)):
            self._wait()
        self.queue = queue
        self._lock = lock
        for process in [psutil.Process(), *psutil.Process().children()] if hasattr(os, "nice") else []:
            with suppress(psutil.Error):
                process.nice(max(_NICENESS[queue], process.nice()))

    def give_way(self) -> None:
        """Waits for as long as any search has yet to find its first layout."""
        if time.monotonic() - self._looked_at > 2 * _POLL_S:
            while not all(_is_free("first", each) for each in range(settings.SLOTS["first"])):
                self._wait()
            self._looked_at = time.monotonic()

    def leave(self) -> None:
        if self._lock:
            self._lock.release()
        self.queue = ""
        self._lock = None
