"""What every call passes through, whichever transport brought it."""

from collections.abc import AsyncGenerator, Mapping
from contextlib import AbstractContextManager, aclosing, nullcontext
from typing import Any

from ..app.access.authentication import Authentication
from ..app.access.callers import Caller, current_tenant
from ..app.access.quotas import Quotas
from ..app.platforms.ownership import Ownership
from .routes import Route
from .telemetry import Observation, Telemetry


class Gate:
    """Whatever goes wrong inside comes out as a `ServiceError` that the caller may see."""

    def __init__(
        self,
        authentication: Authentication,
        ownership: Ownership,
        quotas: Quotas,
        telemetry: Telemetry,
    ) -> None:
        self._authentication, self._ownership = authentication, ownership
        self._quotas, self._telemetry = quotas, telemetry

    async def reply(
        self, route: Route, request: Any, headers: Mapping[str, str], certified: str = ""
    ) -> Any:
        with self._telemetry.observing(route, headers) as observation:
            caller = await self._admitted(route, headers, certified, observation)
            request = await self._ownership.checked(caller, route.right, request)
            with self._slot(route, caller):
                return await route.use_case(caller, request)

    async def stream(
        self, route: Route, request: Any, headers: Mapping[str, str], certified: str = ""
    ) -> AsyncGenerator[Any]:
        with self._telemetry.observing(route, headers) as observation:
            caller = await self._admitted(route, headers, certified, observation)
            request = await self._ownership.checked(caller, route.right, request)
            with self._slot(route, caller):
                async with aclosing(route.use_case(caller, request)) as responses:
                    async for response in responses:
                        yield response

    async def _admitted(
        self, route: Route, headers: Mapping[str, str], certified: str, observation: Observation
    ) -> Caller:
        caller = await self._authentication.caller(headers.get("authorization", ""), certified)
        observation.caller = caller
        current_tenant.set(caller.tenant)
        self._quotas.spend(caller)
        route.right.check(caller)
        return caller

    def _slot(self, route: Route, caller: Caller) -> AbstractContextManager[None]:
        return self._quotas.holding(caller, route.slot) if route.slot else nullcontext()
