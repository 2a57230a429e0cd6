"""A service of one's own, for when no server is named."""

import subprocess
import sys
import tempfile
from contextlib import suppress
from importlib.util import find_spec

from .errors import Unavailable

_STOP_SECONDS = 20


def service_command(*flags: str) -> list[str]:
    if not find_spec("paredown_service"):
        message = (
            "paredown-client has no service of its own. Name a running one with PAREDOWN_SERVER, "
            '--server or Client("HOST:PORT").\n'
            "To run one here, uninstall paredown-client and install paredown."
        )
        raise Unavailable(message, "UNAVAILABLE", "SERVICE_NOT_INSTALLED")
    return [sys.executable, "-P", "-m", "paredown_service", *flags]


class LocalService:
    """It stops when its input closes, which happens however this process ends."""

    def __init__(self, web: bool = False) -> None:
        flags = ["--private", *(["--web", "127.0.0.1:0"] if web else [])]
        with tempfile.TemporaryFile() as complaints:
            self._process = process = subprocess.Popen(
                service_command(*flags),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=complaints,
                # Ctrl-C is for the program in front, which may still have an answer to save.
                start_new_session=True,
            )
            assert process.stdout
            with process.stdout:
                self.address = process.stdout.readline().decode().strip().rpartition(" ")[2]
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
