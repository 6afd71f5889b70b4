"""The life of one job: follow a search that is already running, or else wait for a slot, work and report."""

import _thread
import faulthandler
import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import cast

import psutil

from ..services import InputError, SolverError
from . import settings
from .cache import CacheError, store
from .messages import WAITING, Fields, Message, failure, refusal
from .orders import Order
from .slots import Seat
from .status import JobStatus, is_alive
from .task import Task

_TICK_S = 0.1
_HEARTBEAT_S = 1.0
# A search that has found nothing by then may never do so, and stops holding up the others.
_FIRST_TURN_S = 20.0
# The rate of progress is measured over at least this long.
_LEAST_RATE_S = 3.0
# A job that must stop, and that is stuck in native code for this long, ends its process.
_STUCK_S = 5.0
_STOPPED = "Stopped."
_STANDARD_ERROR = 2


class _Interrupted(BaseException):
    pass


class Run:
    def __init__(self, name: str, order: Order, send: Callable[[list[Message]], None]) -> None:
        self._name = name
        self._order = order
        self._send = send
        self._message: Message = {"ticket": order.ticket, "status": "running", "text": "", "fraction": 0, "revision": 0}
        self._sent_at = 0.0
        self._began_at = float("inf")
        self._why = ""
        self._is_interrupted = False
        self._sending = threading.Lock()
        self._over = threading.Event()
        self._seat = Seat(lambda: self._update(status="waiting", text=WAITING))
        self._status: JobStatus | None = None  # of the search that this job itself runs
        self._queue = ""
        self._rate_from = (float("inf"), 0.0)

    def _update(self, **changes: object) -> None:
        """Sends a change of status, and all up to the first value, at once. The rest goes with the next heartbeat."""
        with self._sending:
            before = self._message
            self._message = cast(Message, self._message | changes)
            is_early = "value" not in before and ("value" in changes or before["text"] != self._message["text"])
            if (
                is_early
                or before["status"] != self._message["status"]
                or time.monotonic() - self._sent_at > _HEARTBEAT_S
            ):
                self._sent_at = time.monotonic()
                if self._status:
                    self._status.post(self._message)
                self._send([self._message])

    def _left_s(self, fraction: float) -> float | None:
        taken_s = time.monotonic() - self._rate_from[0]
        done = fraction - self._rate_from[1]
        return round(taken_s * (1 - fraction) / done) if taken_s > _LEAST_RATE_S and done > 0 else None

    def publish(self, fraction: float, text: str, value: object = None) -> None:
        news = {} if value is None else {"value": value, "revision": self._message["revision"] + 1}
        self._update(fraction=fraction, text=text, left_s=self._left_s(fraction), **news)
        if self._seat.queue == "first" and (news or time.monotonic() - self._began_at > _FIRST_TURN_S):
            self._begin_in(self._queue)
        if self._status and self._seat.queue != "first":
            self._seat.give_way()
            self._update(status="running", text=text)

    def _begin_in(self, queue: str) -> None:
        self._began_at = float("inf")
        faulthandler.cancel_dump_traceback_later()
        self._seat.take(queue)
        self._began_at = time.monotonic()
        # Native code that holds the interpreter's lock would hold up `_watch` too. This timer needs no lock.
        faulthandler.dump_traceback_later(settings.TIME_LIMIT_S + 3 * _STUCK_S, exit=True, file=_STANDARD_ERROR)
        self._rate_from = self._began_at, self._message["fraction"]

    def _is_wanted(self) -> bool:
        """A search whose pages have merely gone goes on, since they may come back."""
        orders = [self._order, *(self._status.followers() if self._status else [])]
        dropped = [each.is_superseded(self._name) for each in orders]
        is_awaited = any(
            not is_dropped and not each.has_left() for each, is_dropped in zip(orders, dropped, strict=True)
        )
        return is_awaited or (self._status is not None and not any(dropped))

    def _watch(self) -> None:
        while not self._over.wait(_TICK_S):
            if not is_alive(settings.SERVER_PID):
                os._exit(1)
            if not self._is_wanted():
                self._why = _STOPPED
            elif time.monotonic() > self._began_at + settings.TIME_LIMIT_S:
                self._why = f"Stopped at the server's time limit of {settings.TIME_LIMIT_S:g} s."
            if self._why:
                _thread.interrupt_main()
                if not self._over.wait(_STUCK_S):
                    self._abandon()
                return
            with suppress(Exception):  # the job meets the same fault when it next reports
                self._update()

    def _last_message(self) -> Message:
        """Of a job that was stopped."""
        if "value" not in self._message:
            text = f"{self._why or _STOPPED} There was no result yet."
            return failure(self._order.ticket, text, may_pass=self._why == _STOPPED)
        return {**self._message, "status": "stopped", "text": self._why}

    def _abandon(self) -> None:
        """Tells the page, and ends the process with its helpers, which share its slot."""
        with suppress(Exception):
            if self._why != _STOPPED:
                self._send([self._last_message()])
            for helper in psutil.Process().children(recursive=True):
                helper.kill()
        os._exit(1)

    def _interrupt(self, *_: object) -> None:
        if not self._over.is_set():
            self._is_interrupted = True
            raise _Interrupted

    def _follow(self, status: JobStatus) -> None:
        """Passes on another job's messages, until it ends or falls silent."""
        beat = 0
        heard_at = time.monotonic()
        revision = None
        if status.read():
            status.follow(self._order)
        while (post := status.read()) and time.monotonic() - heard_at < settings.SILENCE_S:
            if post.beat != beat:
                news: dict[str, object] = {**post.message, "ticket": self._order.ticket}
                is_new_value = post.message["revision"] != revision
                news["revision"] = self._message["revision"] + (1 if is_new_value else 0)
                beat = post.beat
                heard_at = time.monotonic()
                revision = post.message["revision"]
                self._update(**news)
            time.sleep(_TICK_S)

    def _work(self, task: Task) -> object:
        for key in task.keys(self._name) if task.is_search else []:
            self._follow(JobStatus(key))
            if (value := task.cached(self._name)) is not None:
                return value
        self._status = JobStatus(task.key(self._name)) if task.is_search else None
        self._queue = task.queue
        self._begin_in("first" if task.is_search else task.queue)
        if not self._is_wanted():
            raise _Interrupted
        self._update(status="running", text="")
        # Another page may have asked for the same thing while this one waited.
        value = store.remember(task.key(self._name), lambda: task.run(self.publish))
        store.trim()
        return value

    def complete(self, prepare: Callable[[Fields], Task]) -> Message:
        """Do the job, and give its last message."""
        ticket = self._order.ticket
        before = signal.signal(signal.SIGINT, self._interrupt)
        try:
            self._order.supersede(self._name)
            threading.Thread(target=self._watch, daemon=True).start()
            value = self._work(prepare(self._order.payload or {}))
            self._over.set()
            return {"ticket": ticket, "status": "done", "value": value}
        except _Interrupted:
            return self._last_message()
        except InputError as error:
            return refusal(ticket, error)
        except (SolverError, CacheError) as error:
            return failure(ticket, str(error), may_pass=isinstance(error, CacheError))
        except Exception as error:
            if self._is_interrupted:  # ctypes wraps what is raised while it converts an argument
                return self._last_message()
            logging.getLogger(__name__).exception("The %s job failed", self._name)
            text = f"The job failed on the server ({type(error).__name__}); its log has the details."
            return failure(ticket, text, may_pass=isinstance(error, OSError | MemoryError))
        finally:
            self._over.set()
            faulthandler.cancel_dump_traceback_later()
            self._seat.leave()
            with self._sending:
                if self._status:
                    self._status.clear()
                self._status = None
            signal.signal(signal.SIGINT, before)
