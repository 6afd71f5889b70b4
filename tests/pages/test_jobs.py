"""The cache and the life of a job, without a browser."""

import errno
import os
import threading
import time

import pytest
from flask import Flask
from redis import Redis

from crisa_core.io.saved_layout import layout_from_dict
from crisa_core.model.tuning import TUNING
from pages.jobs import offer_tasks, settings
from pages.jobs.cache import CacheError, Store, store
from pages.jobs.local_manager import LocalManager
from pages.jobs.orders import Order
from pages.jobs.queue_manager import QueueManager, celery_app
from pages.jobs.results import Unsolved, source_family
from pages.jobs.runner import Run
from pages.jobs.secret import share_secret
from pages.jobs.slots import Seat
from pages.jobs.status import JobStatus
from pages.jobs.task import Task
from tests import brute_mixed
from tests.browser.team import redis_server
from tests.designs import design, worth_mixing
from tests.programs import free_port


@pytest.fixture(autouse=True)
def cache_dir(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "CACHE_DIR", tmp_path)
    monkeypatch.setattr(store, "_backend", None)
    monkeypatch.setattr("psutil.Process.nice", lambda *_: 0)


def test_a_message_that_is_read_the_moment_it_is_written_is_no_fault(monkeypatch):
    store, rename, taken = Store(), os.replace, []

    def rename_and_poll(*names):
        rename(*names)
        taken.append(store.get("progress"))
        store.delete("progress")

    monkeypatch.setattr(os, "replace", rename_and_poll)
    store.set("progress", 7)
    assert taken == [7]


def test_a_message_that_is_written_while_the_last_is_read_is_not_lost(monkeypatch):
    manager, get = LocalManager(), store.get

    def get_and_be_overtaken(key):
        value = get(key)
        store.set(manager._make_progress_key("job"), ["second"])
        return value

    store.set(manager._make_progress_key("job"), ["first"])
    with monkeypatch.context() as patch:
        patch.setattr(store, "get", get_and_be_overtaken)
        first = manager.get_progress("job")
    assert [first, manager.get_progress("job"), manager.get_progress("job")] == [["first"], ["second"], None]


def test_a_message_that_reaches_redis_while_the_last_is_read_is_not_lost(monkeypatch, tmp_path):
    monkeypatch.setattr(settings, "REDIS_URL", f"redis://127.0.0.1:{(port := free_port())}/0")
    manager, read_reply = QueueManager(celery_app(settings.REDIS_URL)), Redis.parse_response
    name = manager._make_progress_key("job")

    def read_and_be_overtaken(*args, **options):
        reply = read_reply(*args, **options)
        if "first" in repr(reply):
            worker.set(name, '["second"]')
        return reply

    with redis_server(port, tmp_path), Redis(port=port, host="127.0.0.1") as worker:
        worker.set(name, '["first"]')
        monkeypatch.setattr(Redis, "parse_response", read_and_be_overtaken)
        assert [manager.get_progress("job") for _ in range(3)] == [["first"], ["second"], None]


def test_a_full_disk_is_named_as_such(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(CacheError, match="no space left on device"):
        Store().set("progress", 7)


def test_at_the_time_limit_a_job_keeps_its_best_value(monkeypatch):
    def work(publish):
        publish(0.1, "", {"elements": 9})
        # The clock jumps only once there is a value.
        later = time.monotonic() + 2 * settings.TIME_LIMIT_S
        monkeypatch.setattr("pages.jobs.runner.time.monotonic", lambda: later)
        while True:
            threading.Event().wait(0.01)

    last = Run("array", Order(client="a", ticket=1, payload={}), lambda _: None).complete(
        lambda _: Task(1, "long", work)
    )
    assert (last["status"], last["value"]) == ("stopped", {"elements": 9})
    assert "time limit of 900 s" in last["text"]


def order(client, ticket=1):
    return Order(client=client, ticket=ticket, payload={})


def test_a_job_that_was_not_looked_up_first_still_stops_the_older_ones_of_its_page():
    last = Run("array", order("page", 2), lambda _: None).complete(lambda _: Task(1, "long", lambda _: 7))
    assert last["value"] == 7
    assert order("page", 1).is_superseded("array")
    assert not order("another page", 1).is_superseded("array")


def test_a_search_stops_only_when_nobody_can_want_it():
    run, board = Run("array", order("first"), lambda _: None), JobStatus("key")
    order("first", 2).leave()
    assert not run._is_wanted()
    run._status = board
    assert run._is_wanted()
    for client in "second", "third":
        board.follow(order(client))
    order("second", 2).supersede("array")
    assert run._is_wanted()
    order("third", 2).supersede("array")
    assert not run._is_wanted()


def test_a_search_gets_its_first_layout_with_every_slot_taken_and_then_gives_way(monkeypatch):
    monkeypatch.setattr(settings, "SLOTS", {"first": 2, "long": 1})
    long_search, newcomer, events = Seat(pytest.fail), Seat(pytest.fail), []
    long_search.take("long")
    newcomer.take("first")

    def one_moves_on(_):
        seat = long_search if long_search.queue else newcomer
        events.append(f"waited for the {seat.queue} lane")
        seat.leave()

    def work(publish):
        events.append("first layout")
        publish(0.1, "", 9)
        events.append("improvement")
        return 8

    monkeypatch.setattr("pages.jobs.slots.time.sleep", one_moves_on)
    Run("array", order("a"), lambda _: None).complete(lambda _: Task(1, "long", work, is_search=True))
    assert events == ["first layout", "waited for the long lane", "waited for the first lane", "improvement"]


def test_a_job_lives_through_a_change_of_the_clock(monkeypatch):
    monkeypatch.setattr("psutil.Process.create_time", lambda _: 0.0)
    monkeypatch.setattr(time, "time", lambda: 4e9)
    assert LocalManager().get_result("key", f"{os.getpid()} 1") is LocalManager.UNDEFINED


def test_a_web_worker_never_solves_a_source():
    with Flask(__name__).test_request_context(), pytest.raises(Unsolved):
        source_family(design(), 0)
    solved = source_family(design(), 0)
    with Flask(__name__).test_request_context():
        assert source_family(design(), 0).report == solved.report


def secret_of_a_new_server():
    share_secret(server := Flask(__name__))
    return server


def test_the_secret_outlasts_the_cache_and_yields_to_the_operators(monkeypatch):
    first = secret_of_a_new_server().secret_key
    monkeypatch.setattr(settings, "CACHE_BYTES", 1)
    store.trim()
    assert (secret_of_a_new_server().secret_key, len(first)) == (first, 64)
    monkeypatch.setenv("DASH_SECRET_KEY", "the operator's")
    assert secret_of_a_new_server().secret_key is None


def test_servers_agree_on_the_secret_after_redis_restarts(monkeypatch, tmp_path):
    monkeypatch.setattr(settings, "REDIS_URL", f"redis://127.0.0.1:{(port := free_port())}/0")
    with redis_server(port, tmp_path):
        old = secret_of_a_new_server()
    with redis_server(port, tmp_path):
        new = secret_of_a_new_server()
        old.test_client().get("/")
        assert old.secret_key == new.secret_key
        with Redis(port=port, host="127.0.0.1") as client:
            assert client.ttl("crisa:signing-secret") == -1


@pytest.mark.slow
def test_the_study_of_horns_ends_with_a_mix_that_saves_over_a_tenth(monkeypatch):
    monkeypatch.setattr(settings, "TUNING", TUNING.with_work(0.3))
    monkeypatch.setattr(offer_tasks, "available_cores", lambda: 1)
    monkeypatch.setattr(offer_tasks, "keep_verdict", lambda *_: None)
    *singles, mix = offer_tasks.horns_task({"design": worth_mixing(max_feed_kinds=1)}).run(lambda *_: None)["points"]
    assert mix["mix_wl"] == [0.8, 1.8]
    assert mix["elements"] < 0.9 * min(each["elements"] for each in singles if "elements" in each)
    assert brute_mixed.judge_at(mix["design"], layout_from_dict(mix["layout"])[0])[0] > -0.01
