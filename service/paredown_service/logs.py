"""The service's log, on standard error: one JSON object a line, or text for a person."""

import json
import logging
import sys
import warnings
from datetime import UTC, datetime


class _Formatter(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        level, message, fields = (
            record.levelname.lower(),
            record.getMessage(),
            getattr(record, "fields", {}),
        )
        trace = self.formatException(record.exc_info) if record.exc_info else ""
        if self._as_json:
            entry = {"time": time, "level": level, "message": message, **fields}
            return json.dumps(entry | ({"exception": trace} if trace else {}))
        pairs = (f"{key}={json.dumps(value)}" for key, value in fields.items())
        return "\n".join(filter(None, [" ".join([time, level, message, *pairs]), trace]))


def configure_logs(kind: str, level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(kind == "json" or (not kind and not sys.stderr.isatty())))
    # Libraries may log what they send, tokens included, so only ours gets the chosen level.
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    logging.captureWarnings(True)
    # grpc.aio says this of a stream that is refused or closed before its first read.
    warnings.filterwarnings("ignore", "coroutine '_MessageReceiver", RuntimeWarning)
    logging.getLogger(__package__).setLevel(level.upper())
