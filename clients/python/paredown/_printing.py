"""Has the messages that people look at print readably, and show as tables in a notebook.

The generated classes are given the methods in place: protobuf allows no subclass, and a wrapper
would not be the message that programs rely on. What draws them is loaded on first use.
"""

from .v1.panel_pb2 import Panel
from .v1.problem_pb2 import AnalyzedStrategy, PreviewTableResponse, Problem
from .v1.question_pb2 import Question
from .v1.record_service_pb2 import ListRankingResponse, RankedStrategy
from .v1.session_pb2 import Result, Session


class Printed:
    def __repr__(self) -> str:
        from ._display.views import as_text

        return as_text(self)

    __str__ = __repr__

    def _repr_html_(self) -> str:
        from ._display.views import as_html

        return as_html(self)


for _kind in (
    *(Problem, PreviewTableResponse, AnalyzedStrategy, RankedStrategy, ListRankingResponse),
    *(Session, Question, Result, Panel),
):
    for _name in ("__repr__", "__str__", "_repr_html_"):
        setattr(_kind, _name, getattr(Printed, _name))
