"""Values on their way between the service and a worker process, over a Unix socket.

Pickle carries them; nothing pickled is ever stored. A large array travels as an unnamed temporary
file, which the receiver maps. So the service copies nothing under its interpreter lock, and the
system keeps in memory only the pages that are read.
"""

import io
import mmap
import os
import pickle
import socket
import struct
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryFile
from typing import IO, Any, TypeVar

import numpy as np

Value = TypeVar("Value")

_MAPPED_BYTES = 1 << 19
_LENGTH = struct.Struct("<Q")


class Descriptor(int):
    """An open file. The receiver gets one of its own, and must close it."""


def send(channel: socket.socket, value: Any) -> None:
    buffers: list[pickle.PickleBuffer] = []
    descriptors: list[Descriptor] = []

    class Packer(pickle.Pickler):
        def persistent_id(self, part: Any) -> int | None:
            if type(part) is not Descriptor:
                return None
            descriptors.append(part)
            return len(descriptors) - 1

    body = io.BytesIO()
    Packer(body, 5, buffer_callback=buffers.append).dump(value)
    channel.sendall(_LENGTH.pack(len(descriptors)) + _LENGTH.pack(len(buffers)))
    for descriptor in descriptors:
        socket.send_fds(channel, [_LENGTH.pack(0)], [descriptor])
    parts = [body.getbuffer(), *(buffer.raw() for buffer in buffers)]
    with _in_files(parts) as files:
        for part, file in zip(parts, files, strict=True):
            if file:
                socket.send_fds(channel, [_LENGTH.pack(len(part))], [file.fileno()])
            else:
                channel.sendall(_LENGTH.pack(len(part)))
                channel.sendall(part)


def receive(channel: socket.socket) -> Any:
    """Raises EOFError if the sender has gone."""
    descriptor_count, buffer_count = (_heading(channel)[0] for _ in range(2))
    descriptors = [Descriptor(_heading(channel)[1][0]) for _ in range(descriptor_count)]
    body, *buffers = [_part(channel) for _ in range(1 + buffer_count)]

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, number: int) -> Descriptor:
            return descriptors[number]

    return Unpacker(io.BytesIO(body), buffers=buffers).load()


def mapped(value: Value) -> Value:
    """A copy whose large arrays lie in files, as if it had come from a worker."""
    buffers: list[pickle.PickleBuffer] = []
    body = pickle.dumps(value, 5, buffer_callback=buffers.append)
    parts = [buffer.raw() for buffer in buffers]
    with _in_files(parts) as files:
        pairs = zip(parts, files, strict=True)
        parts = [_map(file.fileno(), len(part)) if file else part for part, file in pairs]
    copy: Value = pickle.loads(body, buffers=parts)
    return copy


def is_mapped(array: Any) -> bool:
    while array is not None and not isinstance(array, mmap.mmap):
        array = array.obj if isinstance(array, memoryview) else getattr(array, "base", None)
    return array is not None


@contextmanager
def _in_files(parts: list[memoryview]) -> Iterator[list[IO[bytes] | None]]:
    """None for a part that is small, or that the disk has no room for."""

    def written(part: memoryview) -> IO[bytes] | None:
        try:
            file = opened.enter_context(TemporaryFile(buffering=0))  # noqa: SIM115
            while len(part):
                part = part[file.write(part) :]
        except OSError:
            return None
        return file

    with ExitStack() as opened:
        with ThreadPoolExecutor(2) as threads:
            jobs = [threads.submit(written, p) if len(p) >= _MAPPED_BYTES else None for p in parts]
        yield [job.result() if job else None for job in jobs]


def _map(descriptor: int, size: int) -> memoryview:
    return memoryview(mmap.mmap(descriptor, size, access=mmap.ACCESS_COPY))


def _heading(channel: socket.socket) -> tuple[int, list[int]]:
    start, descriptors, _, _ = socket.recv_fds(channel, _LENGTH.size, 1)
    whole = start + _read(channel, _LENGTH.size - len(start)).tobytes()
    return int(_LENGTH.unpack(whole)[0]), descriptors


def _part(channel: socket.socket) -> memoryview:
    size, descriptors = _heading(channel)
    if not descriptors:
        return _read(channel, size)
    try:
        return _map(descriptors[0], size)
    finally:
        os.close(descriptors[0])


def _read(channel: socket.socket, size: int) -> memoryview:
    buffer, done = np.empty(size, np.uint8).data, 0
    while done < size:
        if not (count := channel.recv_into(buffer[done:])):
            raise EOFError
        done += count
    return buffer
