"""The parts of the store, over one connection."""

from .blobs import Blobs
from .catalog import Catalog
from .connection import Connection
from .invitations import Invitations
from .journal import Journal
from .wakeups import Wakeups


class Store:
    def __init__(self, connection: Connection, tenant_bytes: int = 1 << 50) -> None:
        self.connection = connection
        self.journal = Journal(connection)
        self.blobs = Blobs(connection)
        self.catalog = Catalog(connection, tenant_bytes)
        self.invitations = Invitations(connection)
        self.wakeups = Wakeups(connection)
