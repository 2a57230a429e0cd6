"""Notices when the service has lost revisions that this client has seen."""

import logging
from functools import lru_cache
from typing import TypeVar

from .v1.panel_pb2 import Panel
from .v1.session_pb2 import Session

State = TypeVar("State", Session, Panel)

log = logging.getLogger("paredown")


def went_back(known: State, found: State) -> bool:
    """`found` must have been asked for after `known` came."""
    if found.revision == known.revision:
        return found.update_time != known.update_time
    return found.revision < known.revision


def checked(known: State, found: State) -> State:
    """`found`, with a warning if it does not follow from `known`."""
    if went_back(known, found):
        _warn(found.name, known.revision, known.update_time.ToMicroseconds())
    return found


# A stream and a call may both meet the same loss, each at another revision.
@lru_cache(maxsize=64)
def _warn(name: str, lost: int, _lost_time: int) -> None:
    log.warning(
        f"The service has lost the latest changes to {name}, as it can when its storage fails "
        f"over or is restored. Revision {lost} is gone, and it goes on from what is stored."
    )
