"""asyncio calls that retry and reconnect."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from ._link import Link, Patience
from ._uploads import Upload
from .errors import ParedownError
from .v1.problem_pb2 import FollowUploadRequest

Response = TypeVar("Response", bound=Message)


class AsyncTransport:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._channels: list[Any] = []
        self._opening = asyncio.Lock()

    async def open(self) -> None:
        async with self._opening:
            if not self._channels:
                await asyncio.to_thread(self._link.open)
                self._channels = [self._link.channel(grpc.aio, a) for a in self._link.addresses]

    async def close(self) -> None:
        self._link.closed = True
        for channel in self._channels:
            await channel.close()
        await asyncio.to_thread(self._link.close)

    async def _callable(self, kind: type[Message]) -> Any:
        if not self._channels and not self._link.closed:
            await self.open()
        return self._link.callable(self._channels, kind)

    @contextmanager
    def _closing_as_an_error(self) -> Iterator[None]:
        """gRPC reports a closed channel as a cancellation, of a task that nobody cancelled."""
        try:
            yield
        except asyncio.CancelledError:
            task = asyncio.current_task()
            if task and not task.cancelling():
                self._link.check_open()
            raise

    async def _retried(self, kind: type[Message], attempt: Callable[[Any], Awaitable[Any]]) -> Any:
        patience = Patience(self._link)
        while True:
            try:
                with self._closing_as_an_error():
                    response = await attempt(await self._callable(kind))
            except grpc.RpcError as failure:
                await asyncio.sleep(patience.pause_after(failure))
            else:
                patience.succeeded()
                return response

    async def call(self, request: Message, response: type[Response]) -> Response:
        reply: Response = await self._retried(type(request), lambda send: send(request))
        return reply

    async def upload(self, upload: Upload) -> Any:
        """The last reply."""

        async def parts() -> AsyncIterator[Message]:
            blocking = upload.parts()
            while part := await asyncio.to_thread(next, blocking, None):
                yield part

        async def attempt(send: Any) -> Any:
            call = send(parts())
            if upload.kind is not FollowUploadRequest:
                return await call
            try:
                async for news in call:
                    upload.hear(news)
                return news
            finally:
                call.cancel()

        with upload:
            while True:
                try:
                    return await self._retried(upload.kind, attempt)
                except ParedownError as error:
                    upload.recover_from(error)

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
        while True:
            call = (await self._callable(kind))(request())
            try:
                with self._closing_as_an_error():
                    async for message in call:
                        patience.succeeded()
                        yield message
                return
            except grpc.RpcError as failure:
                await asyncio.sleep(patience.pause_after(failure))
            finally:
                call.cancel()
