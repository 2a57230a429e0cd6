"""What the two distributions and the deployment files must agree on."""

import json
import re
import tomllib

import paredown
from tests.support.processes import ROOT


def test_the_client_alone_is_built_and_pinned_as_the_whole_is():
    whole, client = (
        tomllib.loads((folder / "pyproject.toml").read_text())
        for folder in (ROOT, ROOT / "clients" / "python")
    )
    assert client["build-system"] == whole["build-system"]
    assert set(client["project"]["dependencies"]) < set(whole["project"]["dependencies"])
    for field in ("requires-python", "scripts"):
        assert client["project"][field] == whole["project"][field]


def test_everything_that_names_a_version_names_the_packages():
    for name in ("package.json", "package-lock.json"):
        node = json.loads((ROOT / "clients" / "node" / name).read_text())
        assert node["version"] == paredown.__version__
    for name in ("compose.yaml", "kubernetes/paredown.yaml"):
        tags = re.findall(r"image: paredown:(\S+)", (ROOT / "deploy" / name).read_text())
        assert set(tags) == {paredown.__version__}
