"""Blocking calls that retry and reconnect."""

import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from ._link import Link, Patience
from ._uploads import Upload
from ._waits import Wait, watched
from .errors import ParedownError
from .v1.problem_pb2 import FollowUploadRequest

Response = TypeVar("Response", bound=Message)


class Transport:
    def __init__(self, link: Link) -> None:
        self._link = link
        with watched(Wait("Start")):
            link.open()
        self._channels = [link.channel(grpc, address) for address in link.addresses]

    def close(self) -> None:
        self._link.closed = True
        for channel in self._channels:
            channel.close()
        self._link.close()

    def _retried(self, attempt: Callable[[], Any]) -> Any:
        patience = Patience(self._link)
        while True:
            try:
                response = attempt()
            except grpc.RpcError as failure:
                time.sleep(patience.pause_after(failure))
            else:
                patience.succeeded()
                return response

    def call(
        self, request: Message, response: type[Response], wait: Wait | None = None
    ) -> Response:
        kind = type(request)
        with watched(wait or Wait(kind.__name__)):
            reply: Response = self._retried(
                lambda: self._link.callable(self._channels, kind)(request)
            )
        return reply

    def upload(self, upload: Upload) -> Any:
        """The last reply."""

        def attempt() -> Any:
            call = self._link.callable(self._channels, upload.kind)(upload.parts())
            if upload.kind is not FollowUploadRequest:
                return call
            try:
                for news in call:
                    upload.hear(news)
                return news
            finally:
                call.cancel()

        with upload, watched(upload.wait):
            while True:
                try:
                    return self._retried(attempt)
                except ParedownError as error:
                    upload.recover_from(error)

    def pages(self, request: Any, response: type[Response]) -> Iterator[Response]:
        wait = Wait(type(request).__name__)
        while True:
            page: Any = self.call(request, response, wait)
            # The rows are each page's first list.
            wait.done += next((len(v) for field, v in page.ListFields() if field.is_repeated), 0)
            wait.total = getattr(page, "total_count", 0)
            yield page
            request.page_token = page.next_page_token
            if not request.page_token:
                return

    def stream(
        self, kind: type[Message], request: Callable[[], Any], response: type[Response]
    ) -> Iterator[Response]:
        """`request` is called again for each reconnection."""
        patience = Patience(self._link)
        while True:
            call = self._link.callable(self._channels, kind)(request())
            try:
                for message in call:
                    patience.succeeded()
                    yield message
                return
            except grpc.RpcError as failure:
                time.sleep(patience.pause_after(failure))
            finally:
                call.cancel()
