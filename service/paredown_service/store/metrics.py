"""How fast Redis answers, and how it fails."""

from prometheus_client import Counter, Histogram
from redis import exceptions

from .replication import Unreplicated

SECONDS = Histogram(
    "paredown_redis_seconds",
    "How long calls to Redis took, with any wait for a connection or for Redis replicas.",
    buckets=(0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 3),
)
_ERRORS = Counter("paredown_redis_errors", "Calls to Redis that failed.", ["kind"])

# The first that fits.
_KINDS: dict[str, tuple[type[Exception], ...]] = {
    "full": (exceptions.OutOfMemoryError,),
    "readonly": (exceptions.ReadOnlyError,),
    "denied": (exceptions.NoPermissionError, exceptions.AuthenticationError),
    "unreplicated": (Unreplicated,),
    "timeout": (exceptions.TimeoutError, TimeoutError),
    "connection": (exceptions.ConnectionError, OSError),
    "cluster": (
        exceptions.ClusterError,
        exceptions.RedisClusterException,
        exceptions.AskError,
        exceptions.TryAgainError,
    ),
    "other": (Exception,),
}
# A series that starts at its first error would show no increase.
_COUNTERS = {kind: _ERRORS.labels(kind) for kind in _KINDS}


def count(error: Exception) -> None:
    _COUNTERS[next(kind for kind, types in _KINDS.items() if isinstance(error, types))].inc()
