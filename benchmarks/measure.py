"""Clocks, memory and Markdown tables."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import psutil


def header(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time of a call."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[repeats // 2]


def run_python(*arguments: str) -> tuple[float, int, str]:
    """(seconds, peak MB, output) of a fresh interpreter. Memory is the sum of the resident sets of its processes."""
    start = time.perf_counter()
    peak = 0
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as child:
        while child.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(child.pid)
                peak = max(peak, sum(each.memory_info().rss for each in [parent, *parent.children(recursive=True)]))
            time.sleep(0.1)
        return time.perf_counter() - start, peak // 10**6, child.communicate()[0]


def capped_command(cap_gb: int, *arguments: str) -> tuple[float, int, str]:
    """As `run_python`, of `crisa` with so much address space."""
    capped = f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({cap_gb} * 10**9,) * 2)"
    return run_python("-c", f"{capped}; import sys; from crisa_core.cli import main; main(sys.argv[1:])", *arguments)
