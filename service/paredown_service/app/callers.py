"""Who is calling."""

from dataclasses import dataclass

DEFAULT_TENANT = "default"


@dataclass(frozen=True)
class Caller:
    tenant: str = DEFAULT_TENANT
    # Who the credentials say it is. Empty without authentication.
    subject: str = ""
