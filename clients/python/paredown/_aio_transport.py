"""asyncio calls that retry and reconnect."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Callable
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from ._link import Link, Patience
from ._uploads import Upload
from .errors import ParedownError

Response = TypeVar("Response", bound=Message)


class AsyncTransport:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._channels = [link.channel(grpc.aio, address) for address in link.addresses]

    async def close(self) -> None:
        self._link.closed = True
        for channel in self._channels:
            await channel.close()
        await asyncio.to_thread(self._link.close)

    async def _retried(self, kind: type[Message], request: Callable[[], Any]) -> Any:
        patience = Patience(self._link)
        while True:
            try:
                response = await self._link.callable(self._channels, kind)(request())
            except grpc.RpcError as failure:
                await asyncio.sleep(patience.pause_after(failure))
            else:
                patience.succeeded()
                return response

    async def call(self, request: Message, response: type[Response]) -> Response:
        reply: Response = await self._retried(type(request), lambda: request)
        return reply

    async def upload(
        self, upload: Upload, kind: type[Message], response: type[Response]
    ) -> Response:
        async def parts() -> AsyncIterator[Message]:
            blocking = upload.parts(kind)
            while part := await asyncio.to_thread(next, blocking, None):
                yield part

        with upload:
            while True:
                try:
                    reply: Response = await self._retried(kind, parts)
                    return reply
                except ParedownError as error:
                    if not upload.add_table_if_asked(error):
                        raise

    async def pages(self, request: Any, response: type[Response]) -> AsyncIterator[Response]:
        while True:
            page: Any = await self.call(request, response)
            yield page
            request.page_token = page.next_page_token
            if not request.page_token:
                return

    async def stream(
        self, kind: type[Message], request: Callable[[], Any], response: type[Response]
    ) -> AsyncGenerator[Response]:
        """`request` is called again for each reconnection."""
        patience = Patience(self._link)
        while not self._link.closed:
            call = self._link.callable(self._channels, kind)(request())
            try:
                async for message in call:
                    patience.succeeded()
                    yield message
                return
            except grpc.RpcError as failure:
                await asyncio.sleep(patience.pause_after(failure))
            finally:
                call.cancel()
