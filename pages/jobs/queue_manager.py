"""Runs Dash's background callbacks on Celery workers, through Redis."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from celery import Celery
from dash import CeleryManager
from kombu.exceptions import KombuError
from redis import RedisError

from ..services import InputError
from . import settings
from .cache import REDIS_DOWN, CacheError, key_of, store
from .catalogue import TASKS
from .messages import LOST, WAITING, failure, ticket_of

WORKER_ALIVE_KEY = key_of("a worker is alive")
_TIME_LIMITS_IN_ALL = 4
_HARD_LIMIT_GRACE_S = 60
# A spawned process builds the whole app before it reports. Celery's own 4 s would kill and replace it for ever.
_START_UP_S = 300


def celery_app(url: str) -> Celery:
    app = Celery("crisa", broker=url, backend=url)
    app.conf.update(
        task_ignore_result=True,  # Dash keeps results under keys of its own
        result_expires=3600,
        # A job keeps its own limit. This is the last resort, and leaves time to follow a search and to wait for a slot.
        task_time_limit=_TIME_LIMITS_IN_ALL * settings.TIME_LIMIT_S + _HARD_LIMIT_GRACE_S,
        worker_proc_alive_timeout=_START_UP_S,
        worker_disable_prefetch=True,  # a job that waits must be free to go to any worker
        worker_prefetch_multiplier=1,
        worker_pool_start_method=settings.START_METHOD,
        imports=[settings.APP_MODULE],  # a spawned process finds the jobs by building the app
        task_publish_retry=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={"socket_connect_timeout": 2, "socket_timeout": 5, "visibility_timeout": 60},
        redis_socket_connect_timeout=2,
        redis_socket_timeout=2,
        result_backend_transport_options={"retry_policy": {"max_retries": 1, "interval_start": 0, "interval_max": 0.2}},
    )
    return app


@contextmanager
def _outage_ignored() -> Iterator[None]:
    with suppress(RedisError, KombuError, CacheError, OSError):
        yield


_NO_WORKER = "No worker took the job. Start crisa-worker, of this same version, then retry."


class QueueManager(CeleryManager):
    """Dash's manager, with a queue for each queue, and with word of jobs that wait, die or cannot start.

    A job's handle is its ticket. What the web servers know of it is in the cache, beside its result.
    """

    def call_job_fn(self, key: str, job_fn: Any, args: list[Any], context: Any) -> str:
        request = args[0]
        queue = "preview"
        with suppress(InputError, KeyError, TypeError, AttributeError):  # the job itself refuses bad input
            queue = TASKS[context["outputs_list"]["id"].removesuffix("-done")](request["payload"]).queue
        ticket = ticket_of(request)
        with _outage_ignored():
            store.set(f"{key}-state", {"ticket": ticket, "started": False, "heard_at": time.time()})
            job_fn.apply_async((key, self._make_progress_key(key), args, {}), queue=queue)
        return str(ticket)

    def terminate_job(self, job: str | None) -> None:
        """A job stops by itself once it sees a newer request, which spares its worker process."""

    def job_running(self, job: str) -> bool:
        return True  # `get_result` tells of a death; Dash would pass over it in silence

    def _take_progress(self, key: str) -> Any:
        """In one step. Dash takes two, and loses a message that comes between them."""
        name = self._make_progress_key(key)
        text, _ = self.handle.backend.client.pipeline().get(name).delete(name).execute()
        return text and json.loads(text)

    def get_progress(self, key: str) -> Any:
        with _outage_ignored():
            progress = self._take_progress(key)
            state = store.get(f"{key}-state")
            if state and progress:
                store.set(f"{key}-state", state | {"started": True, "heard_at": time.time()})
            elif state and not state["started"] and time.time() - state["heard_at"] > 0.5:
                return [{"ticket": state["ticket"], "status": "waiting", "text": WAITING, "fraction": 0}]
            return progress
        return None

    def get_result(self, key: str, job: str | None) -> Any:
        with _outage_ignored():
            result = super().get_result(key, job)
            if result is not self.UNDEFINED or job is None:
                return result
            state = store.get(f"{key}-state")
            if state is None:
                return failure(int(job), "Redis has lost the job; it may have been restarted.")
            silent_s = time.time() - state["heard_at"]
            if state["started"]:
                return failure(int(job), LOST) if silent_s > settings.SILENCE_S else result
            is_hopeless = silent_s > (
                2 * settings.TIME_LIMIT_S + 60 if store.get(WORKER_ALIVE_KEY) else settings.SILENCE_S
            )
            return failure(int(job), _NO_WORKER) if is_hopeless else result
        return failure(int(job or 0), REDIS_DOWN)

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}  # no job sets any
