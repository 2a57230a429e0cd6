"""The use cases, wired together over one store."""

from ..store.store import Store
from .answering import Answering
from .conversations import Conversations
from .feeds import Feeds
from .library import Library
from .logs import SessionLogs
from .problems import Problems
from .sessions import Sessions
from .stepper import Stepper
from .workers import Workers


class Application:
    def __init__(self, store: Store, cache_bytes: int, heartbeat_seconds: float) -> None:
        self.workers = workers = Workers()
        library = Library(store, workers, cache_bytes * 13 // 16)
        stepper = Stepper(library, workers, cache_bytes * 2 // 16)
        logs = SessionLogs(store.journal, cache_bytes // 16)
        self.feeds = Feeds(store, heartbeat_seconds)
        self.problems = Problems(store, library, workers)
        self.sessions = Sessions(store, library, logs, stepper, workers)
        self.answering = Answering(library, logs, stepper)
        self.conversations = Conversations(self.feeds, self.answering)
