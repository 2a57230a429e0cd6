"""A service's share in the embedded Redis server. `keeper` explains the locks."""

import fcntl
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from urllib.parse import quote

from ..errors import Unavailable
from .data_folder import DataFolder, try_lock
from .keeper import server_binary

_START_SECONDS = 120
_STOP_SECONDS = 10
_WATCH_SECONDS = 0.5


class EmbeddedServer:
    """While entered, a durable server answers at `url`, and is started again if it dies."""

    def __init__(self, path: Path) -> None:
        self._folder = DataFolder(path)
        self.url = "unix://" + quote(str(self._folder.socket))
        self._share = -1
        self._keeper: subprocess.Popen[bytes] | None = None
        self._leaving = threading.Event()
        self._watchdog = threading.Thread(target=self._watch, daemon=True)

    def launch(self) -> None:
        """Starts the server without waiting for it. Entering says what went wrong."""
        if server_binary():
            with suppress(OSError):
                self._join()
                self._ensure_keeper()

    def __enter__(self) -> "EmbeddedServer":
        if server_binary() is None:
            message = "There is no embedded Redis for this system. Name a server with --redis."
            raise Unavailable("STORE_UNAVAILABLE", message)
        try:
            self._join()
            self._wait_until_ready()
        except OSError as error:
            message = (
                f"The data folder {self._folder.path} cannot be used: {error.strerror or error}."
            )
            raise Unavailable("STORE_UNAVAILABLE", message) from error
        self._watchdog.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._leaving.set()
        self._watchdog.join()
        os.close(self._share)
        # The last one out waits for the server, so that nothing outlives the command.
        folder, deadline = self._folder, time.monotonic() + _STOP_SECONDS
        with suppress(OSError):
            while folder.is_locked("keeper") and time.monotonic() < deadline:
                if folder.is_locked("users") and not folder.is_locked("users", fcntl.LOCK_SH):
                    return
                time.sleep(0.01)
        if self._keeper:
            with suppress(subprocess.TimeoutExpired):
                self._keeper.wait(1)

    def _join(self) -> None:
        if self._share < 0:
            self._folder.create()
            self._share = self._folder.open_lock("users")
        fcntl.flock(self._share, fcntl.LOCK_SH)

    def _wait_until_ready(self) -> None:
        folder, deadline = self._folder, time.monotonic() + _START_SECONDS
        while self._ensure_keeper() or not folder.say(b"PING").startswith(b"+PONG"):
            time.sleep(0.01)
            if (self._keeper and self._keeper.poll() == 1) or time.monotonic() > deadline:
                os.close(self._share)
                last_words = folder.log.read_text(errors="replace").splitlines()[-1:]
                raise Unavailable(
                    "STORE_UNAVAILABLE",
                    " ".join([f"The embedded Redis did not start; see {folder.log}.", *last_words]),
                )

    def _ensure_keeper(self) -> bool:
        """Start a keeper if there is none. True if that was so."""
        lock = self._folder.open_lock("keeper")
        try:
            if not try_lock(lock):
                return False
            # The last keeper has let go of the lock. If it failed at start-up, report that.
            if self._keeper and self._keeper.wait() == 1 and not self._watchdog.is_alive():
                return True
            with self._folder.log.open("wb") as log:
                # In a session of its own, so that Ctrl-C here spares the others who use it.
                self._keeper = subprocess.Popen(
                    [
                        sys.executable,
                        "-P",
                        "-m",
                        f"{__package__}.keeper",
                        str(self._folder.path),
                        str(lock),
                    ],
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    pass_fds=[lock],
                    start_new_session=True,
                )
            return True
        finally:
            os.close(lock)

    def _watch(self) -> None:
        while not self._leaving.wait(_WATCH_SECONDS):
            with suppress(OSError):
                self._ensure_keeper()
