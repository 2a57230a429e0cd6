"""Ends an HTTP call whose client has gone, as gRPC does. An ASGI server would let it run on."""

import asyncio
from typing import Any


async def until_hangup(app: Any, scope: Any, receive: Any, send: Any) -> None:
    has_body, has_gone, has_replied = asyncio.Event(), asyncio.Event(), False

    async def receiving() -> Any:
        if has_body.is_set():
            await has_gone.wait()
            return {"type": "http.disconnect"}
        message = await receive()
        if not message.get("more_body"):
            has_body.set()
        return message

    async def sending(message: Any) -> None:
        nonlocal has_replied
        has_replied = message["type"] == "http.response.body" and not message.get("more_body")
        await send(message)

    async def watch() -> None:
        await has_body.wait()
        # All that can follow the body is the end of the connection, or of the reply.
        await receive()
        has_gone.set()
        if not has_replied:
            call.cancel()

    call = asyncio.create_task(app(scope, receiving, sending))
    watching = asyncio.create_task(watch())
    try:
        await call
    except asyncio.CancelledError:
        if not has_gone.is_set():
            raise
    finally:
        watching.cancel()
