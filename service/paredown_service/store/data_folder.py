"""The files through which processes share one embedded server."""

import fcntl
import os
import socket
import stat
from hashlib import sha256
from pathlib import Path

# A unix socket's path must fit about 104 bytes.
_LONGEST_SOCKET_PATH = 100


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self.log = self.path / "redis.log"
        self.socket = self.path / "redis.sock"
        if len(os.fsencode(self.socket)) > _LONGEST_SOCKET_PATH:
            # Not TMPDIR: every process must come to the same place.
            digest = sha256(os.fsencode(self.path)).hexdigest()[:16]
            self.socket = Path(f"/tmp/paredown-{os.getuid()}") / f"{digest}.sock"

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        if self.socket.parent != self.path:
            self.socket.parent.mkdir(mode=0o700, exist_ok=True)
            status = self.socket.parent.lstat()
            if status.st_uid != os.getuid() or stat.S_IMODE(status.st_mode) != 0o700:
                raise PermissionError(f"{self.socket.parent} is not private to this user")

    def open_lock(self, name: str) -> int:
        return os.open(self.path / f"{name}.lock", os.O_RDWR | os.O_CREAT, 0o600)

    def is_locked(self, name: str, mode: int = fcntl.LOCK_EX) -> bool:
        """Whether someone holds the lock in a way that excludes `mode`."""
        lock = self.open_lock(name)
        try:
            return not try_lock(lock, mode)
        finally:
            os.close(lock)

    def say(self, command: bytes) -> bytes:
        """The server's reply to one command; empty if it gives none."""
        try:
            with socket.socket(socket.AF_UNIX) as link:
                link.settimeout(2)
                link.connect(str(self.socket))
                link.sendall(command + b"\r\n")
                return link.recv(256)
        except OSError:
            return b""


def try_lock(lock: int, mode: int = fcntl.LOCK_EX) -> bool:
    try:
        fcntl.flock(lock, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
