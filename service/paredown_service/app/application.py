"""The use cases, wired together over one store."""

from ..store.store import Store
from .answering import Answering
from .conversations import Conversations
from .feeds import Feeds
from .library import Library
from .logs import SessionLogs
from .panels.facilitating import Panels
from .panels.steps import PanelSteps
from .problems import Problems
from .records.accounts import Accounts
from .sessions import Sessions
from .stepper import Stepper
from .workers import Workers


class Application:
    def __init__(self, store: Store, cache_bytes: int, heartbeat_seconds: float) -> None:
        self.workers = workers = Workers()
        library = Library(store, workers, cache_bytes * 10 // 16)
        stepper = Stepper(library, workers, cache_bytes * 3 // 16)
        logs = SessionLogs(store.journal, cache_bytes // 16)
        steps = PanelSteps(store.journal, library, logs, workers, cache_bytes * 2 // 16)
        self.feeds = Feeds(store, heartbeat_seconds)
        self.problems = Problems(store, library, workers)
        self.sessions = Sessions(store, library, logs, stepper, steps, workers)
        self.answering = Answering(library, logs, stepper, steps)
        self.conversations = Conversations(self.feeds, self.answering)
        self.panels = Panels(store, library, steps, self.feeds)
        self.accounts = Accounts(store.journal, library, logs, stepper, steps, workers)
