"""Opens a session of format 1 again, if its result does not follow from its answers."""

from contextlib import suppress

from paredown.v1.session_pb2 import ENDING_PROVED, Session

from ...errors import Exhausted, not_found
from ...store.journal import Journal
from ..problems.repository import Library
from ..views.labels import joined, spoken
from .events import Event, Updated
from .format_1 import Format1
from .membership import Membership
from .replay import Stepper
from .repository import SessionLogs, SessionRef


class Reviews:
    def __init__(
        self,
        journal: Journal,
        library: Library,
        logs: SessionLogs,
        stepper: Stepper,
        panels: Membership,
    ) -> None:
        self._journal, self._library, self._logs = journal, library, logs
        self._stepper, self._panels = stepper, panels

    async def reviewed(self, ref: SessionRef) -> Session:
        """The session as it stands, once it has been judged again if that is due."""
        entry = await self._journal.last(ref.key)
        if entry is None:
            raise not_found(ref.name)
        session = Session.FromString(entry.view)
        if entry.version > 1 or not session.HasField("result"):
            return session
        # A full Redis must not keep a session from being read.
        with suppress(Exhausted):
            await (self._panels.review(ref) if ref.panel_id else self._review(ref))
        return await self._logs.latest(ref) or session

    async def _review(self, ref: SessionRef) -> None:
        history = await self._logs.load(ref)
        result = Session.FromString(history.last.view).result
        prepared = (await self._library.ready(history.path.problem)).prepared
        if not history.ended_in_format_1 or not Format1(prepared).is_suspect(result):
            return
        stage = await self._stepper.stage(history.path)
        view = Session.FromString(stage.view)
        is_as_sure = view.result.ending in (ENDING_PROVED, result.ending)
        if is_as_sure and set(view.result.best) >= set(result.best):
            return
        view.notices.append(
            f"The earlier result ({joined([spoken(s) for s in result.best or result.shortlist])}) "
            "is withdrawn: it was reached on a scale that hid real differences between strategies."
        )
        event = Event(Updated(), question=stage.question)
        await self._logs.append(ref, history, event, view.SerializeToString())
