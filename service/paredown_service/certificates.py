"""The TLS certificate, its key and the clients' authority, from files that may change."""

import asyncio
import logging
import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import grpc

from .errors import Invalid, misconfigured
from .options import Options

_LOOK_SECONDS = 0.5

log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class _Contents:
    chain: bytes
    key: bytes
    authority: bytes | None


class Certificates:
    """A new connection gets the last set that could be used. An open one keeps its own."""

    def __init__(self, options: Options) -> None:
        self._cert, self._key = options.tls_cert, options.tls_key
        self._authority = options.tls_client_ca
        self._contents = self._read()
        self.context = self._context_for(self._contents)

    def for_grpc(self) -> grpc.ServerCredentials:
        given = self._contents

        def configuration() -> grpc.ServerCertificateConfiguration:
            pair = (given.key, given.chain)
            return grpc.ssl_server_certificate_configuration([pair], given.authority)

        def newer() -> grpc.ServerCertificateConfiguration | None:
            nonlocal given
            if given is self._contents:
                return None
            given = self._contents
            return configuration()

        fetcher: Any = newer
        return grpc.dynamic_ssl_server_credentials(configuration(), fetcher, bool(self._authority))

    def for_http(self) -> ssl.SSLContext:
        context = _Following(ssl.PROTOCOL_TLS_SERVER)
        context.certificates = self
        return context

    async def follow(self) -> None:
        """Runs until cancelled."""
        seen, reported = self._contents, ""
        while True:
            await asyncio.sleep(_LOOK_SECONDS)
            try:
                before, seen = seen, await asyncio.to_thread(self._read)
                # A chain cut off between two certificates looks whole, so the files must be still.
                if seen != before:
                    continue
                if seen != self._contents:
                    self.context = await asyncio.to_thread(self._context_for, seen)
                    self._contents = seen
                    log.info("Read the TLS certificates again")
                reported = ""
            except Invalid as error:
                if error.message != reported:
                    log.error("%s The TLS certificates from before stay in use.", error.message)
                reported = error.message

    def _read(self) -> _Contents:
        try:
            return _Contents(
                Path(self._cert).read_bytes(),
                Path(self._key).read_bytes(),
                Path(self._authority).read_bytes() if self._authority else None,
            )
        except OSError as error:
            raise misconfigured(f"Cannot read {error.filename}: {error.strerror}.") from None

    def _context_for(self, contents: _Contents) -> ssl.SSLContext:
        """Also the check for gRPC, which would only fail, without saying why."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(self._cert, self._key, password="")
            if self._authority:
                context.load_verify_locations(self._authority)
                context.verify_mode = ssl.CERT_REQUIRED
        except OSError as error:
            reason = (error.reason or "not PEM") if isinstance(error, ssl.SSLError) else None
            cause = reason.lower().replace("_", " ") if reason else error.strerror
            raise misconfigured(
                f"The TLS certificate, key or authority cannot be used: {cause}."
            ) from None
        # OpenSSL takes only paths, so what it checked might not be what gRPC is to get.
        if self._read() != contents:
            raise misconfigured("The TLS files changed while they were being read.")
        return context


class _Following(ssl.SSLContext):
    """Hands each connection to the present context, since one cannot forget an authority."""

    certificates: Certificates

    def wrap_bio(self, *args: Any, **keywords: Any) -> ssl.SSLObject:
        return self.certificates.context.wrap_bio(*args, **keywords)
