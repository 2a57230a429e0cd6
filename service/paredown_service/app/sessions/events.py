"""What a session's log holds. Only this module reads and writes its JSON: see docs/storage.md."""

from dataclasses import dataclass
from threading import Lock
from typing import Any, TypeAlias

from cachetools import LRUCache, cached
from google.protobuf.json_format import MessageToDict, ParseDict

from paredown.v1 import question_pb2
from paredown.v1.requirement_pb2 import Requirement
from paredown.v1.session_pb2 import Origin, Settings

from ...engine.questions import Answer, Best, Choice, Former, Match, Matched, Option, Question, Skip
from ...errors import format_too_new
from ...store.journal import Entry
from ..labels import Labels, labels_of
from ..scope import WHOLE, Scope
from .format_1 import Format1

Json: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Created:
    problem: str
    problem_print: str
    # A `Settings`, serialized.
    settings: bytes = b""
    ttl_millis: int = 0
    scope: Scope = WHOLE
    # An `Origin`, serialized, and the answers that were carried over from there.
    origin: bytes = b""
    carried: tuple[tuple[Question, Answer], ...] = ()
    labels: Labels = ()


@dataclass(frozen=True)
class Answered:
    answer: Answer
    # For the answer to a revisit: the numbers of the others that it overruled.
    withdrawn: tuple[int, ...] = ()


@dataclass(frozen=True)
class Undone:
    steps: int


@dataclass(frozen=True)
class Stopped:
    pass


@dataclass(frozen=True)
class Continued:
    """Further questions were asked for, after the end."""


@dataclass(frozen=True)
class Revisited:
    """An earlier question is pending again. The next answer replaces the one with this number."""

    number: int


@dataclass(frozen=True)
class Rescoped:
    """A strategy was ruled out, or a requirement was added or lifted."""

    scope: Scope
    # The API's `Answer` that did it, serialized.
    said: bytes


@dataclass(frozen=True)
class Updated:
    """The service gave a question or a result, or took one back, with nothing said."""

    # Set if a member's panel has changed its scope.
    scope: Scope | None = None


Action: TypeAlias = (
    Created | Answered | Undone | Stopped | Continued | Revisited | Rescoped | Updated
)


@dataclass(frozen=True)
class Request:
    """The call that caused an event. Empty if there was none."""

    id: str = ""
    fingerprint: str = ""
    # Who it was, in the client's words and by the credentials.
    by: str = ""
    subject: str = ""


@dataclass(frozen=True)
class PanelProgress:
    """How a member's panel stood just after an event."""

    revision: int
    contenders: int
    bound: float


@dataclass(frozen=True)
class Event:
    action: Action
    request: Request = Request()
    # The one that is pending after it.
    question: Question | None = None
    panel: PanelProgress | None = None
    # In microseconds. Set as the event is written.
    time: int = 0


def write(event: Event) -> Json:
    stored = _action_json(event.action) | request_json(event.request)
    if panel := event.panel:
        stored |= {
            "panel_revision": panel.revision,
            "contenders": panel.contenders,
            "bound": panel.bound,
        }
    return stored | {"time": event.time, "question": _question_json(event.question)}


def problem_in(first: Entry) -> tuple[str, str]:
    """The id and the fingerprint of a log's problem."""
    return first.event["problem"], first.event["problem_print"]


def read(entry: Entry, format_1: Format1 | None = None) -> Event:
    """An entry of format 1 can be read only with the help of its problem."""
    stored = entry.event
    if entry.version == 1:
        assert format_1
        stored = _upgraded(stored, format_1)
    panel = None
    if "panel_revision" in stored:
        panel = PanelProgress(stored["panel_revision"], stored["contenders"], stored["bound"])
    return Event(
        _action(stored), request_in(entry), _question(stored["question"]), panel, stored["time"]
    )


def _upgraded(stored: Json, format_1: Format1) -> Json:
    def option(point: list[float], strategy: int | None = None) -> Json:
        return _option_json(format_1.option(point, strategy))

    question = stored["question"] and {
        kind: [option(**old) for old in options] for kind, options in stored["question"].items()
    }
    if matched := stored.get("answer", {}).get("matched"):
        return stored | {"question": question, "answer": {"matched": option(matched)}}
    return stored | {"question": question}


_REQUEST_KEYS = ("request_id", "request_print", "by", "subject")


def request_json(request: Request) -> Json:
    return dict(zip(_REQUEST_KEYS, vars(request).values(), strict=True))


def request_in(entry: Entry) -> Request:
    return Request(*(entry.event.get(key, "") for key in _REQUEST_KEYS))


def _action_json(action: Action) -> Json:
    match action:
        case Created():
            return {
                "type": "created",
                **vars(action),
                "settings": _settings_json(action.settings),
                "scope": scope_json(action.scope),
                "origin": origin_json(action.origin),
                "labels": dict(action.labels),
                "carried": [
                    {"question": _question_json(question), "answer": _answer_json(answer)}
                    for question, answer in action.carried
                ],
            }
        case Answered(answer, withdrawn):
            overruled = {"withdrawn": withdrawn} if withdrawn else {}
            return {"type": "answered", "answer": _answer_json(answer), **overruled}
        case Rescoped(scope, said):
            stated = MessageToDict(question_pb2.Answer.FromString(said))
            return {"type": "rescoped", "scope": scope_json(scope), "said": stated}
        case Undone(steps):
            return {"type": "undone", "steps": steps}
        case Stopped():
            return {"type": "stopped"}
        case Continued():
            return {"type": "continued"}
        case Revisited(number):
            return {"type": "revisited", "number": number}
        case Updated(scope):
            return {"type": "updated", **({"scope": scope_json(scope)} if scope else {})}


def _action(stored: Json) -> Action:
    match stored["type"]:
        case "created":
            return Created(
                stored["problem"],
                stored["problem_print"],
                _settings_in(stored["settings"]),
                stored.get("ttl_millis", 0),
                scope_in(stored),
                origin_in(stored),
                tuple(
                    (Choice(tuple(map(_option, one["question"]["choice"]))), _answer(one["answer"]))
                    for one in stored.get("carried", ())
                ),
                labels_of(stored.get("labels", {})),
            )
        case "answered":
            return Answered(_answer(stored["answer"]), tuple(stored.get("withdrawn", ())))
        case "rescoped":
            said = ParseDict(stored["said"], question_pb2.Answer())
            return Rescoped(scope_in(stored), said.SerializeToString())
        case "undone":
            return Undone(stored["steps"])
        case "stopped":
            return Stopped()
        case "continued":
            return Continued()
        case "revisited":
            return Revisited(stored["number"])
        case "updated":
            return Updated(scope_in(stored) if "scope" in stored else None)
    raise format_too_new()


# Most sessions have the same few settings.
@cached(LRUCache(1 << 18, lambda stored: 10 * len(str(stored))), lock=Lock())
def _settings_json(settings: bytes) -> Json:
    return MessageToDict(Settings.FromString(settings))


@cached(LRUCache(1 << 18, lambda settings: 10 * len(settings) + 500), key=str, lock=Lock())
def _settings_in(stored: Json) -> bytes:
    return ParseDict(stored, Settings()).SerializeToString(deterministic=True)


def scope_json(scope: Scope) -> Json:
    requirements = [MessageToDict(requirement) for requirement in scope.requirements]
    return {"requirements": requirements, "ruled_out": scope.ruled_out, "depth": scope.depth}


def scope_in(stored: Json) -> Scope:
    if not (scope := stored.get("scope")):
        return WHOLE
    requirements = (ParseDict(one, Requirement()) for one in scope["requirements"])
    serialized = tuple(one.SerializeToString(deterministic=True) for one in requirements)
    return Scope(serialized, tuple(scope["ruled_out"]), scope["depth"])


def origin_json(origin: bytes) -> Json:
    return MessageToDict(Origin.FromString(origin)) if origin else {}


def origin_in(stored: Json) -> bytes:
    origin = stored.get("origin")
    return ParseDict(origin, Origin()).SerializeToString() if origin else b""


def _option_json(option: Option) -> Json:
    former = {"former": vars(option.former)} if option.former else {}
    return {"strategy": option.strategy, "values": option.values, **former}


def _option(stored: Json) -> Option:
    if former := stored.get("former"):
        gambles = tuple(tuple(map(tuple, gamble)) for gamble in former["gambles"])
        former = Former(former["name"], gambles)
    return Option(tuple(stored["values"]), stored["strategy"], former)


def _question_json(question: Question | None) -> Json | None:
    if isinstance(question, Match):
        return {
            "match": [_option_json(o) for o in (question.reference, question.start, question.end)]
        }
    if question is None:
        return None
    return {"choice": [_option_json(option) for option in question.options]}


def _question(stored: Json | None) -> Question | None:
    if stored is None:
        return None
    if "match" in stored:
        return Match(*map(_option, stored["match"]))
    return Choice(tuple(map(_option, stored["choice"])))


def _answer_json(answer: Answer) -> Json:
    if isinstance(answer, Best):
        return {"best": answer.positions}
    return (
        {"matched": _option_json(answer.option)} if isinstance(answer, Matched) else {"skip": True}
    )


def _answer(stored: Json) -> Answer:
    if "best" in stored:
        return Best(tuple(stored["best"]))
    return Matched(_option(stored["matched"])) if "matched" in stored else Skip()
