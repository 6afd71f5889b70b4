"""What the server answers to, and what becomes of a job that will not stop."""

import re
import subprocess
import sys
import time
import tomllib
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from flask import Flask

from crisa_core.model.limits import MAX_PATTERN_FILE_BYTES
from pages import hosts
from pages.jobs import cache, settings
from tests.browser.team import redis_server
from tests.programs import PATIENCE_S, ROOT, free_port, running, wait_until, web_server


@pytest.fixture(scope="module")
def get(tmp_path_factory):
    """Asks a real server on loopback, and gives (status, headers, body)."""
    with web_server(tmp_path_factory.mktemp("cache"), CRISA_TRUSTED_HOSTS="crisa.example.org") as process:
        address = urlsplit(process.url)

        def ask(path, **headers):
            connection = HTTPConnection(address.hostname, address.port, timeout=PATIENCE_S)
            connection.request("GET", path, headers={name.replace("_", "-"): text for name, text in headers.items()})
            response = connection.getresponse()
            answer = response.status, response.headers, response.read()
            connection.close()
            return answer

        yield ask


@pytest.mark.parametrize("path", ["/", "/_dash-layout", "/assets/main.mjs"])
def test_another_host_name_is_refused_with_the_setting_that_would_allow_it(get, path):
    status, _, body = get(path, Host="rebound.example.com:8050")
    assert (status, b"CRISA_TRUSTED_HOSTS" in body) == (400, True)
    for name in "localhost:8050", "127.0.0.1", "[::1]:8050", "crisa.example.org":
        assert get(path, Host=name)[0] == 200


def test_health_is_told_under_any_name(get):
    assert get("/healthz", Host="10.1.2.3:8050")[::2] == (200, b"ok\n")


@pytest.mark.parametrize(("setting", "status"), [("", 400), ("*", 200)])
def test_the_listening_address_is_trusted_and_a_star_trusts_all(monkeypatch, setting, status):
    monkeypatch.setenv(hosts.SETTING, setting)
    server = Flask(__name__)
    server.add_url_rule("/", view_func=lambda: "ok")
    hosts.refuse_other_hosts(server, set())
    hosts.trust_listening_address(server, "192.0.2.7")
    statuses = [server.test_client().get("/", headers={"Host": name}).status_code for name in ("192.0.2.7:80", "other")]
    assert statuses == [200, status]


def test_pages_cannot_be_framed(get):
    assert "frame-ancestors 'none'" in get("/")[1]["Content-Security-Policy"]


def test_a_compressed_module_is_not_sent_again(get):
    path, encoding = "/assets/modules/files.mjs", "gzip, deflate, br, zstd"
    _, headers, _ = get(path, Accept_Encoding=encoding)
    assert headers["Content-Encoding"]
    assert get(path, Accept_Encoding=encoding, If_None_Match=headers["ETag"])[::2] == (304, b"")


def test_the_documented_proxy_lets_the_largest_pattern_through():
    stated_mb = int(re.search(r"client_max_body_size (\d+)m", (ROOT / "docs/deployment.md").read_text())[1])
    assert stated_mb * 2**20 > MAX_PATTERN_FILE_BYTES * 4 / 3


def test_libraries_whose_insides_are_used_have_an_upper_bound():
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert all("<" in each for each in needed if each.startswith(("dash", "plotly", "gunicorn")))


def test_the_folder_cache_forgets_what_has_expired_and_owes_nothing_to_another_library(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "CACHE_DIR", tmp_path)
    monkeypatch.setattr(settings, "REDIS_URL", None)
    monkeypatch.setattr("cachelib.FileSystemCache.get", None)
    monkeypatch.setattr("cachelib.FileSystemCache.set", None)
    store = cache.Store()
    store.set("brief", [1], lifetime_s=1000)
    store.set("lasting", [2])
    assert store.get("brief") == [1]
    later = time.time() + 2000
    monkeypatch.setattr(cache, "time", SimpleNamespace(time=lambda: later))
    assert (store.get("brief"), store.get("lasting")) == (None, [2])


FROZEN_WORKER = """
import os, pathlib, signal, sys
from pages.jobs import queue_manager

queue_manager._HARD_LIMIT_GRACE_S = 0
app = queue_manager.celery_app(sys.argv[1])
app.conf.imports = []

@app.task
def freeze():
    os.kill(os.getpid(), signal.SIGSTOP)

@app.task
def touch():
    pathlib.Path(sys.argv[2]).touch()

freeze.delay()
touch.delay()
app.worker_main(["--quiet", "worker", "--concurrency", "1", "--without-gossip", "--without-mingle"])
"""


@pytest.mark.slow
def test_celery_frees_the_process_of_a_job_that_is_frozen_past_all_its_own_limits(tmp_path):
    port = free_port()
    next_job_ran = tmp_path / "next"
    command = [sys.executable, "-c", FROZEN_WORKER, f"redis://127.0.0.1:{port}/0", next_job_ran]
    with redis_server(port, tmp_path), running(command, CRISA_TIME_LIMIT_S=0.5, C_FORCE_ROOT=1):
        assert wait_until(next_job_ran.exists)


STUCK_JOB = """
import ctypes, sys
from pages.jobs import runner
from pages.jobs.orders import Order
from pages.jobs.task import Task

def work(publish):
    publish(0.1, "", {"elements": 9})
    libc = getattr(ctypes, sys.argv[1])(None)
    mutex = ctypes.create_string_buffer(128)
    for _ in range(2):  # the second never returns, whatever signal comes
        libc.pthread_mutex_lock(mutex)

runner._STUCK_S = float(sys.argv[2])
send = lambda messages: print(messages[0]["status"], messages[0].get("value"), flush=True)
runner.Run("array", Order(client="a", ticket=1, payload={}), send).complete(lambda _: Task(1, "long", work))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="It deadlocks a mutex of the C library")
@pytest.mark.parametrize(("library", "stuck_s"), [("CDLL", 3), ("PyDLL", 0.1)], ids=["lock released", "lock held"])
def test_the_time_limit_ends_a_job_that_is_inside_native_code(tmp_path, monkeypatch, library, stuck_s):
    monkeypatch.setenv("CRISA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("CRISA_TIME_LIMIT_S", "3")
    command = [sys.executable, "-c", STUCK_JOB, library, str(stuck_s)]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE_S, check=False)
    # Its slot is a file lock, which goes with the process.
    assert ended.returncode == 1
    assert ended.stdout.splitlines()[-1].endswith("{'elements': 9}")
