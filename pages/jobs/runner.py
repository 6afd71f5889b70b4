"""The life of one job: wait for a slot, work, report, and give way to a newer request."""

import _thread
import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, cast

from filelock import FileLock, Timeout
from pydantic import Field

from ..services import Checked, Count, InputError, SolverError
from . import settings
from .cache import CacheError, key_of, private_folder, store
from .messages import WAITING, Fields, Message, failure, refusal
from .task import Task

_TICK_S = 0.2
_HEARTBEAT_S = 1.0
# Enough to rank the lanes. Much more would starve a search on a machine that is busy with other programs.
_NICENESS = {"preview": 1, "quick": 4, "long": 8}


class Order(Checked):
    """A request from one browser tab. Its tickets rise, and a request with no payload only stops older ones."""

    client: Annotated[str, Field(max_length=64)]
    ticket: Annotated[Count, Field(ge=0, le=2**53)]
    payload: Fields | None

    def newest_key(self, name: str) -> str:
        return key_of("newest", name, self.client)

    def supersede(self, name: str) -> None:
        """Tells this tab's older jobs of one kind to stop. Raises CacheError."""
        if self.ticket > store.get(self.newest_key(name), 0):
            store.set(self.newest_key(name), self.ticket)


class _Interrupted(BaseException):
    pass


@contextmanager
def _slot(lane: str, on_wait: Callable[[], None]) -> Iterator[None]:
    """One of a lane's slots. The system frees a file lock however its holder dies."""
    while True:
        for number in range(settings.SLOTS[lane]):
            lock = FileLock(private_folder("slots") / f"{lane}-{number}", blocking=False)
            with suppress(Timeout), lock:
                yield
                return
        on_wait()
        time.sleep(0.05)


class Run:
    def __init__(self, name: str, order: Order, send: Callable[[list[Message]], None]) -> None:
        self._name, self._order, self._send = name, order, send
        self._message: Message = {"ticket": order.ticket, "status": "running", "text": "", "fraction": 0, "revision": 0}
        self._sent_at, self._deadline, self._why = 0.0, float("inf"), ""
        self._sending, self._over = threading.Lock(), threading.Event()

    def _update(self, **changes: object) -> None:
        """Sends a change of status or a first value at once. The rest goes with the next heartbeat."""
        with self._sending:
            before, self._message = self._message, cast(Message, self._message | changes)
            is_news = before["status"] != self._message["status"] or ("value" in changes and "value" not in before)
            if is_news or time.monotonic() - self._sent_at > _HEARTBEAT_S:
                self._sent_at = time.monotonic()
                self._send([self._message])

    def publish(self, fraction: float, text: str, value: object = None) -> None:
        news = {} if value is None else {"value": value, "revision": self._message["revision"] + 1}
        self._update(fraction=fraction, text=text, **news)

    def _is_superseded(self) -> bool:
        return bool(store.get(self._order.newest_key(self._name), 0) > self._order.ticket)

    def _watch(self) -> None:
        parent = os.getppid()
        while not self._over.wait(_TICK_S):
            if self._is_superseded():
                self._why = "Stopped."
            elif time.monotonic() > self._deadline:
                self._why = f"Stopped at the server's time limit of {settings.TIME_LIMIT_S:g} s."
            elif os.getppid() != parent:
                os._exit(1)  # the server is gone
            if self._why:
                _thread.interrupt_main()
                return
            with suppress(Exception):  # the job meets the same fault when it next reports
                self._update()

    def _interrupt(self, *_: object) -> None:
        if not self._over.is_set():
            raise _Interrupted

    def _work(self, task: Task) -> object:
        with _slot(task.lane, lambda: self._update(status="waiting", text=WAITING)):
            if self._is_superseded():
                raise _Interrupted
            self._deadline = time.monotonic() + settings.TIME_LIMIT_S
            if hasattr(os, "nice"):
                os.nice(max(_NICENESS[task.lane] - os.nice(0), 0))
            self._update(status="running", text="")
            # Another tab may have asked for the same thing while this one waited.
            value = store.remember(task.key(self._name), lambda: task.run(self.publish))
        store.trim()
        return value

    def complete(self, prepare: Callable[[Fields], Task]) -> Message:
        """Do the job, and give its last message."""
        ticket, before = self._order.ticket, signal.signal(signal.SIGINT, self._interrupt)
        threading.Thread(target=self._watch, daemon=True).start()
        try:
            value = self._work(prepare(self._order.payload or {}))
            self._over.set()
            return {"ticket": ticket, "status": "done", "value": value}
        except _Interrupted:
            if "value" not in self._message:
                return failure(ticket, f"{self._why or 'Stopped.'} There was no result yet.")
            return {**self._message, "status": "stopped", "text": self._why}
        except InputError as error:
            return refusal(ticket, str(error))
        except (SolverError, CacheError) as error:
            return failure(ticket, str(error))
        except Exception as error:
            logging.getLogger(__name__).exception("The %s job failed", self._name)
            return failure(ticket, f"The job failed on the server ({type(error).__name__}); its log has the details.")
        finally:
            self._over.set()
            signal.signal(signal.SIGINT, before)
