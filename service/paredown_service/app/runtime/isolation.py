"""Runs one function in a process of its own, at low priority and within a memory limit.

A large import then holds neither the service's interpreter lock nor, afterwards, its memory, and
a parser that crashes takes nothing with it. Pickle carries the call down a private pipe; nothing
pickled is ever stored.
"""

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

from ...errors import Invalid, ServiceError

Result = TypeVar("Result")

MEMORY_BYTES = 4 * 1024**3
_LENGTH = struct.Struct("<Q")


def run_isolated(
    function: Callable[..., Result], args: Sequence[Any], files: Sequence[int]
) -> Result:
    command = [sys.executable, "-P", "-m", __name__]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, pass_fds=files) as worker:
        assert worker.stdin and worker.stdout
        try:
            _send(worker.stdin, (function, args))
            while not select.select([worker.stdout], [], [], 0.05)[0]:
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
    os.nice(10)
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
