"""Runs Dash's background callbacks as processes on this machine."""

import atexit
import contextvars
import multiprocessing
import os
import signal
import stat
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any

from dash import DiskcacheManager
from dash.background_callback.managers import BaseBackgroundCallbackManager

from . import settings
from .cache import CacheError, store
from .messages import LOST, failure, ticket_of
from .status import is_alive

_CONTEXT: Any = multiprocessing.get_context(settings.START_METHOD)


def _drop_inherited_sockets() -> None:
    """Otherwise the server's port, and connections that its worker closes, would stay open for as long as the job."""
    with open(os.devnull, "rb") as nothing:
        for number in map(int, os.listdir("/dev/fd")):
            with suppress(OSError):
                if number > 2 and stat.S_ISSOCK(os.fstat(number).st_mode):
                    os.dup2(nothing.fileno(), number)


def _run_job(name: str, server_pid: int, *arguments: Any) -> None:
    if settings.START_METHOD == "fork":
        _drop_inherited_sockets()
    # A spawned process starts empty, and finds its callback by building the app.
    import_module("..serve", __package__).load_server()
    settings.SERVER_PID = server_pid
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.set_wakeup_fd(-1)
    # It is no part of the request that it was forked from.
    contextvars.Context().run(import_module(".managers", __package__).manager.func_registry[name], *arguments)


@atexit.register
def _at_exit() -> None:
    """Python would wait for the jobs. They end with the server, but outlive one of its workers."""
    for process in multiprocessing.active_children():
        if os.getpid() != settings.SERVER_PID:
            os._exit(0)
        process.kill()


class LocalManager(DiskcacheManager):
    """Dash's manager, changed in three ways.

    Its messages go through the shared cache, which survives the loss of its folder. It kills no job, since
    other pages may want it. And it reports a job that has died. A job's handle is "pid ticket".
    """

    def __init__(self) -> None:
        self.handle = store
        self.expire = None
        BaseBackgroundCallbackManager.__init__(self, None)

    def call_job_fn(self, key: str, job_fn: Any, args: list[Any], context: Any) -> str:
        name = next(name for name, registered in self.func_registry.items() if registered is job_fn)
        arguments: tuple[object, ...] = name, settings.SERVER_PID, key, self._make_progress_key(key), args, {}
        process = _CONTEXT.Process(target=_run_job, args=arguments)
        process.start()
        threading.Thread(target=process.join, daemon=True).start()  # leaves no zombie
        return f"{process.pid} {ticket_of(args[0])}"

    def terminate_job(self, job: str | None) -> None:
        """A job stops by itself once nobody wants it."""

    def job_running(self, job: str) -> bool:
        return True  # `get_result` tells of a death; Dash would pass over it in silence

    def get_progress(self, key: str) -> Any:
        return store.take(self._make_progress_key(key))  # Dash would lose a message that comes as it reads the last

    def get_result(self, key: str, job: str | None) -> Any:
        alive = job and is_alive(int(job.split()[0]))
        result = super().get_result(key, job)
        if result is not self.UNDEFINED or alive or not job:
            return result
        try:
            store.set("probe", True)
        except CacheError as error:
            return failure(int(job.split()[-1]), str(error))
        return failure(int(job.split()[-1]), LOST)
