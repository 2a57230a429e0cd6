"""The use cases, wired together over one store."""

import asyncio
from contextlib import suppress

from ..errors import ServiceError
from ..store.store import Store
from .access.invitations import Inviting
from .answering import Answering
from .conversations import Conversations
from .feeds import Feeds
from .library import Library
from .logs import SessionLogs
from .panels.facilitating import Panels
from .panels.steps import PanelSteps
from .problems import Problems
from .quotas import Limits, Quotas
from .records.accounts import Accounts
from .sessions import Sessions
from .stepper import Stepper
from .workers import Workers

_SWEEP_SECONDS = 10


class Application:
    def __init__(
        self, store: Store, cache_bytes: int, heartbeat_seconds: float, limits: Limits
    ) -> None:
        self.workers = workers = Workers()
        library = Library(store, workers, cache_bytes * 10 // 16)
        stepper = Stepper(library, workers, cache_bytes * 3 // 16)
        logs = SessionLogs(store, cache_bytes // 16)
        steps = PanelSteps(store, library, logs, workers, cache_bytes * 2 // 16)
        self._store, self.quotas = store, Quotas(limits)
        self.inviting = Inviting(store.invitations, logs)
        self.feeds = Feeds(store, heartbeat_seconds)
        self.problems = Problems(store, library, workers)
        self.sessions = Sessions(store, library, logs, stepper, steps, workers)
        self.answering = Answering(library, logs, stepper, steps)
        self.conversations = Conversations(self.feeds, self.answering, self.quotas)
        self.panels = Panels(store, library, steps, self.feeds)
        self.accounts = Accounts(store.journal, library, logs, stepper, steps, workers)

    async def keep_tidy(self) -> None:
        """Frees what active tenants are charged for and no longer have. Runs until cancelled."""
        while True:
            await asyncio.sleep(_SWEEP_SECONDS)
            tenants, self.quotas.active_tenants = self.quotas.active_tenants, set()
            for tenant in tenants:
                with suppress(ServiceError):
                    await self._store.catalog.sweep(tenant)
