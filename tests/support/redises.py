"""The system's own Redis, on loopback: alone, as a cluster, and under Sentinel."""

import subprocess
from contextlib import ExitStack, contextmanager, suppress

import redis

from .processes import eventually, free_port, outside_program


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
        self.url = f"redis://127.0.0.1:{self.port}"
        self.client = redis.Redis("127.0.0.1", self.port, retry=None, protocol=2, **access)
        self.start()

    def start(self):
        self.process = subprocess.Popen(list(map(str, self.command)), stdout=subprocess.DEVNULL)
        eventually(self._answers)

    def _answers(self):
        with suppress(redis.RedisError):
            return self.client.ping()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


DURABLE = ("--appendonly", "yes", "--appendfsync", "always")


@contextmanager
def cluster(folder, replicas=False):
    """Three primaries, perhaps with a replica each. Yields the URL."""
    with ExitStack() as stack:
        settings = ("--cluster-enabled", "yes", "--cluster-port")
        nodes = [
            stack.enter_context(RedisServer(folder / str(n), *settings, free_port()))
            for n in range(6 if replicas else 3)
        ]
        addresses = [f"127.0.0.1:{node.port}" for node in nodes]
        create = [outside_program("redis-cli"), "--cluster", "create", *addresses, "--cluster-yes"]
        subprocess.run(
            [*create, "--cluster-replicas", str(int(replicas))], check=True, capture_output=True
        )
        eventually(lambda: all(n.client.cluster("info")["cluster_state"] == "ok" for n in nodes))
        eventually(
            lambda: all(n.client.info().get("master_link_status", "up") == "up" for n in nodes)
        )
        yield f"redis+cluster://{','.join(addresses)}"


class Watched:
    """A primary and two replicas, under a Sentinel."""

    def __init__(self, folder, stack):
        def server(name, *settings):
            return stack.enter_context(RedisServer(folder / name, *settings))

        self.primary = server("primary")
        self.replicas = [
            server(name, "--replicaof", "127.0.0.1", self.primary.port) for name in "ab"
        ]
        eventually(
            lambda: all(r.client.info()["master_link_status"] == "up" for r in self.replicas)
        )
        config = (
            f"sentinel monitor main 127.0.0.1 {self.primary.port} 1\n"
            "sentinel down-after-milliseconds main 1000\nsentinel failover-timeout main 3000\n"
        )
        self.sentinel = stack.enter_context(
            RedisServer(folder / "sentinel", sentinel_config=config)
        )
        watched = self.sentinel.client.sentinel_slaves
        eventually(lambda: [r["master-link-status"] for r in watched("main")] == ["ok", "ok"])
        self.url = f"redis+sentinel://127.0.0.1:{self.sentinel.port}/main"

    def fail_over(self):
        self.primary.kill()
        eventually(
            lambda: self.sentinel.client.sentinel_master("main")["port"] != self.primary.port
        )
