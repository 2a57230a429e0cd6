"""Parses the command line, runs the command, and turns errors into messages."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from ..errors import ParedownError
from . import access, analyze, answer_list, decide, init, manage, panels, ranking, records
from .flags import add_connection_flags
from .screen import complain

INTERRUPTED = 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="paredown",
        description="Choose the best of many risky strategies by answering a few easy questions.",
        epilog="New here? Try: paredown demo",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    add_connection_flags(parser, top_level=True)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (decide, answer_list, ranking, analyze, init, records, panels, access, manage):
        module.register(commands)
    commands.add_parser("serve", help="run the service (see paredown serve --help)")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments[:1] == ["serve"]:
        # The service takes this process over, so that signals reach it directly.
        os.execv(sys.executable, [sys.executable, "-P", "-m", "paredown_service", *arguments[1:]])
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # gRPC would print each failed handshake, above the one line that says what is wrong.
    os.environ["GRPC_VERBOSITY"] = os.environ.get("GRPC_VERBOSITY") or "NONE"
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.version:
        print(f"paredown {version('paredown')}")
        return 0
    if "run" not in options:
        parser.print_help()
        return 2 if arguments else 0
    try:
        status: int = options.run(options) or 0
        sys.stdout.flush()
    except ParedownError as error:
        complain(error.message)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as `head` does. Keep the flush at exit from failing again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        complain(f"{error.filename or 'Cannot write'}: {error.strerror}.")
        return 1
    except UnicodeEncodeError:
        complain("An argument is not valid text in this terminal's encoding.")
        return 1
    return status
