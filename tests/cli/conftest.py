import os
import subprocess

import pytest

from paredown.cli.main import main
from tests.support.processes import Command


class InProcess(Command):
    """Spares each command an interpreter's start, which is most of its cost."""

    def __init__(self, address, capsys, folder):
        self._address, self._capsys, self._input = address, capsys, folder / "input"

    def __call__(self, *arguments, lines=(), status=0):
        self._input.write_text("".join(f"{line}\n" for line in lines))
        standard_input = os.dup(0)
        try:
            with self._input.open() as file:
                os.dup2(file.fileno(), 0)
            ended = main(["--server", self._address, *map(str, arguments)])
        finally:
            os.dup2(standard_input, 0), os.close(standard_input)
        done = subprocess.CompletedProcess(arguments, ended, *self._capsys.readouterr())
        assert ended == status, done.stderr
        return done


@pytest.fixture
def run(service, capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("LINES", "20")
    return InProcess(service.address, capsys, tmp_path)
