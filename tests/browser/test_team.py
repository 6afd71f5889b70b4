"""Several users, and every fault that a server can have."""

import os
import re
import shutil
import signal
from contextlib import suppress

import psutil
import pytest
from playwright.sync_api import expect

from tests import brute
from tests.browser.conftest import solved_design
from tests.browser.driver import User
from tests.browser.team import edit_together, health_watch, job_processes, site
from tests.designs import design_data
from tests.programs import wait_until, web_server


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    with site("local", tmp_path_factory.mktemp("local"), CRISA_MAX_JOBS=1) as parts:
        yield parts


@pytest.fixture(scope="module")
def celery(tmp_path_factory):
    with site("celery", tmp_path_factory.mktemp("celery"), CRISA_SILENCE_S=5) as parts:
        yield parts


@pytest.fixture
def visit(browser):
    users = []

    def open_solved(parts):
        users.append(User(browser, parts.web.url))
        users[-1].open(solved_design())
        users[-1].settle()
        return users[-1]

    yield open_solved
    for user in users:
        user.context.close()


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
def test_eight_users_at_once_each_get_their_own_layout(mode, browser, request):
    url = request.getfixturevalue("server").url if mode == "local" else request.getfixturevalue("celery").web.url
    with health_watch(url) as probes:
        edit_together(browser, url)
    assert {answered for answered, _ in probes} == {True}


def test_a_job_waits_visibly_previews_go_past_it_and_stopping_leaves_no_process(local, visit):
    first, second = visit(local), visit(local)
    start_long_search(first)
    jobs = job_processes(local)
    second.field("Effort").select_option("default")
    second.press("Fewest elements")
    expect(second.verdict).to_contain_text("Waiting")
    second.type("Radius", 3.2)
    second.settle()
    expect(first.verdict).to_have_attribute("data-state", "running")
    first.press("Stop")
    wait_until(lambda: not job_processes(local) and not any(job.is_running() for job in jobs))
    assert jobs


def test_leaving_the_page_stops_its_jobs(local, visit):
    user = visit(local)
    start_long_search(user)
    assert job_processes(local)
    user.leave()
    wait_until(lambda: not job_processes(local))


def test_a_killed_job(local, visit):
    user = visit(local)
    start_long_search(user)
    jobs = job_processes(local)
    kill(jobs[:1])
    told(user, "killed")
    wait_until(lambda: not any(job.is_running() and job.status() != psutil.STATUS_ZOMBIE for job in jobs))
    retry_and_stop(user)


def test_killed_web_workers(local, visit):
    user = visit(local)
    start_long_search(user)
    kill(psutil.Process(local.web.pid).children())
    told(user, re.compile("killed|stopped answering"))
    retry_and_stop(user)


@pytest.mark.parametrize("fault", ["corrupt", "deleted"])
def test_a_damaged_cache_only_costs_time(local, visit, fault):
    user = visit(local)
    before = user.csv()
    assert (local.cache / "entries").stat().st_mode & 0o777 == 0o700
    for number, path in enumerate(sorted((local.cache / "entries").iterdir())):
        content = path.read_bytes()
        path.write_bytes([b"", content[: len(content) // 2], content[:-20] + b"X" + content[-19:]][number % 3])
    if fault == "deleted":
        shutil.rmtree(local.cache)
    user.page.reload()
    user.settle()
    assert (user.csv(), user.faults) == (before, [])
    assert "Source" in user.traces("pattern-plot")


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


def test_a_killed_celery_worker(celery, visit):
    user = visit(celery)
    start_long_search(user)
    os.killpg(celery.worker.pid, signal.SIGKILL)
    told(user, "killed")
    user.press("Retry")
    expect(user.verdict).to_contain_text("Waiting")
    told(user, "No worker")
    celery.start_worker()
    retry_and_stop(user)
    assert user.faults == []


def test_redis_gone(celery, visit):
    user = visit(celery)
    start_long_search(user)
    os.killpg(celery.redis.pid, signal.SIGKILL)
    told(user, "cannot reach Redis")
    user.press("Retry")
    told(user, "cannot reach Redis")
    celery.start_redis()
    retry_and_stop(user)
    assert user.faults == []


def test_under_a_path_prefix_a_search_runs_and_the_cache_stays_small(browser, tmp_path):
    with web_server(tmp_path, DASH_URL_BASE_PATHNAME="/lab/crisa/", CRISA_CACHE_MB=0.6) as server:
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
