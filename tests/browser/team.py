"""The app in either of its modes, and several users at once. The benchmarks use this too."""

import json
import sys
import threading
import time
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection
from itertools import count
from types import SimpleNamespace
from urllib.parse import urlencode, urlsplit

import psutil
from redis import Redis, RedisError

from tests.designs import FLAT_TOP, design_data
from tests.programs import PATIENCE_S, answers, free_port, require, running, wait_until, web_server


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
            environment["CRISA_REDIS_URL"] = parts.redis_url = f"redis://127.0.0.1:{port}/0"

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


def mask_of_user(number, lower_edge_deg=11):
    edge_deg = 20 + 2 * number
    upper_db = [[0, 1], [edge_deg, 1], [edge_deg, -13], [90, -13]]
    lower_db = [FLAT_TOP["lower_db"][0], [lower_edge_deg, FLAT_TOP["lower_db"][1][1]]]
    return design_data(FLAT_TOP | {"upper_db": upper_db, "lower_db": lower_db}, name=f"User {number}")


class Caller:
    """Asks for jobs over HTTP as a page does, but draws nothing."""

    def __init__(self, url, name):
        self._address, self._name, self._tickets = urlsplit(url).netloc, name, count(1)

    def _callback(self, job, given, wanted, value, /, **query):
        outputs = [{"id": f"{job}-{part}", "property": "data"} for part in wanted]
        names = "...".join(f"{job}-{part}.data" for part in wanted)
        body = {
            "output": f"..{names}.." if len(wanted) > 1 else names,
            "outputs": outputs if len(wanted) > 1 else outputs[0],
            "inputs": [{"id": f"{job}-{given}", "property": "data", "value": value}],
            "changedPropIds": [f"{job}-{given}.data"],
        }
        with closing(HTTPConnection(self._address, timeout=PATIENCE_S)) as connection:
            path = f"/_dash-update-component?{urlencode(query)}"
            connection.request("POST", path, json.dumps(body), {"Content-Type": "application/json"})
            response = connection.getresponse()
            assert response.status == 200
            return json.load(response)

    def start(self, job, **payload):
        """Gives a function that polls once, and gives the job's last message if there is one."""
        order = {"client": self._name, "ticket": next(self._tickets), "payload": payload}
        answer = self._callback(job, "request", ["answer", "order"], order)["response"].get(f"{job}-answer")
        if answer:  # from the cache
            return lambda: answer["data"]
        handle = self._callback(job, "order", ["done"], order)

        def poll():
            reply = self._callback(job, "order", ["done"], None, cacheKey=handle["cacheKey"], job=handle["job"])
            return reply.get("response", {}).get(f"{job}-done", {}).get("data")

        return poll
