import multiprocessing
import signal
from concurrent.futures import ProcessPoolExecutor

import pytest

from crisa_core.numerics.workers import task_mapper


@pytest.mark.parametrize("workers_started", [1, 2])
def test_an_interrupt_while_the_pool_starts_leaves_no_worker(workers_started, monkeypatch, capfd):
    start_one = ProcessPoolExecutor._spawn_process

    def interrupted(pool):
        start_one(pool)
        if len(pool._processes) == workers_started:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(ProcessPoolExecutor, "_spawn_process", interrupted)
    with pytest.raises(KeyboardInterrupt), task_mapper(2) as mapper:
        list(mapper(abs, [-1, -2]))
    left = multiprocessing.active_children()
    for worker in left:
        worker.kill()
    assert (left, capfd.readouterr().err) == ([], "")
