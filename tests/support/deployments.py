"""Redis as it is deployed, with what can befall it there. Each fault blocks until it is over."""

import signal
import time
from contextlib import suppress

import redis
from redis.crc import key_slot

from .credentials import certificate
from .processes import eventually
from .redises import DURABLE, Cluster, RedisServer, Watched, least_user, signed_in

_PASSWORD = "operator"


class Deployment:
    """`nodes` are its servers. Services reach it at `url`, with `--redis-replicas` `replicas`."""

    replicas = 0

    def __init__(self, rng):
        self.rng = rng

    def faults(self):
        return {"Redis primary killed": self.kill_primary, "Redis links cut": self.cut}

    def is_whole(self):
        return True

    def heal(self):
        def is_healed():
            with suppress(redis.RedisError):
                # Until its first rewrite ends, a replica that has synced has nothing on disk.
                states = [node.client.info("persistence") for node in self.nodes]
                return self.is_whole() and not any(
                    state["aof_rewrite_in_progress"] or state["aof_rewrite_scheduled"]
                    for state in states
                )

        eventually(lambda: is_healed() or time.sleep(0.2), 120)

    def any_node(self, is_primary):
        return self.rng.choice([node for node in self.nodes if node.is_primary == is_primary])

    def kill_primary(self):
        primary = self.any_node(is_primary=True)
        primary.kill()
        primary.start("--replicaof", "no", "one")

    def cut(self):
        for node in self.nodes:
            for kind in ("normal", "pubsub"):
                node.client.client_kill_filter(_type=kind)


class Alone(Deployment):
    def __init__(self, folder, stack, rng):
        super().__init__(rng)
        self.nodes = [stack.enter_context(RedisServer(folder / "redis", *DURABLE))]
        self.url = self.nodes[0].url


class Secured(Deployment):
    """With TLS, passwords, the least rights, and writes that wait for every replica."""

    def __init__(self, folder, rng, *needs):
        super().__init__(rng)
        authority = certificate(folder, "authority")
        cert, key = certificate(folder, "redis", authority)
        self.security = (
            *("--tls-cert-file", cert, "--tls-key-file", key, "--tls-ca-cert-file", authority[0]),
            *("--tls-auth-clients", "no", "--tls-replication", "yes", "--requirepass", _PASSWORD),
        )
        self.settings = (
            *(*self.security, *DURABLE, "--masterauth", _PASSWORD),
            *least_user("--redis-replicas", *needs),
        )
        self.access = {"ssl": True, "ssl_ca_certs": authority[0], "password": _PASSWORD}

    def secured(self, url):
        return f"{signed_in(url)}?ssl_ca_certs={self.access['ssl_ca_certs']}"

    def faults(self):
        return super().faults() | {
            "Redis replica killed": self.kill_replica,
            "planned failover": self.hand_over,
            "Redis primary stalled": self.stall,
            "Redis full": self.fill,
        }

    def kill_replica(self):
        primary, replica = self.any_node(is_primary=True), self.any_node(is_primary=False)
        replica.kill()
        replica.start("--replicaof", "127.0.0.1", primary.port)

    def stall(self):
        """Some stalls outlast the service's timeout, or bring on a failover."""
        primary = self.any_node(is_primary=True)
        primary.process.send_signal(signal.SIGSTOP)
        time.sleep(self.rng.uniform(0.5, 4))
        primary.process.send_signal(signal.SIGCONT)

    def fill(self):
        for limit, seconds in [(1, 1.5), (0, 0)]:
            for node in self.nodes:
                node.client.config_set("maxmemory", limit)
            time.sleep(seconds)


class OneAddress(Secured):
    """A server and its standby behind a relay, as at a managed service."""

    replicas = 1

    def __init__(self, folder, stack, rng, relay):
        super().__init__(folder, rng)
        self._relay = relay
        first, second = self.nodes = [
            stack.enter_context(RedisServer(folder / name, *self.settings, **self.access))
            for name in "ab"
        ]
        second.client.replicaof("127.0.0.1", first.port)
        relay.point_at(first.url)
        self.url = self.secured(f"rediss://{relay.address}")

    def is_whole(self):
        return any(one.follows(other) for one, other in (self.nodes, self.nodes[::-1]))

    def hand_over(self):
        old, new = self.any_node(is_primary=True), self.any_node(is_primary=False)
        old.client.execute_command("FAILOVER")
        eventually(lambda: old.follows(new))
        self._relay.point_at(new.url)


class UnderSentinel(Secured):
    replicas = 2

    def __init__(self, folder, stack, rng):
        super().__init__(folder, rng)
        self._watched = Watched(
            folder,
            stack,
            *self.settings,
            sentinels=3,
            sentinel_settings=self.security,
            **self.access,
        )
        self.nodes, self.hand_over = self._watched.nodes, self._watched.hand_over
        self.url = f"{self.secured(self._watched.url)}&sentinel_password={_PASSWORD}"

    def faults(self):
        return super().faults() | {"Sentinel killed": self.kill_sentinel}

    def is_whole(self):
        primary = self._watched.primary
        views = [sentinel.client.sentinel_master("main") for sentinel in self._watched.sentinels]
        return all(node is primary or node.follows(primary) for node in self.nodes) and all(
            (view["port"], view["flags"], view["num-other-sentinels"])
            == (primary.port, "master", 2)
            for view in views
        )

    def kill_primary(self):
        old = self._watched.primary
        self._watched.fail_over()
        old.start("--replicaof", "127.0.0.1", self._watched.primary.port)

    def kill_sentinel(self):
        sentinel = self.rng.choice(self._watched.sentinels)
        sentinel.kill()
        sentinel.start()


class Clustered(Secured):
    replicas = 1

    def __init__(self, folder, stack, rng):
        super().__init__(folder, rng, "Cluster")
        settings = (
            *(*self.settings, "--tls-cluster", "yes", "--cluster-node-timeout", 1500),
            *("--cluster-replica-validity-factor", 0, "--cluster-allow-replica-migration", "no"),
        )
        self._cluster = Cluster(folder, stack, *settings, replicas=1, **self.access)
        self.nodes, self.is_whole = self._cluster.nodes, self._cluster.is_whole
        self.url = self.secured(self._cluster.url)

    def faults(self):
        return super().faults() | {"slot moved": self.reshard}

    def kill_primary(self):
        old = self.any_node(is_primary=True)
        heirs = [node for node in self.nodes if node.follows(old)]
        old.kill()
        eventually(lambda: any(heir.is_primary for heir in heirs), 90)
        old.start()

    def kill_replica(self):
        replica = self.any_node(is_primary=False)
        replica.kill()
        replica.start()

    def hand_over(self):
        self._cluster.hand_over(self.any_node(is_primary=True))

    def reshard(self):
        """Moves the tenant's lists, or the log that was last written on some primary."""
        client = self.any_node(is_primary=True).client
        logs = client.scan_iter("paredown:{*:*}*", 10_000, "stream")
        latest = min(logs, key=lambda key: client.object("idletime", key) or 0, default=None)
        key = latest if latest and self.rng.random() < 0.5 else b"paredown:{default}"
        self._cluster.move(key_slot(key))
