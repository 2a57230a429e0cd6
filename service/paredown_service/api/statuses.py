"""The one place where an exception becomes a status."""

import logging

from google.protobuf.message import Message
from google.rpc.error_details_pb2 import BadRequest, ErrorInfo

from ..errors import ServiceError

DOMAIN = "paredown"
# The message travels twice in the trailers, once percent-encoded, and 8 KB in all is too much.
_MESSAGE_BYTES = 1400

log = logging.getLogger(__name__)


def public_error(error: Exception) -> ServiceError:
    """What the caller may know. Anything unforeseen goes to the log alone."""
    if not isinstance(error, ServiceError):
        log.error("A call failed unexpectedly", exc_info=error)
        return ServiceError("INTERNAL", "The service failed unexpectedly; its log says why.")
    return type(error)(error.reason, _capped(error.message), error.field, error.details)


def _capped(message: str) -> str:
    lines = message.split("\n")
    # The last line says how to go on, so lines before it go first.
    while len(lines) > 2 and len("\n".join(lines).encode(errors="replace")) > _MESSAGE_BYTES:
        del lines[-2]
    return "\n".join(lines).encode(errors="replace")[:_MESSAGE_BYTES].decode(errors="ignore")


def details(error: ServiceError) -> list[Message]:
    metadata = {key: value[:300] for key, value in error.details.items()}
    found: list[Message] = [ErrorInfo(reason=error.reason, domain=DOMAIN, metadata=metadata)]
    if error.field:
        violation = BadRequest.FieldViolation(field=error.field, description=error.message[:200])
        found.append(BadRequest(field_violations=[violation]))
    return found
