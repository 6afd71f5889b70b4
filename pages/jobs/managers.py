"""The job manager in use: processes on this machine or, given Redis, Celery workers."""

from importlib.util import find_spec
from typing import Any

from . import settings
from .local_manager import LocalManager


def _manager() -> Any:
    if not settings.REDIS_URL:
        return LocalManager()
    if not (find_spec("celery") and find_spec("redis")):
        raise SystemExit("CRISA_REDIS_URL is set, but Celery is missing; install CRISA with its extra, [team].")
    from .queue_manager import QueueManager, celery_app

    return QueueManager(celery_app(settings.REDIS_URL))


manager = _manager()
