"""Runs Dash's background callbacks as processes on this machine."""

import atexit
import multiprocessing
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from typing import Any

import psutil
from dash import DiskcacheManager
from dash.background_callback.managers import BaseBackgroundCallbackManager

from .cache import CacheError, store
from .messages import LOST, failure, ticket_of

_CONTEXT: Any = multiprocessing.get_context(
    os.environ.get("CRISA_START_METHOD") or ("fork" if sys.platform == "linux" else "spawn")
)


def _run_job(name: str, *arguments: Any) -> None:
    # A spawned process starts empty, and finds its callback by building the app.
    import_module("..serve", __package__).load_server()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.set_wakeup_fd(-1)
    import_module(".managers", __package__).manager.func_registry[name](*arguments)


@atexit.register
def _end_jobs() -> None:
    for process in multiprocessing.active_children():
        process.kill()


class LocalManager(DiskcacheManager):
    """Dash's manager, changed in three ways.

    Its messages go through the shared cache, which survives the loss of its folder. It kills without
    waiting, since the job may be another web worker's child. And it reports a job that has died.
    A job's handle is "pid start-time ticket".
    """

    def __init__(self) -> None:
        self.handle, self.expire = store, None
        BaseBackgroundCallbackManager.__init__(self, None)

    def call_job_fn(self, key: str, job_fn: Any, args: list[Any], context: Any) -> str:
        name = next(name for name, registered in self.func_registry.items() if registered is job_fn)
        process = _CONTEXT.Process(target=_run_job, args=(name, key, self._make_progress_key(key), args, {}))
        process.start()
        started = time.time()
        threading.Thread(target=process.join, daemon=True).start()  # leaves no zombie
        return f"{process.pid} {started} {ticket_of(args[0])}"

    @staticmethod
    def _process(job: str) -> psutil.Process | None:
        pid, started, _ = job.split()
        with suppress(psutil.Error):
            process = psutil.Process(int(pid))
            if abs(process.create_time() - float(started)) < 5 and process.status() != psutil.STATUS_ZOMBIE:
                return process
        return None

    def terminate_job(self, job: str | None) -> None:
        # The job's own workers end when they see it go.
        if job and (process := self._process(job)):
            with suppress(psutil.Error):
                process.kill()

    def job_running(self, job: str) -> bool:
        return True  # `get_result` tells of a death; Dash would pass over it in silence

    def get_result(self, key: str, job: str | None) -> Any:
        alive = job and self._process(job)
        result = super().get_result(key, job)
        if result is not self.UNDEFINED or alive or not job:
            return result
        try:
            store.set("probe", True)
        except CacheError as error:
            return failure(int(job.split()[2]), str(error))
        return failure(int(job.split()[2]), LOST)
