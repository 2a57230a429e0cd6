"""What both transports share: where the service is, and when to try again."""

import os
import random
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

import grpc
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass
from google.rpc.error_details_pb2 import ErrorInfo
from google.rpc.status_pb2 import Status

from ._credentials import Access, Credentials, is_local
from ._local import LocalService
from ._services import SERVICES
from .errors import ParedownError, Unavailable, error_for

# Each request type belongs to one RPC, so a request says where it goes.
_METHODS = {
    method.input_type.full_name: method for service in SERVICES for method in service.methods
}
# What a broken connection looks like, when the service itself gave no reason.
_TRANSIENT = ("UNAVAILABLE", "CANCELLED", "UNKNOWN", "INTERNAL", "DEADLINE_EXCEEDED")
# Limits that clear by themselves in a moment.
_BUSY = ("RATE_LIMIT", "WORK_LIMIT")
# An address that has never answered is more likely wrong than restarting.
_FIRST_CONTACT_SECONDS = 3.0


class Link:
    def __init__(
        self, server: str | Sequence[str] | None, retry_seconds: float, web: bool, access: Access
    ) -> None:
        server = server or os.environ.get("PAREDOWN_SERVER")
        self.local: LocalService | None = None
        named = server.split(",") if isinstance(server, str) else server or ()
        self.addresses = [name.strip() for name in named]
        self.retry_seconds = retry_seconds
        self._web, self._credentials = web, Credentials(access)
        self.can_renew_token = callable(self._credentials.token)
        self.position = 0
        self.has_answered = self.uses_tls = False
        self.closed = False

    def open(self) -> None:
        if not self.addresses:
            self.local = LocalService(self._web)
            self.addresses = [self.local.address]

    def check_open(self) -> None:
        if self.closed:
            raise Unavailable("The client is closed.", "CANCELLED", "CLIENT_CLOSED") from None

    def channel(self, library: Any, address: str) -> Any:
        """`library` is grpc or grpc.aio."""
        options = [
            ("grpc.enable_http_proxy", int(not is_local(address))),
            ("grpc.keepalive_time_ms", 20_000),
            ("grpc.keepalive_timeout_ms", 10_000),
            ("grpc.http2.max_pings_without_data", 0),
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 1_000),
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.lb_policy_name", "round_robin"),
        ]
        if credentials := self._credentials.for_channel(address):
            self.uses_tls = True
            return library.secure_channel(address, credentials, options)
        return library.insecure_channel(address, options)

    def callable(self, channels: Sequence[Any], request_type: type[Message]) -> Any:
        self.check_open()
        method = _METHODS[request_type.DESCRIPTOR.full_name]
        up = "stream" if method.client_streaming else "unary"
        down = "stream" if method.server_streaming else "unary"
        call = getattr(channels[self.position], f"{up}_{down}")(
            f"/{method.containing_service.full_name}/{method.name}",
            request_serializer=request_type.SerializeToString,
            response_deserializer=GetMessageClass(method.output_type).FromString,
        )
        return partial(call, metadata=self._credentials.metadata())

    def close(self) -> None:
        if self.local:
            self.local.stop()


class Patience:
    """The tries of one call or stream."""

    def __init__(self, link: Link) -> None:
        self._link, self._position = link, link.position
        self._failing_since: float | None = None
        self._pause = 0.0

    def succeeded(self) -> None:
        self._link.has_answered = True
        self._failing_since = None

    def pause_after(self, failure: grpc.RpcError) -> float:
        """Seconds to wait before the next try, at the next address. Raises if there is none."""
        link, error = self._link, _translated(failure)
        link.check_open()
        is_first = self._failing_since is None
        will_pass = error.reason in _BUSY or (
            error.reason == "TOKEN_EXPIRED" and link.can_renew_token and is_first
        )
        # In a rolling upgrade, the next replica may be a newer one.
        will_pass |= error.reason == "FORMAT_TOO_NEW" and not link.local
        if (
            error.code != "UNAVAILABLE"
            and not will_pass
            and (error.reason or error.code not in _TRANSIENT)
        ):
            raise error from None
        if link.local and not link.local.is_running:
            raise Unavailable(
                "The local service has stopped.", "UNAVAILABLE", "UNREACHABLE"
            ) from None
        now = time.monotonic()
        if self._failing_since is None:
            self._failing_since, self._pause = now, 0.02
        patient = link.has_answered or error.reason
        allowed = link.retry_seconds if patient else min(link.retry_seconds, _FIRST_CONTACT_SECONDS)
        if now - self._failing_since >= allowed:
            if error.reason:
                raise error from None
            cause = error.message.rpartition("last error: ")[2]
            message = f"Cannot reach the service at {', '.join(link.addresses)} ({cause})."
            if not link.has_answered and link.uses_tls:
                message += (
                    " If it is running, its certificate may not be trusted (name the authority "
                    "with --ca), or it may want yours."
                )
            elif not link.has_answered and "refused" not in cause:
                message += " If it uses TLS, add --tls or --ca."
            raise Unavailable(message, "UNAVAILABLE", "UNREACHABLE") from None
        # Many calls fail together, and must not each move on by one.
        if link.position == self._position:
            link.position = (link.position + 1) % len(link.addresses)
        self._position = link.position
        self._pause = min(2 * self._pause, 1.0)
        return self._pause * random.uniform(0.5, 1)


def _translated(failure: Any) -> ParedownError:
    info = ErrorInfo()
    for key, value in failure.trailing_metadata() or ():
        if key == "grpc-status-details-bin":
            for detail in Status.FromString(value).details:
                if detail.Is(ErrorInfo.DESCRIPTOR):
                    detail.Unpack(info)
    return error_for(failure.details() or "", failure.code().name, info.reason, info.metadata)
