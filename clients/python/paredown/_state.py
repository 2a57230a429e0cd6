"""What a handle shows of its last known state, whichever client it belongs to."""

from ._printing import Printed
from .v1.panel_pb2 import Panel
from .v1.question_pb2 import Question
from .v1.session_pb2 import Result, Session


class SessionView(Printed):
    state: Session

    @property
    def name(self) -> str:
        return self.state.name

    @property
    def question(self) -> Question | None:
        return self.state.question if self.state.HasField("question") else None

    @property
    def result(self) -> Result | None:
        return self.state.result if self.state.HasField("result") else None


class PanelView(Printed):
    state: Panel

    @property
    def name(self) -> str:
        return self.state.name

    @property
    def result(self) -> Result | None:
        return self.state.result if self.state.HasField("result") else None

    @property
    def sessions(self) -> dict[str, str]:
        """The name of each member's session."""
        return {member.member: member.session for member in self.state.members}
