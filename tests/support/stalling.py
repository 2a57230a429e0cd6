"""The service, but its work on a table with a telling title goes on until it is abandoned.

It makes the file `began` in the folder STALLS, and `ended` when the work stops.
"""

import os
import runpy
import sys
import time
from pathlib import Path

from tests.support.processes import ROOT, Service, eventually

UPLOAD, ANALYSIS = "endless upload", "endless analysis"


class StallingService(Service):
    def __init__(self, redis_url, folder, **how):
        self._folder = folder
        program = (sys.executable, "-m", __name__)
        path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        super().__init__(
            "--redis", redis_url, program=program, STALLS=folder, PYTHONPATH=path, **how
        )

    def await_work(self, mark):
        eventually((self._folder / mark).exists)
        (self._folder / mark).unlink()


def _serve():
    from paredown_service.app.problems import preparation, problems
    from paredown_service.engine.pacing import checkpoint, stage

    folder, new, page = Path(os.environ["STALLS"]), preparation._new, problems.analysis_page

    def stall():
        stage("preparing")
        (folder / "began").touch()
        try:
            while True:
                checkpoint()
                time.sleep(0.01)
        finally:
            (folder / "ended").touch()

    preparation._new = lambda data: stall() if data.header.title == UPLOAD else new(data)
    problems.analysis_page = lambda problem, *rest: (
        stall() if problem.data.header.title == ANALYSIS else page(problem, *rest)
    )
    runpy.run_module("paredown_service", run_name="__main__")


if __name__ == "__main__":
    _serve()
