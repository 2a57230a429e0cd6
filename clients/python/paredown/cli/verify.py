"""The verify command, which needs neither the service nor its client."""

import sys
from pathlib import Path

from .._waits import Wait, watched
from ..checker import NotVerified, verify
from . import flags
from .flags import Commands, Options
from .screen import complain, tell


def register(commands: Commands) -> None:
    check = flags.add_command(
        commands, "verify", "check a record, with no service", _verify, json=False, connects=False
    )
    check.add_argument(
        "record", metavar="RECORD", help="a file from export, or - for standard input"
    )


def _verify(options: Options) -> int:
    content = (
        sys.stdin.buffer.read() if options.record == "-" else Path(options.record).read_bytes()
    )
    try:
        with watched(Wait("Verify")):
            first, *rest = verify(content)
    except NotVerified as refusal:
        complain(f"Not verified. {refusal}")
        return 1
    tell(f"Verified. {first}", "bold green")
    for line in rest:
        tell(line)
    return 0
