"""Several users, and every fault that a server can have."""

import gzip
import os
import re
import shutil
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from urllib.parse import urlsplit

import plotly
import psutil
import pytest
from playwright.sync_api import expect

from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.saved_layout import layout_from_dict
from pages.jobs.status import is_alive
from tests import brute
from tests.browser.conftest import solved_design
from tests.browser.driver import User, profile
from tests.browser.team import Caller, health_watch, job_processes, mask_of_user, site
from tests.designs import design_data
from tests.programs import PATIENCE_S, answers, wait_until, web_server

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """Its thorough search outlasts whatever a test does before it stops that."""
    with site("local", tmp_path_factory.mktemp("local"), CRISA_MAX_JOBS=1, CRISA_WORK_SHARE=0.5) as parts:
        yield parts


@pytest.fixture(scope="module")
def celery(tmp_path_factory):
    with site("celery", tmp_path_factory.mktemp("celery"), CRISA_SILENCE_S=PATIENCE_S, CRISA_WORK_SHARE=0.2) as parts:
        yield parts


@pytest.fixture
def visit(browser):
    users = []

    def open_solved(parts):
        parts.profile = getattr(parts, "profile", None) or profile(browser, parts.web.url)
        users.append(User(browser, parts.web.url, parts.profile))
        users[-1].open(solved_design())
        users[-1].settle()
        return users[-1]

    yield open_solved
    for user in users:
        user.close()


def start_long_search(user):
    user.field("Effort").select_option("thorough")
    user.press("Fewest elements")
    expect(user.verdict).to_contain_text("Best so far")


def told(user, words):
    """The page names the fault and still has the design."""
    expect(user.verdict).to_have_attribute("data-state", "error")
    expect(user.verdict).to_contain_text(words)
    assert user.mask()["upper_db"] == solved_design()["beams"][0]["upper_db"]


def retry_and_stop(user):
    user.press("Retry")
    expect(user.verdict).to_contain_text("Best so far")
    user.press("Stop")
    user.settle()
    brute.assert_meets(design_data(), user.csv())


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


@pytest.mark.parametrize("mode", ["local", "celery"])
def test_eight_users_at_once_each_get_their_own_layout(mode, request):
    url = request.getfixturevalue("server").url if mode == "local" else request.getfixturevalue("celery").web.url

    def edit(number):
        caller, wanted = Caller(url, f"user {number}"), mask_of_user(number, 10)
        for design in mask_of_user(number), wanted:  # the edit comes while the first jobs run
            search = {"design": design, "elements": None, "effort": "quick", "method": "refined"}
            polls = [caller.start("source", design=design), caller.start("array", **search)]
        array, source = (wait_until(poll, every_s=0.4) for poll in reversed(polls))
        assert (source["status"], array["status"], array["ticket"]) == ("done", "done", 4), (source, array)
        return wanted, layout_csv(layout_from_dict(array["value"]["layout"])[0])

    with health_watch(url) as probes, ThreadPoolExecutor(8) as pool:
        found = list(pool.map(edit, range(8)))
    for wanted, layout in found:
        brute.assert_meets(wanted, layout)
    assert len({layout for _, layout in found}) == 8
    assert {answered for answered, _ in probes} == {True}


def test_a_second_search_has_its_first_layout_and_then_waits_and_stopping_leaves_no_process(local, visit):
    first, second = visit(local), visit(local)
    start_long_search(first)
    jobs = job_processes(local)
    second.field("Effort").select_option("default")
    second.press("Search from scratch")
    expect(second.verdict).to_contain_text(re.compile("Waiting.*Best so far.*busy with other jobs"))
    second.type("Radius", 3.2)
    second.settle()
    expect(first.verdict).to_have_attribute("data-state", "running")
    first.press("Stop")
    wait_until(lambda: not job_processes(local) and not any(job.is_running() for job in jobs))
    assert jobs


def test_a_search_goes_on_through_a_reload_and_killed_web_workers_until_it_is_stopped(local, visit):
    user = visit(local)
    start_long_search(user)
    expect(user.verdict).to_contain_text(re.compile(r"About \d+ (s|min) left"))
    (search, *_), elements = job_processes(local), user.figure("Elements")
    kill(psutil.Process(local.web.pid).children())
    user.page.goto("/healthz")
    user.page.goto("/")
    expect(user.verdict).to_contain_text("Best so far")
    assert (user.figure("Elements") <= elements, is_alive(search.pid)) == (True, True)
    # The new job only follows, and so has no helpers.
    wait_until(lambda: len(job_processes(local)) == 1)
    user.press("Stop")
    user.settle()
    brute.assert_meets(design_data(), user.csv())
    wait_until(lambda: not is_alive(search.pid))


def test_a_page_recovers_from_a_killed_job_by_itself_and_loses_nothing(local, visit):
    user = visit(local)
    start_long_search(user)
    jobs, elements = job_processes(local), user.figure("Elements")
    kill(jobs[:1])
    wait_until(lambda: not any(is_alive(job.pid) for job in jobs))
    user.until("crisa.session.jobs.array.retries && crisa.session.jobs.array.status === 'running'")
    user.press("Stop")
    user.settle()
    assert user.figure("Elements") <= elements


def test_idle_connections_hold_up_nobody_and_scripts_come_compressed(local):
    address = urlsplit(local.web.url)
    with ExitStack() as stack:
        idle = [stack.enter_context(socket.create_connection((address.hostname, address.port))) for _ in range(50)]
        assert answers(f"{local.web.url}/healthz")
        # A worker that had waited on one of them would have been killed, and closed it.
        for connection in idle:
            connection.sendall(b"GET /healthz HTTP/1.0\r\n\r\n")
            connection.shutdown(socket.SHUT_WR)  # or else gunicorn lingers over each answer
        assert all(b" 200 " in connection.recv(100) for connection in idle)
    with closing(HTTPConnection(address.hostname, address.port)) as connection:
        path = f"/_plotly-{plotly.__version__}.js"
        connection.request("GET", path, headers={"Accept-Encoding": "gzip"})
        content = connection.getresponse().read()
    assert len(content) < 0.4 * len(gzip.decompress(content))


def test_a_damaged_or_deleted_cache_only_costs_time(local, visit):
    user = visit(local)
    before = user.csv()
    assert (local.cache / "entries").stat().st_mode & 0o777 == 0o700
    for number, path in enumerate(sorted((local.cache / "entries").iterdir())):
        content = path.read_bytes()
        path.write_bytes([b"", content[: len(content) // 2], content[:-20] + b"X" + content[-19:]][number % 3])
    user.page.reload()
    user.settle()
    assert "Source" in user.traces("pattern-plot")
    # Now a plot finds its source gone, and has a job solve it.
    shutil.rmtree(local.cache)
    user.press("Full")
    user.eventually(lambda: max(user.traces("pattern-plot")["Source"]["x"]) == 90)
    user.until("crisa.session.jobs.solve.status === 'done'")
    assert (user.csv(), user.faults) == (before, [])


def test_an_unwritable_cache_folder(local, visit):
    user = visit(local)
    # Permissions do not stop root, but a file in the folder's place stops anyone.
    shutil.rmtree(local.cache)
    local.cache.touch()
    user.field("Effort").select_option("thorough")
    user.press("Fewest elements")
    told(user, "cannot write to its cache folder")
    assert user.design()["name"] == "Test"
    local.cache.unlink()
    retry_and_stop(user)
    assert user.faults == []


def test_a_celery_process_that_a_search_has_niced_takes_no_further_job(celery, visit):
    def niced():
        with suppress(psutil.NoSuchProcess):
            worker = psutil.Process(celery.worker.pid)
            # Previews all run one step down.
            return [each for each in worker.children(recursive=True) if each.nice() > worker.nice() + 1]
        return None

    user = visit(celery)
    start_long_search(user)
    wait_until(niced)
    user.press("Stop")
    user.settle()
    wait_until(lambda: niced() == [])


def test_a_killed_celery_worker_and_a_new_one_that_spawns_its_processes(celery, visit):
    user = visit(celery)
    start_long_search(user)
    os.killpg(celery.worker.pid, signal.SIGKILL)
    # A server that soon gives up a silent job answers only while the worker is dead: a live one may just be slow.
    with web_server(
        celery.cache, CRISA_REDIS_URL=celery.redis_url, CRISA_SILENCE_S=1, CRISA_WORK_SHARE=0.2
    ) as impatient:
        user.page.route(
            "**/_dash-update-component*",
            lambda route: route.continue_(url=route.request.url.replace(celery.web.url, impatient.url)),
        )
        told(user, "No worker")
        user.page.unroute_all(behavior="wait")
        celery.start_worker(CRISA_START_METHOD="spawn", CRISA_MAX_JOBS=1)
        retry_and_stop(user)
    assert user.faults == []


def test_redis_gone(celery, visit):
    user = visit(celery)
    start_long_search(user)
    os.killpg(celery.redis.pid, signal.SIGKILL)
    told(user, "cannot reach Redis")
    celery.start_redis()
    retry_and_stop(user)
    assert user.faults == []


def test_under_a_path_prefix_a_search_runs_and_the_cache_stays_small(browser, tmp_path):
    with web_server(tmp_path, DASH_URL_BASE_PATHNAME="/lab/crisa/", CRISA_CACHE_MB=0.6, CRISA_WORK_SHARE=0.2) as server:
        user = User(browser, server.url)
        user.open(solved_design(), "/lab/crisa/")
        user.settle()
        start_long_search(user)
        user.press("Stop")
        user.settle()
        brute.assert_meets(design_data(), user.csv())
        user.page.get_by_role("link", name="Compare").click()
        expect(user.page.locator(".pin .meets").first).to_be_visible()
        assert all("/lab/crisa/" in url for url in user.requests if url.startswith("http"))
        user.leave()
        wait_until(lambda: sum(path.stat().st_size for path in (tmp_path / "entries").iterdir()) <= 0.6e6)
