"""All that is known of one session or one panel, loaded once for whichever account is wanted."""

from dataclasses import dataclass
from functools import cached_property

from paredown.v1.panel_pb2 import Panel
from paredown.v1.session_pb2 import Session

from ...engine.methods.interface import Method
from ...engine.panels.interface import Deliberation
from ..panels.events import Change
from ..ready_problem import ReadyProblem
from ..sessions.history import History


@dataclass(frozen=True)
class Testimony:
    """One decision maker's log, with what they were shown at each revision."""

    problem: ReadyProblem
    history: History
    views: list[bytes]

    def shown(self, revision: int) -> Session:
        return Session.FromString(self.views[revision - 1])

    @cached_property
    def session(self) -> Session:
        return Session.FromString(self.history.last.view)


@dataclass(frozen=True)
class SessionCase:
    testimony: Testimony
    state: Method


@dataclass(frozen=True)
class PanelCase:
    problem: ReadyProblem
    panel: Panel
    members: list[Testimony]
    compromise: Deliberation
    # What the facilitator did after the start.
    changes: list[Change]
