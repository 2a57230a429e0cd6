"""API keys, from a file of their digests that may change while the service runs."""

import asyncio
import json
import logging
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...errors import misconfigured
from .callers import ROLES, Caller, digest_of

LONGEST_TENANT = 200
_RELOAD_SECONDS = 1.0

log = logging.getLogger(__name__)


class ApiKeys:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._owners, faults = _read(path)
        if faults:
            raise misconfigured(faults[0])

    def caller_with(self, token: str) -> Caller | None:
        digest = digest_of(token)
        owner = self._owners.get(digest)

        async def holds() -> bool:
            return self._owners.get(digest) == owner

        return replace(owner, holds=holds) if owner else None

    async def follow(self, on_change: Callable[[], None]) -> None:
        """Runs until cancelled. Only what can be read counts, so no typo can keep a key alive."""
        reported: list[str] = []
        while True:
            await asyncio.sleep(_RELOAD_SECONDS)
            owners, faults = await asyncio.to_thread(_read, self._path)
            if faults and faults != reported:
                log.error("%s What cannot be read is not accepted.", faults[0])
            reported = faults
            if owners != self._owners:
                self._owners = owners
                log.info("Read the API keys again", extra={"fields": {"keys": len(owners)}})
                on_change()


def _read(path: Path) -> tuple[dict[str, Caller], list[str]]:
    """Each digest's holder, and what is wrong with the file."""
    try:
        lines = path.read_text("utf-8-sig", "replace").splitlines()
    except OSError as error:
        return {}, [f"Cannot read the API keys in {path}: {error.strerror}."]
    owners, faults = {}, []
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        try:
            entry = json.loads(line)
            digest, tenant, subject = entry["sha256"], entry["tenant"], entry.get("subject", "")
            if not re.fullmatch("[0-9a-f]{64}", digest) or not 0 < len(tenant) <= LONGEST_TENANT:
                raise ValueError
            # What a key creates and does must be told from what other keys do.
            subject = subject.encode().decode() or f"key {digest[:8]}"
            role = ROLES[entry.get("role", "admin")]
            owners[digest] = Caller(tenant.encode().decode(), subject, role=role)
        except (ValueError, KeyError, TypeError, AttributeError):
            faults.append(f"{path}, line {number}: this is not a line that paredown keygen writes.")
    return owners, faults
