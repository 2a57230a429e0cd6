"""Starts the service, and stops it cleanly."""

import asyncio
import os
import signal
import sys
import tempfile
from contextlib import AsyncExitStack

from grpc_health.v1 import health, health_pb2

from .api.grpc_server import grpc_server
from .api.routes import SERVICES, routes
from .app.application import Application
from .errors import Unavailable
from .options import Options
from .store.connection import Connection
from .store.store import Store

_GRACE_SECONDS = 5


async def serve(options: Options) -> None:
    stopping = _stop_signal(options)
    async with AsyncExitStack() as stack:
        url = options.redis
        if not url:
            from .store.embedded import EmbeddedServer

            url = stack.enter_context(EmbeddedServer(options.data_dir)).url
        store = Store(Connection(url))
        stack.push_async_callback(store.connection.close)
        await store.connection.check()
        app = Application(store, options.cache_mb << 20, options.heartbeat_seconds)
        stack.callback(app.workers.close)
        stack.callback(asyncio.create_task(store.wakeups.listen()).cancel)

        health_servicer = health.aio.HealthServicer()
        for service in SERVICES:
            await health_servicer.set(service.full_name, health_pb2.HealthCheckResponse.SERVING)
        server = grpc_server(routes(app), health_servicer)
        address = options.listen
        if options.private:
            # /tmp keeps the socket's path short; the folder is this user's alone.
            folder = stack.enter_context(
                tempfile.TemporaryDirectory(prefix="paredown-", dir="/tmp")
            )
            address = f"unix:{folder}/grpc.sock"
        try:
            port = server.add_insecure_port(address)
        except RuntimeError:
            message = (
                f"Cannot listen on {address}: it is in use, or not an address of this machine."
            )
            raise Unavailable("ADDRESS_UNAVAILABLE", message) from None
        await server.start()
        if not options.private:
            address = f"{address.rpartition(':')[0]}:{port}"
        print(f"paredown is listening on {address}", flush=True)

        await stopping.wait()
        await health_servicer.enter_graceful_shutdown()
        app.feeds.drain()
        await server.stop(0 if options.private else _GRACE_SECONDS)


def _stop_signal(options: Options) -> asyncio.Event:
    loop, stopping = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stopping.set)

    def input_closed() -> None:
        if not os.read(sys.stdin.fileno(), 1024):
            loop.remove_reader(sys.stdin)
            stopping.set()

    if options.private:
        # The pipe closes however the command ends, even by kill -9.
        loop.add_reader(sys.stdin, input_closed)
    return stopping
