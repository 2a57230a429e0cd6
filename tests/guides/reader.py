"""A simulated reader, who types a page's commands into a terminal and answers the questions.

What a page's blocks mean:

- `sh` blocks run in one shell, and `python` blocks in one interpreter, in a folder that has a copy
  of `examples/`. The interpreter starts with what the shell has exported by then.
- A `text` block shows what the block before it prints. Its lines must come in that order, though
  others may come between. Spacing and line breaks do not count, and `…` stands for anything.
- `sessions/…`, `panels/…` and `problems/…` in a command are the last such name that was printed.
  A panel's second member is `sessions/…-2`.
- A block is passed over if the line before it is a comment such as `<!-- not run: why -->`.
- A loopback port becomes a free one. `paredown serve … &` is waited for, and stopped at the end.
"""

import os
import pty
import re
import select
import subprocess
import sys
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count

import numpy as np
from markdown_it import MarkdownIt

from tests.support.deciders import by_rescaled
from tests.support.processes import PAREDOWN, environment, family, free_port, kill_all

_READY, _PROMPT, _SILENCE_SECONDS = "<ready>", "\n> ", 90
_STYLES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\r")
_NAME = re.compile(r"\b(sessions|panels|problems)/[a-z0-9]+")
# Each reads the paths of blocks from the descriptor in its argument, and leaves the terminal alone.
_LOOPS = {
    "sh": (
        *("bash", "-e", "-o", "pipefail", "-c"),
        f'while read -r -u "$0" block; do . "$block"; echo "{_READY}"; done',
    ),
    "python": (
        *(sys.executable, "-c"),
        "import sys\n"
        "names = {'__name__': '__main__'}\n"
        "for path in map(str.strip, open(int(sys.argv[1]))):\n"
        "    exec(compile(open(path).read(), path, 'exec'), names)\n"
        f"    print({_READY!r})",
    ),
}


@dataclass
class Step:
    line: int
    language: str
    code: str
    shown: str = ""


def steps_of(markdown):
    tokens, steps, last = MarkdownIt().parse(markdown), [], None
    for before, token in zip([None, *tokens], tokens, strict=False):
        if token.type != "fence":
            continue
        if before and before.content.startswith("<!-- not run:"):
            last = None
        elif token.info in _LOOPS:
            steps.append(last := Step(token.map[0] + 1, token.info, token.content))
        elif token.info == "text" and last:
            last.shown += token.content
    return steps


def first_missing(shown, printed):
    """The first line of `shown` that was not printed in its turn."""
    rest = " ".join(printed.split())
    for line in shown.splitlines():
        for part in " ".join(line.split()).split("…"):
            if part.strip() not in rest:
                return line
            rest = rest[rest.index(part.strip()) + len(part.strip()) :]
    return None


class Terminal:
    def __init__(self, language, folder, env):
        self._screen, device = pty.openpty()
        blocks, self._blocks = os.pipe()
        self._process = subprocess.Popen(
            [*_LOOPS[language], str(blocks)],
            stdin=device,
            stdout=device,
            stderr=device,
            pass_fds=[blocks],
            cwd=folder,
            env=env,
        )
        os.close(device), os.close(blocks)

    def run(self, path, replies, awaited):
        """What the block prints, with the next of `replies` typed at each prompt."""
        os.write(self._blocks, f"{path}\n".encode())
        raw, printed, answered = b"", "", 0
        while _READY not in printed or awaited not in printed:
            if printed.endswith(_PROMPT) and len(printed) > answered:
                answered = len(printed)
                os.write(self._screen, f"{next(replies)}\n".encode())
            raw += self._read(printed)
            printed = _STYLES.sub("", raw.decode(errors="replace"))
        return printed.replace(_READY, "")

    def _read(self, printed):
        for _ in range(_SILENCE_SECONDS):
            if select.select([self._screen], [], [], 1)[0]:
                try:
                    return os.read(self._screen, 65536) or self._fail("failed", printed)
                except OSError:
                    break
            if self._process.poll() is not None:
                break
        return self._fail("hangs" if self._process.poll() is None else "failed", printed)

    def _fail(self, how, printed):
        raise AssertionError(f"The block {how}, after printing:\n{printed}")

    def close(self):
        if self._process.poll() is None:
            kill_all(family(self._process.pid))
        self._process.wait()
        os.close(self._screen), os.close(self._blocks)


class Reader(ExitStack):
    """`client` must see the sessions that are asked in the terminal: they share one Redis."""

    def __init__(self, folder, client, **env):
        super().__init__()
        self._folder, self._client, self._terminals = folder, client, {}
        path = os.pathsep.join([os.path.dirname(PAREDOWN), os.environ["PATH"]])
        self._env = environment(PATH=path, TERM="xterm", COLUMNS=100, LINES=40, **env)
        self._ports, self._names, self._files = defaultdict(free_port), {}, count()

    def follow(self, step):
        code = re.sub(r"\b(\w+)/…", lambda m: self._names.get(m[1], m[0]), self._moved(step.code))
        is_serving = re.search(r"^paredown serve\b[^#]*&$", code, re.M)
        printed = self._run(step.language, code, "is listening on" if is_serving else "")
        self._names |= {name[1]: name[0] for name in _NAME.finditer(printed)}
        missing = first_missing(self._moved(step.shown), printed)
        assert missing is None, f"The page shows\n{missing}\nbut the block prints:\n{printed}"

    def _moved(self, text):
        return re.sub(r"(?<=127\.0\.0\.1:)[0-9]+", lambda port: str(self._ports[port[0]]), text)

    def _run(self, language, code, awaited=""):
        if language not in self._terminals:
            env = self._exported() if "sh" in self._terminals else self._env
            self._terminals[language] = Terminal(language, self._folder, env)
            self.callback(self._terminals[language].close)
        path = self._folder / f".block-{next(self._files)}"
        path.write_text(code)
        return self._terminals[language].run(path, self._replies(code), awaited)

    def _exported(self):
        self._run("sh", "env -0 > .env")
        return dict(e.split("=", 1) for e in (self._folder / ".env").read_text().split("\0") if e)

    def _replies(self, code):
        """For the sessions that the block names, in turn, and then for whichever is newest.

        Nobody slips. The first criterion counts most, or for a panel's second member the second.
        """
        named = re.findall(r"^paredown (?:resume|more|undo) (sessions/\S+)", code, re.M)
        while True:
            name = named[0] if named else next(self._client.sessions()).name
            session = self._client.session(name).state
            if session.HasField("question"):
                seat = int(name.partition("-")[2] or 1)
                weights = np.roll(1 / np.arange(1, len(session.components) + 1), seat - 1)
                yield by_rescaled(session.components, weights)(session.question)
            else:
                named = named[1:]
                yield ""
