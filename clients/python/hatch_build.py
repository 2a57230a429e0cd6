"""Builds `paredown` and `paredown-client`: generates the stubs, so that none is ever committed."""

import os
import shutil
import sysconfig
import tempfile
from importlib import resources
from pathlib import Path
from typing import Any

from grpc_tools import protoc
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_CLIENT = Path(__file__).resolve().parent
# The client's source distribution has its own copies of these. Elsewhere they are two folders up.
_SHARED = ("proto", "examples")
_TOP = _CLIENT if (_CLIENT / "proto").is_dir() else _CLIENT.parents[1]


class StubsHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        included = build_data["force_include"]
        if self.target_name == "sdist":
            included.update({str(_TOP / name): name for name in _SHARED})
        elif version == "editable":
            _generate_stubs(_CLIENT)
        else:
            # Not in the source, where a running program or another build may be reading them.
            self._scratch = tempfile.TemporaryDirectory()
            included[str(_generate_stubs(Path(self._scratch.name)))] = "paredown/v1"
            included[str(_TOP / "examples")] = "paredown/examples"
            if self.metadata.name == "paredown":
                included[str(_TOP / "clients" / "web")] = "paredown/web"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if hasattr(self, "_scratch"):
            self._scratch.cleanup()


def _generate_stubs(out: Path) -> Path:
    package = out / "paredown" / "v1"
    shutil.rmtree(package, ignore_errors=True)
    package.mkdir(parents=True)
    (package / "__init__.py").write_text('"""Generated from proto/paredown/v1."""\n')
    # protoc finds the plugins that write type stubs on the PATH.
    os.environ["PATH"] += os.pathsep + sysconfig.get_path("scripts")
    status = protoc.main(
        [
            "protoc",
            f"-I{_TOP / 'proto'}",
            f"-I{resources.files('grpc_tools') / '_proto'}",
            f"--python_out={out}",
            f"--grpc_python_out={out}",
            f"--mypy_out=quiet:{out}",
            f"--mypy_grpc_out=quiet:{out}",
            *sorted(str(path) for path in (_TOP / "proto").rglob("*.proto")),
        ]
    )
    if status:
        raise RuntimeError("protoc could not compile the files in proto/")
    return package
