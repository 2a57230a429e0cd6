"""The parts of the store, over one connection."""

from .blobs import Blobs
from .catalog import Catalog
from .connection import Connection
from .event_log import EventLog
from .invitations import Invitations
from .journal import Journal
from .snapshots import Snapshots
from .wakeups import Wakeups


class Store:
    def __init__(
        self, connection: Connection, tenant_bytes: int = 1 << 50, snapshot_bytes: int = 64 << 20
    ) -> None:
        self.connection = connection
        self.events = EventLog(connection)
        self.journal = Journal(connection, self.events)
        self.blobs = Blobs(connection, self.events)
        self.catalog = Catalog(connection, tenant_bytes)
        self.invitations = Invitations(connection, self.events)
        self.snapshots = Snapshots(connection, snapshot_bytes)
        self.wakeups = Wakeups(connection)
