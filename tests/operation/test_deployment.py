import re
import subprocess
from pathlib import Path
from types import SimpleNamespace

import yaml

from paredown import Client
from tests.support.deciders import student
from tests.support.processes import EXAMPLES, ROOT, Service, free_port, outside_program
from tests.support.wire import post


def test_the_manifests_name_real_settings(paredown):
    text = "".join(
        path.read_text()
        for path in (
            ROOT / "Dockerfile",
            ROOT / "deploy/compose.yaml",
            ROOT / "deploy/kubernetes/paredown.yaml",
        )
    )
    usage = paredown("serve", "--help").stdout
    for name in set(re.findall(r"PAREDOWN_([A-Z_]*[A-Z])\b", text)):
        assert f"--{name.lower().replace('_', '-')} " in usage
    kinds = [
        part["kind"]
        for part in yaml.safe_load_all((ROOT / "deploy/kubernetes/paredown.yaml").read_text())
    ]
    assert kinds == ["Deployment", "Service", "PodDisruptionBudget"]


def test_the_proxy_carries_a_session_past_a_lost_replica(redis_url, tmp_path):
    nginx, grpc_port, web_port = (
        outside_program("nginx", "/usr/sbin/nginx"),
        free_port(),
        free_port(),
    )
    with Service("--redis", redis_url, web=True) as a, Service("--redis", redis_url, web=True) as b:
        config = (ROOT / "deploy/nginx.conf").read_text()
        folders = " ".join(
            f"{kind}_temp_path {tmp_path};"
            for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        for old, new in {
            **{f"replica-{name}:50051": service.address for name, service in (("a", a), ("b", b))},
            **{f"replica-{name}:8080": service.web for name, service in (("a", a), ("b", b))},
            "listen 50051": f"listen 127.0.0.1:{grpc_port}",
            "listen 8080": f"listen 127.0.0.1:{web_port}",
            "\nhttp {": "\nhttp { " + folders,
        }.items():
            config = config.replace(old, new)
        (tmp_path / "nginx.conf").write_text(config)
        command = [
            nginx,
            "-e",
            "stderr",
            "-c",
            tmp_path / "nginx.conf",
            "-g",
            f"daemon off; master_process off; pid {tmp_path}/pid;",
        ]
        with subprocess.Popen(command) as proxy:
            try:
                with Client(f"127.0.0.1:{grpc_port}") as client:
                    session, replicas = (
                        client.start(client.upload(EXAMPLES / "university.yaml"), method="linear"),
                        [a, b],
                    )

                    def decide(question):
                        victim = replicas.pop()
                        victim.stop(9), victim.start()
                        return student(0.5)(question)

                    assert session.run(decide).best == ["p15"]
                site = SimpleNamespace(web=f"127.0.0.1:{web_port}")
                reply = post(
                    site,
                    "/paredown.v1.SessionService/ListSessions",
                    "{}",
                    content_type="application/json",
                    origin=f"http://{site.web}",
                )
                assert session.name in reply.read().decode()
            finally:
                proxy.terminate()


def test_keys_and_certificates_are_mounted_as_folders():
    """A file that is mounted by itself keeps its old content when it is replaced."""
    replica = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())["services"]["replica-a"]
    folder = Path(replica["environment"]["PAREDOWN_API_KEYS"]).parent
    assert f"./secrets:{folder}:ro" in replica["volumes"] and "secrets" not in replica

    deployment = next(yaml.safe_load_all((ROOT / "deploy/kubernetes/paredown.yaml").read_text()))
    (container,) = deployment["spec"]["template"]["spec"]["containers"]
    folders = [Path(m["mountPath"]) for m in container["volumeMounts"] if "subPath" not in m]
    settings = {variable["name"]: variable.get("value") for variable in container["env"]}
    for name in ("API_KEYS", "TLS_CERT", "TLS_KEY"):
        assert Path(settings[f"PAREDOWN_{name}"]).parent in folders
