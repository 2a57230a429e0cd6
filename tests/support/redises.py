"""The system's own Redis, on loopback: alone, as a cluster, and under Sentinel."""

import re
import subprocess
from contextlib import suppress

import redis

from .processes import ROOT, eventually, free_port, outside_program


class RedisServer:
    def __init__(self, folder, *settings, sentinel_config=None, **access):
        self.port, self.folder = free_port(), folder
        folder.mkdir(exist_ok=True)
        program, ports = outside_program("redis-server"), ["--port", self.port]
        if access.get("ssl"):
            ports = ["--port", 0, "--tls-port", self.port]
        self.command = [
            program,
            "--bind",
            "127.0.0.1",
            *ports,
            "--dir",
            folder,
            "--save",
            "",
            "--repl-diskless-sync-delay",
            0,
            *settings,
        ]
        if sentinel_config:
            (folder / "sentinel.conf").write_text(sentinel_config)
            self.command[1:1] = [folder / "sentinel.conf", "--sentinel"]
        self.url = f"{'rediss' if access.get('ssl') else 'redis'}://127.0.0.1:{self.port}"
        self.client = redis.Redis("127.0.0.1", self.port, retry=None, protocol=2, **access)
        self.start()

    def start(self, *settings):
        command = list(map(str, [*self.command, *settings]))
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        eventually(self._answers)

    def _answers(self):
        with suppress(redis.RedisError):
            return self.client.ping()

    @property
    def is_primary(self):
        return self.client.info("replication")["role"] == "master"

    def follows(self, primary):
        state = self.client.info("replication")
        return (state.get("master_port"), state.get("master_link_status")) == (primary.port, "up")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


DURABLE = ("--appendonly", "yes", "--appendfsync", "always")


def user(rights):
    """Settings for the user that `signed_in` names."""
    return ("--user", "paredown", "on", ">secret", *rights.split())


def least_rights(*needs):
    """As the manual gives them, with those of the rows of its table that are named."""
    manual = (ROOT / "docs" / "storage.md").read_text().partition("## The Redis user")[2]
    rows = [re.search(rf"^\| `?{need}.* \| `(.*)` \|$", manual, re.M)[1] for need in needs]
    return " ".join([re.search(r">PASSWORD([^`]*)", manual)[1], *rows]).replace("\\", "")


def least_user(*needs):
    return user(least_rights(*needs))


def signed_in(url):
    return url.replace("://", "://paredown:secret@")


class Cluster:
    """Three primaries, each with so many replicas."""

    def __init__(self, folder, stack, *settings, replicas=0, **access):
        settings = (*settings, "--cluster-enabled", "yes", "--cluster-port")
        self.nodes = nodes = [
            stack.enter_context(RedisServer(folder / str(n), *settings, free_port(), **access))
            for n in range(3 * (1 + replicas))
        ]
        addresses = [f"127.0.0.1:{node.port}" for node in nodes]
        create = [outside_program("redis-cli"), "--cluster", "create", *addresses, "--cluster-yes"]
        if access:
            create += ["--tls", "--cacert", access["ssl_ca_certs"], "-a", access["password"]]
        subprocess.run(
            [*create, "--cluster-replicas", str(replicas)], check=True, capture_output=True
        )
        eventually(self.is_whole)
        self.url = f"{nodes[0].url.partition(':')[0]}+cluster://{','.join(addresses)}"

    def is_whole(self):
        return (
            all(n.client.cluster("info")["cluster_state"] == "ok" for n in self.nodes)
            and all(n.client.info().get("master_link_status", "up") == "up" for n in self.nodes)
            and sum(n.is_primary for n in self.nodes) == 3
        )

    def owner(self, slot):
        ranges = self.nodes[0].client.execute_command("CLUSTER", "SLOTS")
        port = next(primary[1] for low, high, primary, *_ in ranges if low <= slot <= high)
        return next(node for node in self.nodes if node.port == port)

    def hand_over(self, primary):
        """A planned failover."""
        (heir,) = eventually(lambda: [node for node in self.nodes if node.follows(primary)])

        def knows_the_heir(node):
            seen = node.client.cluster("nodes").get(f"127.0.0.1:{heir.port}", {})
            return "slave" in seen.get("flags", "")

        # A primary votes only for a node that it knows as a replica, and after a lost election
        # Redis holds no other for four node timeouts.
        eventually(lambda: all(map(knows_the_heir, self.nodes)))

        def has_taken_over():
            # A request lapses after 5 seconds.
            with suppress(redis.ResponseError):
                heir.client.execute_command("CLUSTER", "FAILOVER")
            with suppress(AssertionError):
                return eventually(lambda: heir.is_primary, 6)

        eventually(has_taken_over, 90)
        eventually(lambda: primary.follows(heir))

    def move(self, slot, meanwhile=lambda: None):
        """Reshards as redis-cli does, but calls `meanwhile` before and after each key."""
        source = self.owner(slot)
        target, other = (node for node in self.nodes if node.is_primary and node is not source)

        def tell(node, state, about):
            name = about.client.execute_command("CLUSTER", "MYID")
            node.client.execute_command("CLUSTER", "SETSLOT", slot, state, name)

        tell(target, "IMPORTING", source)
        tell(source, "MIGRATING", target)
        meanwhile()
        password = source.client.get_connection_kwargs().get("password")
        while keys := source.client.execute_command("CLUSTER", "GETKEYSINSLOT", slot, 1):
            source.client.migrate("127.0.0.1", target.port, keys, 0, 20_000, auth=password)
            meanwhile()
        for node in (target, source, other):
            tell(node, "NODE", target)
        eventually(lambda: self.owner(slot) is target)


class Watched:
    """A primary and two replicas, under Sentinels."""

    def __init__(self, folder, stack, *settings, sentinels=1, sentinel_settings=(), **access):
        def server(name, *settings, **config):
            return stack.enter_context(RedisServer(folder / name, *settings, **config, **access))

        first = server("primary", *settings)
        self.nodes = [
            first,
            *(server(name, *settings, "--replicaof", "127.0.0.1", first.port) for name in "ab"),
        ]
        eventually(lambda: all(node.follows(first) for node in self.nodes[1:]))
        config = (
            f"sentinel monitor main 127.0.0.1 {first.port} {sentinels // 2 + 1}\n"
            "sentinel down-after-milliseconds main 1000\nsentinel failover-timeout main 3000\n"
        )
        if access:
            config += f"sentinel auth-pass main {access['password']}\n"
        self.sentinels = [
            server(f"sentinel{n}", *sentinel_settings, sentinel_config=config)
            for n in range(sentinels)
        ]
        self.sentinel = self.sentinels[0]
        watched = self.sentinel.client.sentinel_slaves
        eventually(lambda: [r["master-link-status"] for r in watched("main")] == ["ok", "ok"])
        addresses = ",".join(f"127.0.0.1:{sentinel.port}" for sentinel in self.sentinels)
        self.url = f"{first.url.partition(':')[0]}+sentinel://{addresses}/main"

    @property
    def primary(self):
        port = self.sentinel.client.sentinel_master("main")["port"]
        return next(node for node in self.nodes if node.port == port)

    @property
    def replicas(self):
        primary = self.primary
        return [node for node in self.nodes if node is not primary]

    def fail_over(self):
        old = self.primary
        old.kill()
        eventually(lambda: self.primary is not old, 90)

    def hand_over(self):
        """A planned failover. The old primary still takes writes when this returns."""
        old = self.primary

        def has_switched():
            if self.primary is not old:
                return True
            # Refused while one is under way, or no replica is known to be fit.
            with suppress(redis.ResponseError):
                self.sentinel.client.execute_command("SENTINEL", "FAILOVER", "main")
            return False

        eventually(has_switched, 90)
