"""Consoles that keep what is printed on them, as text or as HTML."""

import html
import io
import re
import shutil
import sys
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from rich.console import Console, Group
from rich.table import Table
from rich.text import Text

# Colours that can be read on a light page and on a dark one.
_CSS = {
    "bold": "font-weight:600",
    "dim": "opacity:.7",
    "green": "color:#1a8f5c",
    "yellow": "color:#b36b00",
    "cyan": "color:#2f7fd1",
}
# What opens a formula in a notebook. In an element of its own it opens nothing.
_MATHS = re.compile(r"[$\\]")


class TextScreen(Console):
    def __init__(self, width: int | None = None) -> None:
        self._text = io.StringIO()
        super().__init__(
            file=self._text,
            width=width or shutil.get_terminal_size((100, 24)).columns,
            force_terminal=False,
            force_jupyter=False,
            color_system=None,
            markup=False,
            highlight=False,
            emoji=False,
        )

    def take_text(self) -> str:
        lines = self._text.getvalue().split("\n")
        self._text.seek(0)
        self._text.truncate()
        return "\n".join(map(str.rstrip, lines)).strip("\n")


class HtmlScreen(TextScreen):
    """It has the text too, for whatever shows a notebook without HTML."""

    def __init__(self) -> None:
        # A notebook scrolls sideways, so nothing need be folded or left out.
        super().__init__(width=10_000)
        self._blocks: list[str] = []

    def print(self, *objects: Any, **how: Any) -> None:
        super().print(*objects, **how)
        self._blocks += map(_block, objects)

    def take_html(self) -> str:
        body, self._blocks = "".join(self._blocks), []
        return body and f'<div class="paredown tex2jax_ignore mathjax_ignore">{body}</div>'

    def publish(self) -> None:
        if (body := self.take_html()) and (display := notebook_display()):
            display({"text/html": body, "text/plain": self.take_text()})


def notebook_display() -> Callable[[dict[str, str]], object] | None:
    """IPython is loaded already wherever there is a notebook, and only that has a kernel."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return shell.display_pub.publish if shell and hasattr(shell, "kernel") else None


def _block(shown: Any) -> str:
    if isinstance(shown, Group):
        return "".join(map(_block, shown.renderables))
    if isinstance(shown, Table):
        return _table(shown)
    return (
        f'<div style="margin:.3em 0;white-space:pre-wrap">{inline}</div>'
        if (inline := _inline(shown))
        else ""
    )


def _table(table: Table) -> str:
    def row(tag: str, cells: Any) -> str:
        parts = (
            f'<{tag} style="text-align:{column.justify};vertical-align:top">{_inline(cell)}</{tag}>'
            for column, cell in zip(table.columns, cells, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"

    head = row("th", [column.header for column in table.columns]) if table.show_header else ""
    rows = zip(*(column.cells for column in table.columns), strict=True)
    body = "".join(row("td", cells) for cells in rows)
    return f'<table style="margin:.6em 0"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _inline(shown: Text | str) -> str:
    text = shown if isinstance(shown, Text) else Text(shown)
    ends = sorted({0, len(text), *(end for span in text.spans for end in (span.start, span.end))})
    pieces = []
    for start, end in pairwise(ends):
        styles = [text.style, *(s.style for s in text.spans if s.start <= start < s.end)]
        words = " ".join(map(str, styles)).split()
        css = ";".join(_CSS[word] for word in words if word in _CSS)
        escaped = _MATHS.sub(r"<span>\g<0></span>", html.escape(text.plain[start:end]))
        escaped = escaped.replace("\n", "<br>")
        pieces.append(f'<span style="{css}">{escaped}</span>' if css else escaped)
    return "".join(pieces)
