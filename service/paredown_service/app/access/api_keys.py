"""API keys, from a file of their digests that may change while the service runs."""

import asyncio
import json
import logging
import re
from collections.abc import Callable
from pathlib import Path

from ...errors import ServiceError, misconfigured
from ..callers import Caller
from .invitations import digest_of

LONGEST_TENANT = 200
_RELOAD_SECONDS = 1.0

log = logging.getLogger(__name__)


class ApiKeys:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._owners = self._read()

    def caller_with(self, token: str) -> Caller | None:
        digest = digest_of(token)
        owner = self._owners.get(digest)

        async def holds() -> bool:
            return self._owners.get(digest) == owner

        return Caller(*owner, holds=holds) if owner else None

    async def follow(self, on_change: Callable[[], None]) -> None:
        """Runs until cancelled. A file that cannot be read leaves the keys as they were."""
        complaint = ""
        while True:
            await asyncio.sleep(_RELOAD_SECONDS)
            try:
                owners, complaint = await asyncio.to_thread(self._read), ""
            except ServiceError as error:
                if error.message != complaint:
                    log.error(complaint := error.message)
                continue
            if owners != self._owners:
                self._owners = owners
                log.info("Read the API keys again", extra={"fields": {"keys": len(owners)}})
                on_change()

    def _read(self) -> dict[str, tuple[str, str]]:
        try:
            lines = self._path.read_text("utf-8-sig", "replace").splitlines()
        except OSError as error:
            raise misconfigured(
                f"Cannot read the API keys in {self._path}: {error.strerror}."
            ) from None
        owners = {}
        for number, line in enumerate(lines, 1):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            try:
                entry = json.loads(line)
                digest, tenant, subject = entry["sha256"], entry["tenant"], entry.get("subject", "")
                if (
                    not re.fullmatch("[0-9a-f]{64}", digest)
                    or not 0 < len(tenant) <= LONGEST_TENANT
                ):
                    raise ValueError
                owners[digest] = (tenant.encode().decode(), subject.encode().decode())
            except (ValueError, KeyError, TypeError, AttributeError):
                raise misconfigured(
                    f"{self._path}, line {number}: expected "
                    f'{{"sha256": …, "tenant": …, "subject": …}}, as paredown keygen writes.'
                ) from None
        return owners
