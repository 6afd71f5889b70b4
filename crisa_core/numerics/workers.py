"""Runs independent tasks on several cores, with results that do not depend on how many."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController, threadpool_limits

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

_MOST_WORKERS = 8
_CAN_FORK = sys.platform == "linux"


def available_cores() -> int:
    """How many workers to use by default."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (scipy brings a BLAS of its own, which must be loaded to be found)

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """On matrices this small, threads only slow BLAS down, and they change the order of its sums."""
    with _thread_pools().limit(limits=1):
        yield


def _start_worker() -> None:
    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threadpool_limits(1)
    # Ctrl-C is the parent's to handle, and a killed parent must leave nothing running.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def _interrupts_put_off() -> Iterator[None]:
    """A pool that is interrupted as it starts cannot be shut down: its workers would wait for ever."""
    if threading.current_thread() is not threading.main_thread():  # no other is ever interrupted
        yield
        return
    put_off: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: put_off.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if put_off:
            signal.raise_signal(signal.SIGINT)


@contextmanager
def task_mapper(workers: int | None) -> Iterator[Mapper]:
    """A `map` over `workers` processes, each with one BLAS thread.

    None means every core where processes can be forked. Elsewhere it means one, since spawning
    runs the caller's script again unless that script guards against it.
    """
    if workers is None:
        workers = available_cores() if _CAN_FORK else 1
    with one_blas_thread():
        if workers <= 1 or multiprocessing.current_process().daemon:
            yield map
            return
        pool = ProcessPoolExecutor(
            workers, multiprocessing.get_context("fork" if _CAN_FORK else "spawn"), _start_worker
        )

        def pool_map(function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterable[Any]:
            tasks = list(tasks)
            with _interrupts_put_off():
                return pool.map(function, tasks)

        try:
            yield pool_map
        finally:
            pool.shutdown(cancel_futures=True)
