"""The cache and the life of a job, without a browser."""

import errno
import os
import threading
import time

import pytest

from pages.jobs import settings
from pages.jobs.cache import CacheError, Store
from pages.jobs.runner import Order, Run
from pages.jobs.task import Task


@pytest.fixture(autouse=True)
def cache_dir(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "CACHE_DIR", tmp_path)
    monkeypatch.setattr("pages.jobs.runner.store", Store())
    monkeypatch.setattr(os, "nice", lambda _: 0)


def test_a_message_that_is_read_the_moment_it_is_written_is_no_fault(monkeypatch):
    store, rename, taken = Store(), os.replace, []

    def rename_and_poll(*names):
        rename(*names)
        taken.append(store.get("progress"))
        store.delete("progress")

    monkeypatch.setattr(os, "replace", rename_and_poll)
    store.set("progress", 7)
    assert taken == [7]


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
