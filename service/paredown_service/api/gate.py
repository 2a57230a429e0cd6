"""What every call passes through, whichever transport brought it."""

from collections.abc import AsyncGenerator, Mapping
from contextlib import AbstractContextManager, aclosing, nullcontext
from typing import Any

from ..app.access.authentication import Authentication
from ..app.access.callers import Caller, current_tenant, for_one_session
from ..app.access.quotas import Quotas
from .routes import Route
from .telemetry import Observation, Telemetry


class Gate:
    """Whatever goes wrong inside comes out as a `ServiceError` that the caller may see."""

    def __init__(
        self, authentication: Authentication, quotas: Quotas, telemetry: Telemetry
    ) -> None:
        self._authentication, self._quotas, self._telemetry = authentication, quotas, telemetry

    async def reply(
        self, route: Route, request: Any, headers: Mapping[str, str], certified: str = ""
    ) -> Any:
        with self._telemetry.observing(route, headers) as observation:
            caller = await self._admitted(route, headers, certified, observation)
            with self._slot(route, caller):
                return await route.use_case(caller, request)

    async def stream(
        self, route: Route, request: Any, headers: Mapping[str, str], certified: str = ""
    ) -> AsyncGenerator[Any]:
        with self._telemetry.observing(route, headers) as observation:
            caller = await self._admitted(route, headers, certified, observation)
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
        if caller.invitation and not route.is_for_guests:
            raise for_one_session()
        return caller

    def _slot(self, route: Route, caller: Caller) -> AbstractContextManager[None]:
        return self._quotas.holding(caller, route.slot) if route.slot else nullcontext()
