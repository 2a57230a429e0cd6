"""Choose the best of many risky strategies by answering a few easy questions."""

from ._credentials import Access
from ._examples import example_path
from .aio import AsyncClient, AsyncSessionHandle
from .answers import Reply
from .checker import NotVerified, verify
from .client import Client, SessionHandle
from .errors import NotFound, ParedownError, StaleAnswer, Unavailable
from .panels import AsyncPanelHandle, PanelHandle
from .v1.invitation_pb2 import Invitation
from .v1.model_pb2 import Model
from .v1.panel_pb2 import Panel
from .v1.problem_pb2 import Problem
from .v1.question_pb2 import Answer, Option, Question
from .v1.record_service_pb2 import Explanation, RankedStrategy
from .v1.session_pb2 import Result, Session

__all__ = [
    "Access",
    "Answer",
    "AsyncClient",
    "AsyncPanelHandle",
    "AsyncSessionHandle",
    "Client",
    "Explanation",
    "Invitation",
    "Model",
    "NotFound",
    "NotVerified",
    "Option",
    "Panel",
    "PanelHandle",
    "ParedownError",
    "Problem",
    "Question",
    "RankedStrategy",
    "Reply",
    "Result",
    "Session",
    "SessionHandle",
    "StaleAnswer",
    "Unavailable",
    "example_path",
    "verify",
]
