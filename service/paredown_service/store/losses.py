"""Whether Redis has lost revisions that a client has seen, as a failover or a restore can."""

import logging

from ..errors import Unavailable
from .connection import Connection
from .scripts import Script

# Without the flag no-writes, only a primary runs it.
_HAS = Script("""#!lua flags=allow-oom
return #redis.call('XRANGE', KEYS[1], ARGV[1], '+', 'COUNT', 1)
""")

log = logging.getLogger(__name__)


async def confirm_loss(connection: Connection, key: str, revision: int) -> None:
    """For a log that was read without `revision`: a demoted primary may merely lag behind."""
    if await connection.run(_HAS, [key], revision, wait=False):
        raise Unavailable("STORE_UNAVAILABLE", "Redis is changing its primary. Try again.")
    log.warning(f"A client knows revision {revision} of {key}, which Redis does not have")
