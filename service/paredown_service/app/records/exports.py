"""A decision as a `Record`, with its certificate."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from google.protobuf.json_format import MessageToDict

from paredown.v1 import question_pb2
from paredown.v1 import record_pb2 as pb
from paredown.v1.model_pb2 import Model
from paredown.v1.session_pb2 import METHOD_MONOTONE, METHOD_ROBUST

from ...engine.arrays import TIE, Floats, Indices
from ...engine.panels.proofs import covers
from ...engine.proofs.certificates import Argument, Cover, witness
from ...engine.proofs.chains import downward, links_of
from ...engine.questions import Answer, Best, Choice, Matched, Option, Question
from ..ready_problem import ReadyProblem
from ..sessions.events import answer_from, question_from
from .cases import PanelCase, SessionCase, Testimony

FORMAT_VERSION = 1
# A longer shortlist would take a linear program too large for each of too many strategies.
_LONGEST_PROVED_SHORTLIST = 500
_CHUNK_BYTES = 256 * 1024


def session_record(case: SessionCase) -> pb.Record:
    session = case.testimony.session
    record = pb.Record(
        format_version=FORMAT_VERSION,
        name=session.name,
        create_time=session.create_time,
        remaining_count=session.remaining_count,
        settings=session.settings,
        answers=recorded_answers(case.testimony),
    )
    if session.HasField("result"):
        record.result.CopyFrom(session.result)
        if session.settings.method != METHOD_ROBUST:
            record.certificate.CopyFrom(_certificate(case.testimony))
    return record


def panel_record(case: PanelCase) -> pb.Record:
    panel = case.panel
    record = pb.Record(
        format_version=FORMAT_VERSION,
        name=panel.name,
        create_time=panel.create_time,
        remaining_count=panel.contender_count,
        panel=pb.PanelRecord(rule=panel.rule, tolerance=panel.tolerance),
    )
    for event in case.changes:
        change = record.panel.changes.add(
            action=event["type"], member=event.get("member"), subject=event["subject"]
        )
        change.time.FromMicroseconds(event["time"])
    for member, testimony in zip(panel.members, case.members, strict=True):
        record.panel.members.add(
            member=member.member, weight=member.weight, answers=recorded_answers(testimony)
        )
    if panel.HasField("result"):
        record.result.CopyFrom(panel.result)
        found = covers(case.compromise, [t.premises for t in case.members], panel.result.max_regret)
        for entry, testimony, (leads, floors) in zip(
            record.panel.members, case.members, found, strict=True
        ):
            certificate = _premised(testimony, leads)
            if floors:
                certificate.shortfalls.CopyFrom(_cover(floors))
            entry.certificate.CopyFrom(certificate)
    return record


def recorded_answers(testimony: Testimony) -> list[pb.RecordedAnswer]:
    events, recorded = testimony.history.events, []
    # What an undo would take back next, last first: answers, skips and a stop.
    standing: list[pb.RecordedAnswer] = []
    for revision, event in enumerate(events[1:], 1):
        entry = pb.RecordedAnswer(answered_by=event.get("by", ""), subject=event.get("subject", ""))
        entry.time.FromMicroseconds(event["time"])
        if event["type"] == "undone":
            entry.answer.undo.steps = event["steps"]
            for _ in range(event["steps"]):
                standing.pop().undone = True
        elif event["type"] == "stopped":
            entry.answer.stop.SetInParent()
            standing.append(entry)
        elif event["type"] == "answered" and (
            question := question_from(events[revision - 1]["question"])
        ):
            entry.question.CopyFrom(testimony.shown(revision).question)
            _fill_in(entry, testimony.problem, question, answer_from(event["answer"]))
            standing.append(entry)
        else:
            continue
        recorded.append(entry)
    for number, entry in enumerate((e for e in standing if e.HasField("question")), 1):
        entry.number = number
    return recorded


def _fill_in(
    entry: pb.RecordedAnswer, problem: ReadyProblem, question: Question, answer: Answer
) -> None:
    points = [
        o.point
        for o in (question.options if isinstance(question, Choice) else [question.reference])
    ]
    if isinstance(answer, Best) and len(answer.positions) == 1:
        entry.answer.option = answer.positions[0] + 1
    elif isinstance(answer, Best):
        entry.answer.indifferent.options.extend(position + 1 for position in answer.positions)
    elif isinstance(answer, Matched):
        names = (component.name for component in problem.data.header.components)
        values = dict(
            zip(names, problem.prepared.values_of(Option(answer.point)).tolist(), strict=True)
        )
        entry.answer.match.CopyFrom(question_pb2.IndifferencePoint(values=values))
        points.append(answer.point)
    else:
        entry.answer.skip.SetInParent()
    entry.points.extend(_vectors(problem, np.array(points)))


def _vectors(problem: ReadyProblem, rows: Floats) -> list[pb.Vector]:
    return [pb.Vector(entries=row) for row in problem.prepared.on_all_components(rows).tolist()]


def _certificate(testimony: Testimony) -> pb.Certificate:
    problem, session = testimony.problem, testimony.session
    points, result = problem.prepared.points, session.result
    best, shortlist = (
        problem.data.names.find_all(names) for names in (result.best, result.shortlist)
    )
    if session.settings.method == METHOD_MONOTONE:
        links = links_of(testimony.history.path.pairs)
        tops: list[Indices] = list(best[:, None]) if len(best) else [shortlist]
        chains = (
            [pb.Link(fact=k.fact, backward=k.backward) for k in downward(points[top], links)]
            for top in tops
        )
        return pb.Certificate(chains=[pb.Chain(links=chain) for chain in chains])
    premises = testimony.premises
    certificate = _premised(testimony, Cover(points, premises, best[:1]).reach(result.max_regret))
    for other in best[1:]:
        tie = Cover(points[[best[0], other]], premises, np.array([1])).reach(0)
        multipliers = tie.arguments[tie.argument_of[0]].multipliers
        certificate.ties.append(_argument(Argument(multipliers, {int(other): 1.0})))
    is_whole = len(shortlist) == session.remaining_count <= _LONGEST_PROVED_SHORTLIST
    if is_whole and result.max_regret > TIE:
        certificate.shortlist.CopyFrom(_cover(Cover(points, premises, shortlist).reach(0)))
    return certificate


def _premised(testimony: Testimony, regret: Cover) -> pb.Certificate:
    return pb.Certificate(
        known=_vectors(testimony.problem, testimony.prior.cuts),
        witness=_vectors(testimony.problem, witness(testimony.premises)[None])[0],
        regret=_cover(regret),
    )


def _argument(argument: Argument) -> pb.Argument:
    return pb.Argument(multipliers=(argument.multipliers + 0.0).tolist(), mixture=argument.mixture)


def _cover(cover: Cover) -> pb.Cover:
    used, places = np.unique(cover.argument_of, return_inverse=True)
    return pb.Cover(
        arguments=[_argument(cover.arguments[n]) for n in used], argument_of=places.tolist()
    )


def record_json(record: pb.Record, problem: ReadyProblem) -> Iterator[bytes]:
    """A line for each field, answer and strategy. The strategies are never all in memory."""
    pending = bytearray()
    for piece in _pieces(record, problem):
        pending += piece.encode()
        while len(pending) >= _CHUNK_BYTES:
            yield bytes(pending[:_CHUNK_BYTES])
            del pending[:_CHUNK_BYTES]
    yield bytes(pending)


def _pieces(record: pb.Record, problem: ReadyProblem) -> Iterator[str]:
    fields = MessageToDict(record, always_print_fields_with_no_presence=True)
    yield "{"
    for key in (field.json_name for field in record.DESCRIPTOR.fields if field.json_name in fields):
        value = fields[key]
        lines = (
            "[" + ",".join(f"\n  {json.dumps(item)}" for item in value) + "]"
            if key == "answers"
            else json.dumps(value)
        )
        yield f'"{key}": {lines},\n '
    header = problem.data.header
    model = Model(
        title=header.title,
        description=header.description,
        attributes=header.attributes,
        components=header.components,
    )
    yield f'"problem": {json.dumps(MessageToDict(model))[:-1]}, "strategies": ['
    for strategy in range(problem.data.lotteries.count):
        yield f"{',' if strategy else ''}\n  {json.dumps(_strategy(problem, strategy))}"
    yield "]}}\n"


def _strategy(problem: ReadyProblem, strategy: int) -> dict[str, Any]:
    data = problem.data
    lotteries, rows = data.lotteries, data.lotteries.rows(strategy)
    outcomes = [
        {
            **({"scenario": name} if (name := data.scenarios[scenario]) else {}),
            "probability": probability,
            "values": {
                attribute.name: attribute.categories[int(value)] if attribute.categories else value
                for attribute, value in zip(data.header.attributes, values, strict=True)
            },
        }
        for scenario, probability, values in zip(
            lotteries.scenarios[rows].tolist(),
            lotteries.probabilities[rows].tolist(),
            lotteries.outcomes[rows].tolist(),
            strict=True,
        )
    ]
    notes = {subject: note for subject, texts in data.notes.items() if (note := texts[strategy])}
    return {"name": data.names[strategy], "outcomes": outcomes} | (
        {"notes": notes} if notes else {}
    )
