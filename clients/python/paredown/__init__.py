"""Choose the best of many risky strategies by answering a few easy questions."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

if TYPE_CHECKING:
    from ._credentials import Access
    from ._examples import example_path
    from .aio import AsyncClient, AsyncSessionHandle
    from .answers import Reply
    from .checker import NotVerified, verify
    from .choosing import choose
    from .client import Client, SessionHandle
    from .errors import NotFound, ParedownError, StaleAnswer, Unavailable, Undecided
    from .panels import AsyncPanelHandle, PanelHandle
    from .records import Records
    from .v1.event_pb2 import Event
    from .v1.invitation_pb2 import Invitation
    from .v1.model_pb2 import Model
    from .v1.panel_pb2 import Panel
    from .v1.problem_pb2 import Problem
    from .v1.question_pb2 import Answer, Option, Question
    from .v1.record_service_pb2 import Explanation, RankedStrategy
    from .v1.risk_pb2 import RiskProfile
    from .v1.session_pb2 import Result, Session

__all__ = [
    "Access",
    "Answer",
    "AsyncClient",
    "AsyncPanelHandle",
    "AsyncSessionHandle",
    "Client",
    "Event",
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
    "Records",
    "Reply",
    "Result",
    "RiskProfile",
    "Session",
    "SessionHandle",
    "StaleAnswer",
    "Unavailable",
    "Undecided",
    "choose",
    "example_path",
    "verify",
]

# Each is loaded on first use: the service, the checker and each command need only a part.
_HOMES = {
    "_credentials": ("Access",),
    "_examples": ("example_path",),
    "aio": ("AsyncClient", "AsyncSessionHandle"),
    "answers": ("Reply",),
    "checker": ("NotVerified", "verify"),
    "choosing": ("choose",),
    "client": ("Client", "SessionHandle"),
    "errors": ("NotFound", "ParedownError", "StaleAnswer", "Unavailable", "Undecided"),
    "panels": ("AsyncPanelHandle", "PanelHandle"),
    "records": ("Records",),
    "v1.event_pb2": ("Event",),
    "v1.invitation_pb2": ("Invitation",),
    "v1.model_pb2": ("Model",),
    "v1.panel_pb2": ("Panel",),
    "v1.problem_pb2": ("Problem",),
    "v1.question_pb2": ("Answer", "Option", "Question"),
    "v1.record_service_pb2": ("Explanation", "RankedStrategy"),
    "v1.risk_pb2": ("RiskProfile",),
    "v1.session_pb2": ("Result", "Session"),
}
_SUBMODULES = (
    "aio",
    "answers",
    "checker",
    "client",
    "errors",
    "panels",
    "records",
    "settings",
    "v1",
)

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f".{home}", __name__), name)
                return globals()[name]
        if name not in _SUBMODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name == "v1":
            # The client loads the modules in it.
            import_module(".client", __name__)
        return import_module(f".{name}", __name__)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, *_SUBMODULES})
