"""The events that a change brings to its tenant's feed."""

import secrets
from collections.abc import Iterable
from typing import Any, TypeAlias

from prometheus_client import Counter

from paredown.v1 import event_pb2 as pb
from paredown.v1.panel_pb2 import Panel
from paredown.v1.problem_pb2 import Problem
from paredown.v1.session_pb2 import Ending, Session

from ..store.event_log import News

Resource: TypeAlias = Problem | Session | Panel

_ENDED = Counter("paredown_sessions_ended", "Sessions that came to a result.", ["outcome"])
# So that the first of each shows as an increase.
_BY_ENDING = {
    number: _ENDED.labels(name.removeprefix("ENDING_").lower())
    for name, number in Ending.items()
    if number
}


def happened(kind: pb.EventType.ValueType, to: Resource, **details: Any) -> pb.Event:
    panel = to.panel if isinstance(to, Session) else ""
    return pb.Event(type=kind, resource=to.name, labels=to.labels, panel=panel, **details)


def decisions(before: Session | Panel, after: Session | Panel) -> list[pb.Event]:
    """What became of its result."""
    now = _decision(after)
    if now == _decision(before):
        return []
    if now is None:
        return [happened(pb.EVENT_TYPE_REOPENED, after, revision=after.revision)]
    ending = after.result.ending
    return [happened(pb.EVENT_TYPE_DECIDED, after, revision=after.revision, ending=ending)]


def _decision(shown: Session | Panel) -> tuple[object, ...] | None:
    result = shown.result
    if not shown.HasField("result") or result.provisional:
        return None
    return result.ending, list(result.best), list(result.ranking)


def news(tenant: str, actor: str, events: Iterable[pb.Event]) -> News:
    stamp, stamped = pb.Event(actor=actor), []
    stamp.time.GetCurrentTime()
    for event in events:
        stamp.id = secrets.token_hex(12)
        # Serialized messages merge when they are joined.
        stamped.append(event.SerializeToString() + stamp.SerializeToString())
    return News(tenant, stamped)


def news_of(
    tenant: str, actor: str, kind: pb.EventType.ValueType, to: Resource, **details: Any
) -> News:
    return news(tenant, actor, [happened(kind, to, **details)])


def count_endings(written: Iterable[pb.Event]) -> None:
    for event in written:
        if event.ending and event.resource.startswith("sessions/"):
            _BY_ENDING[event.ending].inc()
