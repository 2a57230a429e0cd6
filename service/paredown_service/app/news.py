"""The events that a change brings to its tenant's feed."""

import time
from collections.abc import Iterable
from typing import Any, TypeAlias

from google.protobuf.timestamp_pb2 import Timestamp
from prometheus_client import Counter

from paredown.v1 import event_pb2 as pb
from paredown.v1.panel_pb2 import Panel
from paredown.v1.problem_pb2 import Problem
from paredown.v1.session_pb2 import Ending, Session

from ..store.event_log import News
from .names import random_id

Resource: TypeAlias = Problem | Session | Panel

_ENDED = Counter("paredown_sessions_ended", "Sessions that came to a result.", ["outcome"])
# So that the first of each shows as an increase.
_BY_ENDING = {
    number: _ENDED.labels(name.removeprefix("ENDING_").lower())
    for name, number in Ending.items()
    if number
}


def happened(kind: pb.EventType.ValueType, to: Resource, **details: Any) -> pb.Event:
    event = pb.Event(type=kind, resource=to.name, **details)
    if to.labels:
        event.labels.MergeFrom(to.labels)
    if isinstance(to, Session):
        event.panel = to.panel
    return event


def decisions(before: Session | Panel | None, after: Session | Panel) -> list[pb.Event]:
    """What became of its result. None stands for a state that had none."""
    now = _decision(after)
    if now == (before and _decision(before)):
        return []
    if now is None:
        return [happened(pb.EVENT_TYPE_REOPENED, after, revision=after.revision)]
    ending = after.result.ending
    return [happened(pb.EVENT_TYPE_DECIDED, after, revision=after.revision, ending=ending)]


def _decision(shown: Session | Panel) -> tuple[object, ...] | None:
    if not shown.HasField("result") or (result := shown.result).provisional:
        return None
    return result.ending, list(result.best), list(result.ranking)


def news(tenant: str, actor: str, events: Iterable[pb.Event]) -> News:
    """An event that names its own actor keeps them."""
    stamp, stamped = pb.Event(actor=actor), []
    set_time(stamp.time, time.time_ns() // 1000)
    for event in events:
        stamp.id = random_id()
        # Serialized messages merge when they are joined.
        stamped.append(stamp.SerializeToString() + event.SerializeToString())
    return News(tenant, stamped)


def set_time(field: Timestamp, micros: int) -> None:
    """A few times faster than the field's own method."""
    field.seconds, field.nanos = micros // 1_000_000, micros % 1_000_000 * 1000


def news_of(
    tenant: str, actor: str, kind: pb.EventType.ValueType, to: Resource, **details: Any
) -> News:
    return news(tenant, actor, [happened(kind, to, **details)])


def count_endings(written: Iterable[pb.Event]) -> None:
    for event in written:
        if event.ending and event.resource.startswith("sessions/"):
            _BY_ENDING[event.ending].inc()
