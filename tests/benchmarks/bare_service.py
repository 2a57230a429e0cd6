"""The yardstick for load: a grpc.aio call that does one Redis append, and nothing else."""

import asyncio
import sys

import grpc
from redis.asyncio import BlockingConnectionPool, Redis


async def serve(url):
    store = Redis.from_pool(BlockingConnectionPool.from_url(url, max_connections=64, protocol=2))

    async def append(request, context):
        return await store.xadd(b"bare:" + request, {"event": b"x" * 100})

    server, handlers = grpc.aio.server(), {"Append": grpc.unary_unary_rpc_method_handler(append)}
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("Bare", handlers)])
    port = server.add_insecure_port("127.0.0.1:0")
    await server.start()
    print(port, flush=True)
    await server.wait_for_termination()


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1]))
