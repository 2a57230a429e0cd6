"""Invitations. A token says where its digest is kept: pdi.TENANT.SESSION.INVITATION.SECRET."""

import re
import secrets
from dataclasses import replace

from paredown.v1 import invitation_pb2 as pb

from ...errors import FailedPrecondition, Invalid, not_found, request_id_reused
from ...store.invitations import Invitations, StoredInvitation
from ..access.callers import INVITATION_PREFIX, Caller, digest_of, token_invalid
from ..names import fingerprint, id_for, request_id_or_new
from ..paging import page_bounds
from .repository import SessionLogs, SessionRef, now_micros
from .sessions import session_ref

_TOKEN = re.compile(
    r"pdi\.((?:[0-9a-f]{2}){1,800})\.([a-z0-9-]{1,63})\.([a-z0-9]{12})\.[\w-]{32}", re.ASCII
)
_DAY_MILLIS = 86_400_000
_MOST_INVITATIONS = 200
_DIGESTS_KEPT = 8
_LONGEST_GUEST = 100


class Inviting:
    def __init__(self, invitations: Invitations, logs: SessionLogs) -> None:
        self._invitations, self._logs = invitations, logs
        # Where the web page is, once that is known.
        self.web_url = ""

    async def caller_with(self, token: str) -> Caller:
        if not (parts := _TOKEN.fullmatch(token)):
            raise token_invalid()
        ref, digest = (
            SessionRef(bytes.fromhex(parts[1]).decode(errors="replace"), parts[2]),
            digest_of(token),
        )

        async def found() -> StoredInvitation | None:
            stored = await self._invitations.one(ref.key, parts[3])
            return stored if stored and digest in stored.digests else None

        async def holds() -> bool:
            return await found() is not None

        if not (stored := await found()):
            raise token_invalid()
        subject = f"invitation {parts[3]}" + (f" for {stored.guest}" if stored.guest else "")
        return Caller(ref.tenant, subject, ref.name, stored.expire_millis / 1000, holds)

    async def create(
        self, caller: Caller, request: pb.CreateInvitationRequest
    ) -> pb.CreateInvitationResponse:
        ref, now = session_ref(caller, request.session, "session"), now_micros() // 1000
        life = request.ttl.seconds * 1000 if request.HasField("ttl") else 30 * _DAY_MILLIS
        if not 1000 <= life <= 366 * _DAY_MILLIS:
            raise Invalid("FIELD_INVALID", "An invitation lasts from a second to 366 days.", "ttl")
        if len(request.guest) > _LONGEST_GUEST:
            raise Invalid(
                "FIELD_INVALID", f"A guest's name has at most {_LONGEST_GUEST} characters.", "guest"
            )
        invitation_id = id_for(ref.tenant, ref.name, request_id_or_new(request.request_id))
        place = f"{ref.tenant.encode().hex()}.{ref.id}.{invitation_id}"
        token = f"{INVITATION_PREFIX}{place}.{secrets.token_urlsafe(24)}"
        request_print = fingerprint(request.guest, request.ttl)
        while session := await self._logs.latest(ref):
            expiry = min(now + life, session.expire_time.ToMilliseconds() or now + life)
            known = await self._invitations.all(ref.key)
            old = known.pop(invitation_id, None)
            if old and old.request_print != request_print:
                raise request_id_reused()
            if old and not old.digests:
                raise FailedPrecondition("INVITATION_REVOKED", "That invitation has been revoked.")
            new = old or StoredInvitation(
                request.guest or session.member, now, expiry, request_print, []
            )
            new = replace(new, digests=[*new.digests, digest_of(token)][-_DIGESTS_KEPT:])
            if await self._invitations.swap(
                ref.key, invitation_id, old, new, _to_make_room(known, now)
            ):
                invitation = _view(ref, invitation_id, new)
                invitation.token = token
                invitation.link = self.web_url and f"{self.web_url}/#/answer/{token}"
                return pb.CreateInvitationResponse(invitation=invitation)
        raise not_found(ref.name)

    async def list(
        self, caller: Caller, request: pb.ListInvitationsRequest
    ) -> pb.ListInvitationsResponse:
        ref, now = session_ref(caller, request.session, "session"), now_micros() // 1000
        token, size = page_bounds(request, usual=50, most=200)
        if not await self._logs.latest(ref):
            raise not_found(ref.name)
        known = sorted(
            (await self._invitations.all(ref.key)).items(),
            key=lambda item: (-item[1].create_millis, item[0]),
        )
        live = [_view(ref, name, stored) for name, stored in known if _is_live(stored, now)]
        end = (token or 0) + size
        return pb.ListInvitationsResponse(
            invitations=live[token:end], next_page_token=str(end) if end < len(live) else ""
        )

    async def revoke(
        self, caller: Caller, request: pb.RevokeInvitationRequest
    ) -> pb.RevokeInvitationResponse:
        session, _, invitation_id = request.name.partition("/invitations/")
        ref = session_ref(caller, session)
        while await self._logs.latest(ref) and (
            old := await self._invitations.one(ref.key, invitation_id)
        ):
            if await self._invitations.swap(
                ref.key, invitation_id, old, replace(old, digests=[]), []
            ):
                return pb.RevokeInvitationResponse()
        raise not_found(request.name[:120])


def _is_live(stored: StoredInvitation, now: int) -> bool:
    return bool(stored.digests) and stored.expire_millis > now


def _to_make_room(known: dict[str, StoredInvitation], now: int) -> list[str]:
    if len(known) < _MOST_INVITATIONS:
        return []
    if dead := [name for name, stored in known.items() if not _is_live(stored, now)]:
        return dead
    message = f"A session can have {_MOST_INVITATIONS} invitations. Revoke some first."
    raise FailedPrecondition("TOO_MANY_INVITATIONS", message)


def _view(ref: SessionRef, invitation_id: str, stored: StoredInvitation) -> pb.Invitation:
    view = pb.Invitation(
        name=f"{ref.name}/invitations/{invitation_id}", session=ref.name, guest=stored.guest
    )
    view.create_time.FromMilliseconds(stored.create_millis)
    view.expire_time.FromMilliseconds(stored.expire_millis)
    return view
