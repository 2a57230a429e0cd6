"""A client for each way that Redis is deployed: one server, Sentinel, or Cluster."""

from typing import Any
from urllib.parse import urlsplit

from redis import exceptions
from redis.asyncio import Redis, RedisCluster
from redis.asyncio.cluster import ClusterNode
from redis.asyncio.connection import parse_url
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from ..errors import misconfigured
from .sentinels import Sentinels

TIMEOUT_SECONDS = 3.0
POOL_SIZE = 64
_SENTINEL_SECONDS = 0.5


def client_for(url: str, *, as_cluster: bool = False) -> Any:
    try:
        return _client(url, as_cluster)
    except (ValueError, TypeError, exceptions.RedisClusterException):
        # The cause would repeat the URL, and so its password.
        raise misconfigured(
            "The Redis URL is not like redis://host:6379/0, redis+cluster://host:6379,host:6379 or "
            "redis+sentinel://host:26379,host:26379/name. For TLS, start it with rediss."
        ) from None


def renewed(client: Any) -> Any:
    """A client like this one, with none of its connections. Not for a cluster."""
    pool = client.connection_pool
    settings = pool.connection_kwargs | {
        "connection_class": pool.connection_class,
        "max_connections": pool.max_connections,
    }
    if sentinels := getattr(pool, "sentinel_manager", None):
        return sentinels.master_for(pool.service_name, **settings)
    return Redis.from_pool(type(pool)(**settings))


def _client(url: str, as_cluster: bool) -> Any:
    common: dict[str, Any] = {
        "socket_timeout": TIMEOUT_SECONDS,
        "socket_connect_timeout": TIMEOUT_SECONDS,
        # One retry replaces a connection that died idle. Every write here is safe to repeat.
        "retry": Retry(NoBackoff(), 1, (exceptions.ConnectionError,)),
        "protocol": 2,
        # `Connection` keeps calls within POOL_SIZE, so the pool never has to refuse one.
        "max_connections": 2 * POOL_SIZE,
    }
    parts = urlsplit(url)
    scheme, _, kind = parts.scheme.partition("+")
    if not kind and not as_cluster:
        return Redis.from_url(url, **common)
    credentials, at, listed = parts.netloc.rpartition("@")
    addresses = [urlsplit(f"//{address}") for address in listed.split(",")]
    settings: dict[str, Any] = dict(parse_url(f"{scheme}://{credentials}{at}host?{parts.query}"))
    del settings["host"]
    if settings.pop("connection_class", None):
        settings["ssl"] = True
    if kind == "sentinel":
        name, _, database = parts.path.strip("/").partition("/")
        if not name:
            raise ValueError
        own = {key: settings.pop(f"sentinel_{key}", None) for key in ("username", "password")}
        own |= {key: value for key, value in settings.items() if key.startswith("ssl")}
        own |= {"socket_timeout": _SENTINEL_SECONDS, "socket_connect_timeout": _SENTINEL_SECONDS}
        sentinels = Sentinels(
            [(a.hostname, a.port or 26379) for a in addresses], name, common | own
        )
        return sentinels.master_for(name, db=int(database or 0), **common | settings)
    if kind not in ("", "cluster"):
        raise ValueError
    nodes = [ClusterNode(a.hostname or "", a.port or 6379) for a in addresses]
    # The nodes that were named stay known, in case all that were learnt of since are gone.
    return RedisCluster(startup_nodes=nodes, dynamic_startup_nodes=False, **common | settings)
