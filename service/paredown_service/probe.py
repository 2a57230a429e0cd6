"""`python -m paredown_service.probe`: exits with 0 if the service on this machine is ready."""

import os
import sys
from http.client import HTTPConnection, HTTPException

from .addresses import split


def main() -> str | None:
    try:
        host, port = split(os.environ.get("PAREDOWN_METRICS", ""))
        connection = HTTPConnection(
            {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port, timeout=3
        )
        connection.request("GET", "/readyz")
        return None if connection.getresponse().status == 200 else "The service is not ready."
    except (OSError, HTTPException, ValueError) as error:
        return f"Nothing answers at the address in PAREDOWN_METRICS: {error}"


if __name__ == "__main__":
    sys.exit(main())
