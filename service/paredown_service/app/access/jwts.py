"""JSON Web Tokens, checked against an issuer's public keys."""

import asyncio
import logging
import time
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.request import urlopen

import jwt
from cachetools import LRUCache
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import load_pem_public_key

from ...errors import Unauthenticated, Unavailable, misconfigured
from .api_keys import LONGEST_TENANT
from .callers import ROLES, Caller, Role, digest_of, token_expired, token_invalid

# No shared secrets, with which a public key could be made to sign.
_ALGORITHMS = [
    "RS256",
    "RS384",
    "RS512",
    "PS256",
    "PS384",
    "PS512",
    "ES256",
    "ES384",
    "ES512",
    "EdDSA",
]
_REFRESH_SECONDS = 300
# An unknown key id may mean a rotation, but must not let anybody flood the issuer.
_RETRY_SECONDS = 5
_CLOCK_SLACK_SECONDS = 30

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Issuer:
    name: str
    audience: str
    # A JWKS, by URL or file, or a PEM file.
    keys: str
    tenant_claim: str
    role_claim: str


class Jwts:
    def __init__(self, issuer: Issuer) -> None:
        self._issuer = issuer
        self._keys: list[tuple[str | None, Any]] = []
        self._fetched_at, self._fetching = -float(_REFRESH_SECONDS), asyncio.Lock()
        self._accepted: LRUCache[str, Caller] = LRUCache(20_000)

    async def start(self) -> None:
        """An issuer that is down may come back; a file that is wrong will not."""
        await self._refresh(0)
        if not self._keys and "://" not in self._issuer.keys:
            raise misconfigured(f"{self._issuer.keys} is neither a JWKS nor a public key in PEM.")

    async def caller_with(self, token: str) -> Caller:
        if not self._fetching.locked():
            await self._refresh(_REFRESH_SECONDS)
        digest = digest_of(token)
        if (caller := self._accepted.get(digest)) is None:
            caller = self._accepted[digest] = self._caller(await self._claims(token))
        return caller

    async def _claims(self, token: str) -> dict[str, Any]:
        try:
            key_id = jwt.get_unverified_header(token).get("kid")
        except jwt.PyJWTError:
            raise token_invalid() from None
        if not any(known == key_id for known, _ in self._keys):
            await self._refresh(_RETRY_SECONDS)
        if not self._keys:
            raise Unavailable(
                "ISSUER_UNAVAILABLE", "The token issuer's keys cannot be fetched. Try again."
            )
        for known, key in self._keys:
            if known and key_id and known != key_id:
                continue
            try:
                return jwt.decode(
                    token,
                    key,
                    algorithms=_ALGORITHMS,
                    issuer=self._issuer.name,
                    audience=self._issuer.audience,
                    leeway=_CLOCK_SLACK_SECONDS,
                    options={"require": ["exp", "iss", "aud"]},
                )
            except jwt.ExpiredSignatureError:
                raise token_expired() from None
            except (
                jwt.InvalidIssuerError,
                jwt.InvalidAudienceError,
                jwt.MissingRequiredClaimError,
            ) as error:
                raise Unauthenticated(
                    "TOKEN_INVALID", f"The token is not for this service: {error}."
                ) from None
            except (jwt.PyJWTError, TypeError, ValueError):
                continue
        raise token_invalid()

    def _caller(self, claims: dict[str, Any]) -> Caller:
        tenant = claims.get(self._issuer.tenant_claim)
        if (
            not isinstance(tenant, str)
            or not 0 < len(tenant) <= LONGEST_TENANT
            or not tenant.isprintable()
        ):
            message = f"The token names no tenant in its claim {self._issuer.tenant_claim}."
            raise Unauthenticated("TOKEN_INVALID", message)
        subject = str(claims.get("sub", ""))[:200].encode(errors="replace").decode()
        role = self._role(claims.get(self._issuer.role_claim, "admin"))
        if role == Role.FACILITATOR and not subject:
            message = "A facilitator's token must say who it is for, in its claim sub."
            raise Unauthenticated("TOKEN_INVALID", message)
        return Caller(tenant, subject, expires_at=float(claims["exp"]), role=role)

    def _role(self, claimed: object) -> Role:
        """Of a list, the highest. A role that is not known must not come to mean every right."""
        words = claimed if isinstance(claimed, list) else [claimed]
        if known := [role for word, role in ROLES.items() if word in words]:
            return max(known)
        message = (
            f"The token's claim {self._issuer.role_claim} names none of the roles "
            f"{', '.join(ROLES)}. The service's --jwt-role-claim can name another claim."
        )
        raise Unauthenticated("TOKEN_INVALID", message)

    async def _refresh(self, if_older: float) -> None:
        async with self._fetching:
            if time.monotonic() - self._fetched_at < if_older:
                return
            try:
                self._keys = await asyncio.to_thread(_keys_at, self._issuer.keys)
                self._accepted.clear()
            except (
                OSError,
                HTTPException,
                ValueError,
                AttributeError,
                UnsupportedAlgorithm,
                jwt.PyJWTError,
            ) as error:
                log.error("Cannot get the token issuer's keys: %s", error)
            self._fetched_at = time.monotonic()


def _keys_at(source: str) -> list[tuple[str | None, Any]]:
    if "://" in source:
        with urlopen(source, timeout=3) as response:
            content = response.read(1 << 20)
    else:
        content = Path(source).read_bytes()
    if content.lstrip().startswith(b"-----"):
        return [(None, load_pem_public_key(content))]
    keys = jwt.PyJWKSet.from_json(content.decode()).keys
    return [(key.key_id, key.key) for key in keys if key.public_key_use in (None, "sig")]
