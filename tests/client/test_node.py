import json
import subprocess

from tests.support.processes import EXAMPLES, ROOT, node_package, outside_program


def test_the_node_client_finishes_a_session(service):
    node_package("clients/node", "@grpc/grpc-js")
    command = [outside_program("node"), ROOT / "clients/node/example.js", service.address]
    output = subprocess.check_output([*command, EXAMPLES / "university.yaml"], timeout=60)
    assert json.loads(output)["best"] == ["p15"]
