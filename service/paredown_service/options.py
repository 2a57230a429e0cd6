"""The service's settings, by flag or by environment variable."""

import argparse
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

DEFAULT_ADDRESS = "127.0.0.1:50051"


@dataclass(frozen=True)
class Options:
    listen: str
    redis: str
    data_dir: Path
    cache_mb: int
    heartbeat_seconds: float
    private: bool


def _address(text: str) -> str:
    host, _, port = text.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not like {DEFAULT_ADDRESS}")
    return text


def _positive(text: str) -> float:
    try:
        if 0 < float(text) < 1e15:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def parse_options(arguments: Sequence[str] | None = None) -> Options:
    parser = argparse.ArgumentParser(
        prog="paredown serve",
        description="Run the service. Each flag is also an environment variable: "
        "--data-dir is PAREDOWN_DATA_DIR.",
        allow_abbrev=False,
    )

    def add(flag: str, metavar: str, default: object, about: str, kind: Any = str) -> None:
        variable = "PAREDOWN_" + flag[2:].upper().replace("-", "_")
        shown = f"{about} (default: {default})" if default else about
        default = os.environ.get(variable) or default
        parser.add_argument(flag, metavar=metavar, default=default, type=kind, help=shown)

    add("--listen", "HOST:PORT", DEFAULT_ADDRESS, "where to serve gRPC; port 0 picks one", _address)
    add("--redis", "URL", "", "the Redis to use; without it, an embedded one is started")
    add("--data-dir", "FOLDER", user_data_path("paredown"), "the embedded Redis's folder", Path)
    add("--cache-mb", "N", 512, "memory for prepared problems and recent sessions", _count)
    add("--heartbeat-seconds", "N", 20, "how often an idle stream hears from us", _positive)
    # How a command runs a service of its own: on a private socket, until its input closes.
    parser.add_argument("--private", action="store_true", help=argparse.SUPPRESS)
    return Options(**vars(parser.parse_args(arguments)))
