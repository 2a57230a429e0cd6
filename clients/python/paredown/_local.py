"""A service of one's own, for when no server is named."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import IO

from .errors import Unavailable

_STOP_SECONDS = 20
# A process that waits for a client to take it, with its standard error, by whether it has the page.
_started_early: dict[bool, tuple[subprocess.Popen[bytes], IO[bytes]]] = {}


def service_command(*flags: str) -> list[str]:
    if not find_spec("paredown_service"):
        message = (
            "paredown-client has no service of its own. Name a running one with PAREDOWN_SERVER, "
            '--server or Client("HOST:PORT").\n'
            "To run one here, uninstall paredown-client and install paredown."
        )
        raise Unavailable(message, "UNAVAILABLE", "SERVICE_NOT_INSTALLED")
    return [sys.executable, "-P", "-m", "paredown_service", *flags]


def _launch(web: bool) -> tuple[subprocess.Popen[bytes], IO[bytes]]:
    command = service_command("--private", *(["--web", "127.0.0.1:0"] if web else []))
    complaints = tempfile.TemporaryFile()  # noqa: SIM115
    process = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=complaints,
        # Ctrl-C is for the program in front, which may still have an answer to save.
        start_new_session=True,
    )
    return process, complaints


@contextmanager
def head_start(web: bool) -> Iterator[None]:
    """Lets the next `LocalService` load while this process does, in case one is made."""
    # Whatever is wrong is said if the service turns out to be needed.
    with suppress(Unavailable, OSError):
        _started_early[web] = _launch(web)
    try:
        yield
    finally:
        if web in _started_early:
            process, complaints = _started_early.pop(web)
            with process, complaints:
                process.kill()


class LocalService:
    """It stops when its input closes, which happens however this process ends."""

    def __init__(self, web: bool = False) -> None:
        early = _started_early.pop(web, None)
        self._process, complaints = early or _launch(web)
        assert self._process.stdin and self._process.stdout
        # It touches no data until it hears that it is wanted.
        with suppress(BrokenPipeError):
            os.write(self._process.stdin.fileno(), b"\n")
        with complaints, self._process.stdout as output:
            self.address = output.readline().decode().strip().rpartition(" ")[2]
            if not self.address:
                self.stop()
                complaints.seek(0)
                last = complaints.read().decode(errors="replace").strip().rpartition("\n")[2]
                cause = last.removeprefix("paredown: ") or "The local service did not start."
                raise Unavailable(cause, "UNAVAILABLE", "LOCAL_SERVICE_FAILED")

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        assert self._process.stdin
        self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_STOP_SECONDS)
        self._process.kill()
        self._process.wait()
