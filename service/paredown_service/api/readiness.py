"""Whether this replica should get calls, told over gRPC and over HTTP with the metrics."""

from typing import Any

from grpc_health.v1 import health, health_pb2

from paredown._services import SERVICES

from .telemetry import READY

# Serving for as long as the process answers at all. Restarting it would not bring Redis back.
LIVENESS = "liveness"


class Readiness:
    def __init__(self) -> None:
        self.servicer: Any = health.aio.HealthServicer()
        self._is_ready = self._is_draining = False

    async def set(self, is_ready: bool) -> None:
        self._is_ready = is_ready and not self._is_draining
        READY.set(self._is_ready)
        statuses = health_pb2.HealthCheckResponse
        await self.servicer.set(LIVENESS, statuses.SERVING)
        for name in ("", *(service.full_name for service in SERVICES)):
            await self.servicer.set(
                name, statuses.SERVING if self._is_ready else statuses.NOT_SERVING
            )

    async def drain(self) -> None:
        self._is_draining = True
        await self.set(False)

    async def http_app(self, scope: Any, receive: Any, send: Any) -> None:
        from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

        from .http import respond

        match scope["path"]:
            case "/metrics":
                await respond(send, 200, generate_latest(), CONTENT_TYPE_LATEST)
            case "/readyz" if not self._is_ready:
                await respond(send, 503, b"not ready\n")
            case "/readyz" | "/healthz":
                await respond(send, 200, b"ok\n")
            case _:
                await respond(send, 404, b"Try /metrics, /readyz or /healthz.\n")
