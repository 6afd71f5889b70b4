"""Finds the outside programs that some tests need, and runs the app's own."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# How long any wait may last. It only ends a test that would hang, and is ten times the longest that passes.
PATIENCE_S = float(os.environ.get("CRISA_TEST_PATIENCE_S", 90))
# Of each search's budget, unless a test is marked `full_effort`.
WORK_SHARE = float(os.environ.get("CRISA_TEST_WORK_SHARE", 0.1))


def require(*names):
    """The path of the first of these programs on PATH. Without one, a test is skipped, or fails in CI."""
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not on PATH")


def require_file(path):
    """Likewise, for a file that `make test` installs."""
    return path if path.exists() else (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{path} is missing")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, every_s=0.05):
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(every_s)
    return value


def answers(url):
    with (
        suppress(OSError),
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=PATIENCE_S) as response,
    ):
        return response.status == 200
    return False


@contextmanager
def running(command, *, cwd=ROOT, **environment):
    """A process that ends, with all that it started, when the block does."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("CRISA_", "PYTHONPATH"))}
    env = inherited | {"CRISA_WORK_SHARE": str(WORK_SHARE)} | {name: str(value) for name, value in environment.items()}
    process = subprocess.Popen([str(part) for part in command], cwd=cwd, env=env, process_group=0)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def web_server(cache_dir, command=(sys.executable, "-m", "pages.serve"), **options):
    """The app on a free loopback port. The process that it yields has a `url`."""
    port = free_port()
    with running([*command, "--port", port], CRISA_CACHE_DIR=cache_dir, **options) as process:
        process.url = f"http://127.0.0.1:{port}"
        wait_until(lambda: process.poll() is not None or answers(f"{process.url}/healthz"))
        assert process.poll() is None
        yield process
