"""Runs one function in a process of its own, within a memory limit, and soon at low priority.

A large import then holds neither the service's interpreter lock nor, afterwards, its memory, and
a parser that crashes takes nothing with it. Pickle carries the call down a private pipe; nothing
pickled is ever stored.
"""

import math
import os
import pickle
import select
import struct
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np

from ...engine.pacing import Abandoned
from ...errors import Invalid, ServiceError

Result = TypeVar("Result")

MEMORY_BYTES = 4 * 1024**3
# For this much processor time a process keeps the service's priority, so that a short job goes
# before long ones.
_SHORT_SECONDS = 2
_LOW_PRIORITY = 10
_LENGTH = struct.Struct("<Q")


def run_isolated(
    function: Callable[..., Result],
    args: Sequence[Any],
    files: Sequence[int],
    abandoned: threading.Event,
) -> Result:
    command = [sys.executable, "-P", "-m", __name__]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, pass_fds=files) as worker:
        assert worker.stdin and worker.stdout
        try:
            _send(worker.stdin, (function, args))
            is_short = True
            while not select.select([worker.stdout], [], [], 0.05)[0]:
                if abandoned.is_set():
                    raise Abandoned
                if is_short and _processor_seconds(worker.pid) > _SHORT_SECONDS:
                    is_short = False
                    _lower_priority(worker.pid)
                if _resident_bytes(worker.pid) > MEMORY_BYTES:
                    limit = f"{MEMORY_BYTES >> 30} GB"
                    raise Invalid("LIMIT_EXCEEDED", f"Reading this needs over {limit} of memory.")
            outcome: Result | ServiceError = _receive(worker.stdout)
        except (EOFError, BrokenPipeError):
            message = "The file could not be read: it is damaged, or too large for this service."
            raise Invalid("FILE_UNREADABLE", message) from None
        finally:
            worker.kill()
    if isinstance(outcome, ServiceError):
        raise outcome
    return outcome


def _resident_bytes(pid: int) -> int:
    """Zero on systems without /proc."""
    with suppress(OSError):
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 0


def _processor_seconds(pid: int) -> float:
    """Without /proc, every job counts as long."""
    with suppress(OSError):
        user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
    return math.inf


def _lower_priority(pid: int) -> None:
    # On Linux each thread has a priority of its own.
    threads = [int(path.name) for path in Path(f"/proc/{pid}/task").glob("*")]
    for thread in threads or [pid]:
        with suppress(OSError):
            os.setpriority(
                os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, 0) + _LOW_PRIORITY
            )


def _send(pipe: IO[bytes], value: Any) -> None:
    # Arrays travel beside the pickle, so that no copy is made under the interpreter lock.
    buffers: list[pickle.PickleBuffer] = []
    parts = [memoryview(pickle.dumps(value, 5, buffer_callback=buffers.append))]
    parts += [buffer.raw() for buffer in buffers]
    pipe.write(_LENGTH.pack(len(parts)))
    for part in parts:
        pipe.write(_LENGTH.pack(len(part)))
        pipe.write(part)
    pipe.flush()


def _receive(pipe: Any) -> Any:
    def read(size: int) -> memoryview:
        buffer = np.empty(size, np.uint8).data
        if pipe.readinto(buffer) != size:
            raise EOFError
        return buffer

    def length() -> int:
        return int(_LENGTH.unpack(read(_LENGTH.size))[0])

    body, *buffers = [read(length()) for _ in range(length())]
    return pickle.loads(body, buffers=buffers)


def _exit_with_the_service() -> None:
    os.read(0, 1)
    os._exit(1)


def _work() -> None:
    function, args = _receive(sys.stdin.buffer)
    threading.Thread(target=_exit_with_the_service, daemon=True).start()
    try:
        outcome = function(*args)
    except ServiceError as error:
        outcome = error
    _send(sys.stdout.buffer, outcome)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, EOFError, BrokenPipeError):
        _work()
