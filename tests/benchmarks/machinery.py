"""Real services, and what they cost."""

import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import polars as pl
import psutil

from tests.support.processes import Service, family
from tests.support.simulation import tradeoff_table


@contextmanager
def fresh_service(*flags):
    with (
        tempfile.TemporaryDirectory() as folder,
        Service("--data-dir", folder, *flags, log=subprocess.DEVNULL) as service,
    ):
        service.folder = Path(folder)
        yield service


def write_csv(folder, rows, width, *, uniform=False):
    """The path, and the columns to maximize."""
    rng = np.random.default_rng([rows, width])
    table = rng.random((rows, width)) if uniform else tradeoff_table(rng, rows, width)
    columns = [f"c{number}" for number in range(width)]
    frame = pl.DataFrame(table, schema=columns, orient="row")
    names = ("s" + pl.int_range(rows, eager=True).cast(pl.String)).alias("strategy")
    path = Path(folder) / f"{rows}x{width}.csv"
    frame.insert_column(0, names).write_csv(path, float_precision=6)
    return path, columns


def resident_bytes(service):
    """Of the service and its import workers, without Redis."""
    process = psutil.Process(service.process.pid)
    total = process.memory_info().rss
    for child in process.children():
        with suppress(psutil.Error):
            total += child.memory_info().rss * ("isolation" in " ".join(child.cmdline()))
    return total


@contextmanager
def peak_memory(service):
    """Yields a list whose one item is the most bytes seen so far."""
    peak, done = [0], threading.Event()

    def sample():
        while not done.wait(0.05):
            peak[0] = max(peak[0], resident_bytes(service))

    thread = threading.Thread(target=sample)
    thread.start()
    try:
        yield peak
    finally:
        done.set()
        thread.join()


def settle(service):
    """Waits until the service and its workers have done what they do after a start or an import."""

    def busy_seconds():
        return sum(sum(process.cpu_times()[:2]) for process in family(service.process.pid))

    before = -1
    while (now := busy_seconds()) > before + 0.1:
        before = now
        time.sleep(2.5)


def seconds_for(action):
    began = time.perf_counter()
    action()
    return time.perf_counter() - began
