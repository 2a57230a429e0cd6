"""The parts of the store, over one connection."""

from .blobs import Blobs
from .catalog import Catalog
from .connection import Connection
from .journal import Journal
from .wakeups import Wakeups


class Store:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.journal = Journal(connection)
        self.blobs = Blobs(connection)
        self.catalog = Catalog(connection)
        self.wakeups = Wakeups(connection)
