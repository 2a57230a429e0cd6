"""One side of `Converse`, with no I/O: what to send, and what each response means."""

from . import _requests
from ._losses import checked, went_back
from .answers import Reply
from .errors import error_for
from .v1.question_pb2 import Question
from .v1.session_pb2 import Session
from .v1.session_service_pb2 import (
    AnswerRequest,
    ConverseRequest,
    ConverseResponse,
    WatchSessionRequest,
)


class Conversation:
    def __init__(self, session: Session, by: str) -> None:
        self.session, self._by = session, by
        self._unacknowledged: AnswerRequest | None = None
        self._answered = ""

    @property
    def is_over(self) -> bool:
        return self.session.HasField("result") and self._unacknowledged is None

    def opening(self) -> list[ConverseRequest]:
        """After a reconnection, an answer with no reply goes again under the same request id."""
        again = [ConverseRequest(answer=self._unacknowledged)] if self._unacknowledged else []
        return [ConverseRequest(watch=WatchSessionRequest(name=self.session.name)), *again]

    def receive(self, response: ConverseResponse) -> Question | None:
        """The question to answer now, if there is one."""
        is_old_reply = response.request_id and response.session.revision < self.session.revision
        if response.HasField("session") and not is_old_reply:
            if went_back(self.session, response.session):
                # The question that was last answered may be pending again.
                self._answered = ""
            self.session = checked(self.session, response.session)
        if self._unacknowledged and response.request_id == self._unacknowledged.request_id:
            self._unacknowledged = None
            refusal = response.refusal
            if response.HasField("refusal") and refusal.code != "ABORTED":
                raise error_for(refusal.message, refusal.code, refusal.reason)
        is_new = self.session.question.id not in ("", self._answered)
        return self.session.question if is_new and self._unacknowledged is None else None

    def answer(self, reply: Reply) -> ConverseRequest:
        self._unacknowledged = _requests.answer(self.session, reply, self._by)
        self._answered = self.session.question.id
        return ConverseRequest(answer=self._unacknowledged)
