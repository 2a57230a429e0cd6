"""What can go wrong."""

from collections.abc import Mapping


class ParedownError(Exception):
    """`code` is a gRPC status code's name. `reason` is stable; the message is for people."""

    def __init__(
        self,
        message: str,
        code: str = "INVALID_ARGUMENT",
        reason: str = "",
        details: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.message, self.code, self.reason = message, code, reason
        self.details = dict(details or {})


class NotFound(ParedownError):
    """There is no such thing, or it is not the caller's."""


class StaleAnswer(ParedownError):
    """Somebody else changed the session first or, with the reason REVISION_LOST, it went back."""


class Unavailable(ParedownError):
    """The service stayed out of reach. The last write may or may not have been stored."""


class Undecided(ParedownError):
    """`choose` ended with no choice. Any session to resume is named in `details["session"]`."""


def error_for(
    message: str, code: str, reason: str, details: Mapping[str, str] | None = None
) -> ParedownError:
    kind = {"NOT_FOUND": NotFound, "ABORTED": StaleAnswer, "UNAVAILABLE": Unavailable}
    return kind.get(code, ParedownError)(message, code, reason, details)
