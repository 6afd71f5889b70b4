"""The `crisa-worker` command: one Celery worker for each queue of jobs."""

import argparse
import multiprocessing
import os
import signal
import sys
from contextlib import suppress
from multiprocessing.connection import wait

from .jobs import settings
from .jobs.cache import CacheError, store
from .jobs.managers import manager
from .serve import preloaded_server

_HEARTBEAT_S = 2
_QUEUES = "preview", "quick", "long"
# A search needs a process while it finds its first layout, waits for a slot, or follows another.
_PROCESSES_PER_SLOT = 3


def _serve_queue(queue: str) -> None:
    processes = settings.SLOTS[queue] * (1 if queue == "preview" else _PROCESSES_PER_SLOT)
    options = ["--queues", queue, "--concurrency", str(processes), "--hostname", f"{queue}-{os.getpid()}@%h"]
    if queue != "preview":
        # A search lowers its process's priority, which only root could raise again for the next one.
        options += ["--max-tasks-per-child", "1"]
    manager.handle.worker_main(
        ["--quiet", "worker", *options, "--without-gossip", "--without-mingle", "--without-heartbeat"]
    )


def main() -> None:
    argparse.ArgumentParser(
        prog="crisa-worker", description="Run CRISA's jobs from the Redis at CRISA_REDIS_URL."
    ).parse_args()
    if not settings.REDIS_URL:
        raise SystemExit("CRISA_REDIS_URL is not set; set it, as in redis://127.0.0.1:6379/0.")
    from .jobs.queue_manager import WORKER_ALIVE_KEY

    preloaded_server()  # building the app registers its jobs
    queues = [multiprocessing.get_context("fork").Process(target=_serve_queue, args=(queue,)) for queue in _QUEUES]
    for queue in queues:
        queue.start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        # If one queue dies they all end, so that whatever supervises this command can start it afresh.
        while not wait([queue.sentinel for queue in queues], _HEARTBEAT_S):
            with suppress(CacheError):
                store.set(WORKER_ALIVE_KEY, True, lifetime_s=4 * _HEARTBEAT_S)
        raise SystemExit("A Celery worker has died.")
    except KeyboardInterrupt:
        pass
    finally:
        for queue in queues:
            queue.terminate()


if __name__ == "__main__":
    main()
