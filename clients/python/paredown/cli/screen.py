"""Output. Whatever came from a file or a server is shown as text, never obeyed."""

import json
import os
import re
import sys
from datetime import datetime
from typing import Any

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp
from rich.console import Console
from rich.text import Text

# Control characters, line separators, and the marks that reorder the text around them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def safe(text: str) -> str:
    return _UNSAFE.sub(lambda match: repr(match[0])[1:-1], text)


def plain(text: str, style: str = "") -> Text:
    return Text(safe(text), style)


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def console(*, stderr: bool = False) -> Console:
    colours: Any = None if os.environ.get("NO_COLOR") else "auto"
    return _Console(stderr=stderr, markup=False, highlight=False, emoji=False, color_system=colours)


def say(screen: Console, text: str = "", style: str = "") -> None:
    """A terminal gets wrapped lines; a pipe gets each sentence whole."""
    screen.print(plain(text, style), soft_wrap=not screen.is_terminal)


def say_command(screen: Console, lead: str, command: str) -> None:
    """Never wrapped, so that it can be copied."""
    screen.print(plain(f"{lead} ", "dim") + plain(command), soft_wrap=True)


def complain(message: str) -> None:
    print("paredown: " + "\n  ".join(map(safe, message.split("\n"))), file=sys.stderr)


def as_dict(message: Message) -> dict[str, Any]:
    return MessageToDict(message, always_print_fields_with_no_presence=True)


def print_json(message: Message) -> None:
    print(json.dumps(as_dict(message)), flush=True)


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"


def when(time: Timestamp) -> str:
    return datetime.fromtimestamp(time.seconds).strftime("%Y-%m-%d %H:%M")


def number(value: float) -> str:
    """About five digits, with no exponent in the everyday range."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value + 0.0:,.5g}"


def spoken(name: str) -> str:
    """A strategy's name, where a bare number would read as an option's."""
    return f"No. {name}" if name.isdecimal() else name


def some(names: list[str], total: int, most: int = 12) -> str:
    more = total - min(most, len(names))
    return ", ".join(map(spoken, names[:most])) + (f" and {more:,} more" if more else "")
