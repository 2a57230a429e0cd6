"""`paredown demo` in a terminal, from cold to its first question, against the release's."""

import os
import pty
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.support.processes import PAREDOWN, environment, released

from .figures import heading, row, target

ROUNDS = 15
# The line under a question.
ASKED = b"Type 1 or 2"


def seconds_to_question(**variables):
    """With no service or Redis running, and an empty data folder."""
    ours, theirs = pty.openpty()
    with tempfile.TemporaryDirectory() as folder, open(ours, "r+b", buffering=0) as terminal:
        env = environment(PAREDOWN_DATA_DIR=folder, PYTHONDONTWRITEBYTECODE="", **variables)
        began, shown = time.perf_counter(), b""
        with subprocess.Popen(
            [PAREDOWN, "demo"], stdin=theirs, stdout=theirs, stderr=theirs, env=env
        ):
            os.close(theirs)
            while ASKED not in shown:
                shown += (more := terminal.read(4096))
                assert more, shown.decode()
            seconds = time.perf_counter() - began
            # Ctrl-D
            terminal.write(b"\x04")
    return seconds


def run(_):
    with tempfile.TemporaryDirectory() as hidden:
        # Only the tests install this, and the release would be slowed by loading it.
        Path(hidden, "opentelemetry.py").write_text("raise ImportError")
        paths = {
            "the release": released(1)["PYTHONPATH"],
            "this version": os.environ.get("PYTHONPATH", hidden),
        }
        rounds = [
            [seconds_to_question(PYTHONPATH=f"{hidden}:{path}") for path in paths.values()]
            for _ in range(ROUNDS + 1)
        ]
    # The first round writes the bytecode.
    del rounds[0]
    heading("paredown demo", "median, s", "fastest, s", "slowest, s")
    for name, times in zip(paths, zip(*rounds, strict=True), strict=True):
        row(name, median(times), min(times), max(times))
    print()
    ratio = median(now / before for before, now in rounds)
    target("time to the first question, over the release's", ratio, at_most=0.75)
