"""A line on standard error that says what is being waited for, once that takes over a second."""

import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic

from .._waits import Wait, watcher

_PATIENT_SECONDS, _REDRAW_SECONDS = 1.0, 0.2
_STAGES = {
    "sending": "Sending the table",
    "waiting": "Waiting for the service to read it",
    "reading": "Reading the table",
    "preparing": "Setting aside what cannot win",
    "storing": "Storing the table",
}
_WORK = {
    "Start": "Starting the local service",
    "Verify": "Checking the record",
    "PreviewTableRequest": "Reading the table",
    "CreateSessionRequest": "Finding the first question",
    "CreatePanelRequest": "Finding the first questions",
    "AnswerRequest": "Finding the next question",
    "AnalyzeProblemRequest": "Listing the strategies",
    "ListRankingRequest": "Ranking the strategies",
    "ExplainRequest": "Working out the reasons",
    "ListRiskProfilesRequest": "Working out the risks",
    "AnalyzeScenariosRequest": "Comparing the scenarios",
    "PlotProblemRequest": "Drawing the picture",
    "PlotRiskRequest": "Drawing the picture",
    "RenderReportRequest": "Writing the report",
    "ExportRecordRequest": "Writing the record",
}


def status_of(wait: Wait) -> str:
    """Only what is known: the service cannot tell how much of its work is left."""
    doing = _STAGES.get(wait.stage) or _WORK.get(wait.request, "Waiting for the service")
    if wait.stage == "sending":
        doing += f": {wait.done / 1e6:,.1f} of {wait.total / 1e6:,.1f} MB"
    elif wait.done:
        doing += f": {wait.done:,}" + (f" of {wait.total:,}" if wait.total else " so far")
    return f"{doing} ({monotonic() - wait.began:.0f} s)"


class StatusLine:
    def __init__(self, *, is_notebook: bool = False) -> None:
        # A notebook shows standard error as if it were a fault.
        self._stream = sys.stdout if is_notebook else sys.stderr
        self._is_seen = is_notebook or bool(self._stream and self._stream.isatty())
        self._way_out = "Interrupt the kernel to cancel." if is_notebook else "Ctrl-C cancels."
        self._width = 0

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = watcher.set(self.showing if self._is_seen else None)
        try:
            yield
        finally:
            watcher.reset(token)

    @contextmanager
    def showing(self, wait: Wait) -> Iterator[None]:
        """The line is gone by the end, so it never mixes with other output."""
        is_over = threading.Event()

        def draw() -> None:
            pause, shown = wait.began + _PATIENT_SECONDS - monotonic(), ""
            while not is_over.wait(max(pause, 0)):
                if (status := status_of(wait)) != shown:
                    self._write(f"{status}. {self._way_out}")
                pause, shown = _REDRAW_SECONDS, status

        drawing = threading.Thread(target=draw, daemon=True)
        drawing.start()
        try:
            yield
        finally:
            is_over.set()
            drawing.join()
            if self._width:
                self._write("")
                self._width = 0

    def _write(self, line: str) -> None:
        # A line that wrapped could not be written over. The spaces also cover an echoed ^C.
        room = shutil.get_terminal_size().columns - 1
        self._width = min(max(self._width, len(line)) if line else self._width + 2, room)
        with suppress(OSError, ValueError):
            self._stream.write(f"\r{line[:room]:<{self._width}}" + "\r" * (not line))
            self._stream.flush()
