"""The use cases that account for a decision."""

from collections.abc import AsyncIterator
from functools import partial

from paredown.v1 import record_service_pb2 as pb
from paredown.v1.panel_pb2 import Panel

from ...engine.panels.interface import Deliberation
from ...errors import FailedPrecondition, not_found
from ...store.journal import Journal
from ..access.callers import Caller
from ..panels.events import read_change
from ..panels.facilitating import MOST_CHANGES, panel_ref
from ..panels.roster import PanelRef
from ..panels.steps import PanelSteps
from ..problems.repository import Library
from ..runtime.workers import Workers
from ..sessions.replay import Stepper
from ..sessions.repository import SessionLogs, SessionRef
from ..sessions.sessions import session_ref
from .cases import PanelCase, SessionCase, Testimony
from .explanations import explain, explain_to_member
from .exports import panel_record, record_json, session_record
from .reports import member_report, panel_report, session_report


class Accounts:
    def __init__(
        self,
        journal: Journal,
        library: Library,
        logs: SessionLogs,
        stepper: Stepper,
        panels: PanelSteps,
        workers: Workers,
    ) -> None:
        self._journal, self._library, self._logs = journal, library, logs
        self._stepper, self._panels, self._workers = stepper, panels, workers

    async def explain(self, caller: Caller, request: pb.ExplainRequest) -> pb.ExplainResponse:
        ref = session_ref(caller, request.session, "session")
        if ref.panel_id:
            job = partial(explain_to_member, *await self._member(ref), request.strategy)
        else:
            job = partial(explain, await self._session(ref), request.strategy)
        return pb.ExplainResponse(explanation=await self._workers.run(job, heavy=True))

    async def export(
        self, caller: Caller, request: pb.ExportRecordRequest
    ) -> AsyncIterator[pb.ExportRecordResponse]:
        if request.name.startswith("panels/"):
            panel = await self._panel(panel_ref(caller, request.name))
            problem, job = panel.problem, partial(panel_record, panel)
        else:
            ref = session_ref(caller, request.name)
            if ref.panel_id:
                await self._logs.load(ref)
                message = (
                    "A member's result rests on every member's answers. Export "
                    f"panels/{ref.panel_id}."
                )
                raise FailedPrecondition("PANEL_MEMBER", message)
            case = await self._session(ref)
            problem, job = case.testimony.problem, partial(session_record, case)
        chunks, offset = record_json(await self._workers.run(job, heavy=True), problem), 0
        while chunk := await self._workers.run(lambda: next(chunks, b""), heavy=True):
            await caller.check_still_valid()
            yield pb.ExportRecordResponse(offset=offset, chunk=chunk)
            offset += len(chunk)

    async def report(
        self, caller: Caller, request: pb.RenderReportRequest
    ) -> pb.RenderReportResponse:
        if request.name.startswith("panels/"):
            job = partial(panel_report, await self._panel(panel_ref(caller, request.name)))
        elif (ref := session_ref(caller, request.name)).panel_id:
            job = partial(member_report, *await self._member(ref))
        else:
            job = partial(session_report, await self._session(ref))
        return pb.RenderReportResponse(html=await self._workers.run(job, heavy=True))

    async def _session(self, ref: SessionRef) -> SessionCase:
        history = await self._logs.load(ref)
        problem, stage = (
            await self._library.ready(history.stated_path.problem),
            await self._stepper.stage(history.stated_path),
        )
        return SessionCase(
            Testimony(problem, history, await self._logs.views(ref, history)), stage.state
        )

    async def _member(self, ref: SessionRef) -> tuple[Testimony, Deliberation, int]:
        panel = PanelRef(ref.tenant, ref.panel_id)
        await self._logs.load(ref)
        step, problem, found = await self._panels.present(panel)
        for member, place in enumerate(step.places):
            if panel.session(place.seat) == ref and place.history:
                return (
                    Testimony(problem, place.history, await self._logs.views(ref, place.history)),
                    found,
                    member,
                )
        raise not_found(ref.name)

    async def _panel(self, ref: PanelRef) -> PanelCase:
        step, problem, found = await self._panels.present(ref)
        assert step.standing
        members = [
            Testimony(
                problem,
                place.history,
                await self._logs.views(ref.session(place.seat), place.history),
            )
            for place in step.places
            if place.history
        ]
        log = await self._journal.read(ref.log_key, 2, MOST_CHANGES)
        changes = [read_change(entry) for entry in log]
        return PanelCase(problem, Panel.FromString(step.standing.view), members, found, changes)
