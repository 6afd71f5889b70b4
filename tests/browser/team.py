"""The app in either of its modes, and several users at once. The benchmarks use this too."""

import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import psutil
from redis import Redis, RedisError

from tests import brute
from tests.browser.driver import User, profile
from tests.designs import FLAT_TOP, design_data
from tests.programs import answers, free_port, require, running, wait_until, web_server


@contextmanager
def redis_server(port, folder):
    def is_up():
        try:
            with Redis(port=port, host="127.0.0.1") as client:
                return client.ping()
        except RedisError:
            return False

    command = [require("redis-server"), "--port", port, "--bind", "127.0.0.1", "--save", "", "--loglevel", "warning"]
    with running(command, cwd=folder) as process:
        wait_until(is_up)
        yield process


@contextmanager
def site(mode, folder, **environment):
    """A web server; in the mode "celery", with a Redis and a worker that `start_redis` and `start_worker` replace."""
    with ExitStack() as stack:
        parts = SimpleNamespace(cache=folder / "cache")
        if mode == "celery":
            port = free_port()
            environment["CRISA_REDIS_URL"] = f"redis://127.0.0.1:{port}/0"

            def start_redis():
                parts.redis = stack.enter_context(redis_server(port, folder))

            def start_worker(**changes):
                command = [sys.executable, "-m", "pages.worker"]
                parts.worker = stack.enter_context(
                    running(command, CRISA_CACHE_DIR=folder / "worker", C_FORCE_ROOT=1, **environment | changes)
                )

            parts.start_redis, parts.start_worker = start_redis, start_worker
            start_redis()
            start_worker()
        parts.web = stack.enter_context(web_server(parts.cache, **environment))
        yield parts


def job_processes(parts):
    """The local jobs and their helpers: all that descends from a web worker."""
    return [job for worker in psutil.Process(parts.web.pid).children() for job in worker.children(recursive=True)]


@contextmanager
def health_watch(url):
    """Asks /healthz five times a second. Yields a list that fills with (answered, seconds)."""
    probes, over = [], threading.Event()

    def probe():
        while not over.wait(0.2):
            start = time.perf_counter()
            probes.append((answers(f"{url}/healthz"), time.perf_counter() - start))

    thread = threading.Thread(target=probe)
    thread.start()
    try:
        yield probes
    finally:
        over.set()
        thread.join()


def edit_together(browser, url, count=8):
    """Each user drags a different mask, all while the others' work runs. Gives the seconds until the last is done."""
    shared = profile(browser, url)  # each tab keeps its own work, and the scripts are fetched once
    users = [User(browser, url, shared) for _ in range(count)]
    for number, user in enumerate(users):
        edge = 20 + 2 * number
        user.open(
            design_data(FLAT_TOP | {"upper_db": [[0, 1], [edge, 1], [edge, -13], [90, -13]]}, name=f"User {number}")
        )
        user.page.wait_for_selector(".mask-handle")
    start = time.perf_counter()
    for user in users:
        user.drag(user.handle("lower", 1), -15, 0)
    for user in users:
        user.settle()
    taken = time.perf_counter() - start
    layouts = set()
    for number, user in enumerate(users):
        wanted, layout = user.design(), user.csv()
        (beam,) = wanted["beams"]
        assert (wanted["name"], beam["upper_db"][1][0], beam["lower_db"][1][0] < 11) == (
            f"User {number}",
            20 + 2 * number,
            True,
        )
        brute.assert_meets(wanted, layout)
        layouts.add(layout)
        user.leave()
    shared.close()
    assert len(layouts) == count
    return taken
