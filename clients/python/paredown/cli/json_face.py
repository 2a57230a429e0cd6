"""The dialogue for programs: a session a line out, an answer a line in."""

from ..answers import Reply
from ..client import SessionHandle
from ..errors import ParedownError
from ..v1.session_pb2 import Session
from .answer_list import print_answers
from .ranking import print_ranking, read_ranking
from .screen import complain, print_json


class JsonFace:
    def __init__(self, handle: SessionHandle) -> None:
        self._handle = handle

    def show(self, session: Session) -> None:
        print_json(session)

    def waits_on(self, session: Session) -> bool:
        return session.HasField("question")

    def prompt(self, session: Session) -> None:
        """The line just printed is the prompt."""

    def reply_to(self, session: Session, line: str) -> Reply | None:
        # On a shared session, "@ID 2" cannot land on a question that came in the meantime.
        if line.startswith("@"):
            question_id, _, line = line[1:].partition(" ")
            if question_id != session.question.id:
                self.moved_on(session, answer_lost=True)
                return None
        if line.lower() == "answers":
            print_answers(self._handle)
        elif line.lower() == "rank":
            print_ranking(read_ranking(self._handle, None))
        elif line:
            return line
        return None

    def moved_on(self, session: Session, *, answer_lost: bool) -> None:
        if answer_lost:
            cause = "The panel has moved on" if session.panel else "Somebody else answered first"
            complain(f"{cause}, so this answer was not taken.")

    def correct(self, error: ParedownError) -> None:
        raise error
