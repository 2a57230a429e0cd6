"""A stand-in for the network, or for a managed service's one address."""

import asyncio
from contextlib import suppress


class Relay:
    """Passes connections on to a loopback port, and can cut or stall them all."""

    async def start(self, address):
        self._writers, self._flowing = set(), asyncio.Event()
        self._flowing.set()
        self.point_at(address)
        self.server = await asyncio.start_server(self._accept, "127.0.0.1", 0)
        self.address = f"127.0.0.1:{self.server.sockets[0].getsockname()[1]}"
        return self

    def point_at(self, address):
        """Open connections stay where they are."""
        self._port = int(address.rpartition(":")[2])

    async def _accept(self, reader, writer):
        try:
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._port)
        except OSError:
            writer.transport.abort()
        else:
            # Python 3.11 logs a connection's task if it is cancelled.
            with suppress(asyncio.CancelledError):
                await asyncio.gather(self._pipe(reader, far_writer), self._pipe(far_reader, writer))

    async def _pipe(self, reader, writer):
        self._writers.add(writer)
        with suppress(OSError):
            while data := await reader.read(65536):
                await self._flowing.wait()
                writer.write(data)
        writer.transport.abort()
        self._writers.discard(writer)

    async def cut(self):
        for writer in list(self._writers):
            writer.transport.abort()

    async def stall(self, seconds):
        self._flowing.clear()
        await asyncio.sleep(seconds)
        self._flowing.set()

    async def close(self):
        self.server.close()
        await self.cut()
