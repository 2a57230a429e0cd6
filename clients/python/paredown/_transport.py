"""Blocking calls that retry and reconnect."""

import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from ._link import Link, Patience
from ._uploads import Upload
from .errors import ParedownError

Response = TypeVar("Response", bound=Message)


class Transport:
    def __init__(self, link: Link) -> None:
        self._link = link
        link.open()
        self._channels = [link.channel(grpc, address) for address in link.addresses]

    def close(self) -> None:
        self._link.closed = True
        for channel in self._channels:
            channel.close()
        self._link.close()

    def _retried(self, kind: type[Message], request: Callable[[], Any]) -> Any:
        patience = Patience(self._link)
        while True:
            try:
                response = self._link.callable(self._channels, kind)(request())
            except grpc.RpcError as failure:
                time.sleep(patience.pause_after(failure))
            else:
                patience.succeeded()
                return response

    def call(self, request: Message, response: type[Response]) -> Response:
        reply: Response = self._retried(type(request), lambda: request)
        return reply

    def upload(self, upload: Upload, kind: type[Message], response: type[Response]) -> Response:
        with upload:
            while True:
                try:
                    reply: Response = self._retried(kind, lambda: upload.parts(kind))
                    return reply
                except ParedownError as error:
                    upload.recover_from(error)

    def pages(self, request: Any, response: type[Response]) -> Iterator[Response]:
        while True:
            page: Any = self.call(request, response)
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
