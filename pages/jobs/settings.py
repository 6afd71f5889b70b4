"""What the environment can set. docs/deployment.md describes each variable."""

import os
import sys
from pathlib import Path

from ..services import Tuning, available_cores


def _number(name: str, default: float) -> float:
    try:
        if (value := float(os.environ.get(name) or default)) > 0:
            return value
    except ValueError:
        pass
    raise SystemExit(f"{name} is {os.environ[name]!r}; give a positive number.")


def _cache_dir() -> Path:
    if chosen := os.environ.get("CRISA_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "crisa"


REDIS_URL = os.environ.get("CRISA_REDIS_URL", "")
CACHE_DIR = _cache_dir()
CACHE_BYTES = int(1e6 * _number("CRISA_CACHE_MB", 200))
TIME_LIMIT_S = _number("CRISA_TIME_LIMIT_S", 900)
# A job whose worker has been silent for this long is given up.
SILENCE_S = _number("CRISA_SILENCE_S", 10)
START_METHOD = os.environ.get("CRISA_START_METHOD") or ("fork" if sys.platform == "linux" else "spawn")
# Jobs end with the process that loaded the app. One that is spawned loads it again, and is told this number.
SERVER_PID = os.getpid()
# In a checkout `pages` is a top-level package; in the wheel it sits beside the app in `crisa_web`.
APP_MODULE = __name__.removesuffix("pages.jobs.settings") + "app"
TUNING = Tuning().with_work(_number("CRISA_WORK_SHARE", 1))

_JOBS = max(1, int(_number("CRISA_MAX_JOBS", max(2, available_cores() // 2))))
# Each queue has slots of its own, so that long searches cannot starve the work behind a live edit.
SLOTS = {"first": _JOBS, "preview": 2 * _JOBS, "quick": _JOBS, "long": _JOBS}
