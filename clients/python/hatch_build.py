"""Generates the protobuf stubs at build time, so that they are never committed."""

import os
import sysconfig
from importlib import resources
from pathlib import Path
from typing import Any

from grpc_tools import protoc
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class StubsHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        if version != "editable":
            build_data["force_include"]["examples"] = "paredown/examples"
            build_data["force_include"]["clients/web"] = "paredown/web"
        out = root / "clients" / "python"
        package = out / "paredown" / "v1"
        package.mkdir(exist_ok=True)
        for stale in package.glob("*_pb2*.py*"):
            stale.unlink()
        (package / "__init__.py").write_text('"""Generated from proto/paredown/v1."""\n')
        # protoc finds the plugins that write type stubs on the PATH.
        os.environ["PATH"] += os.pathsep + sysconfig.get_path("scripts")
        status = protoc.main(
            [
                "protoc",
                f"-I{root / 'proto'}",
                f"-I{resources.files('grpc_tools') / '_proto'}",
                f"--python_out={out}",
                f"--grpc_python_out={out}",
                f"--mypy_out=quiet:{out}",
                f"--mypy_grpc_out=quiet:{out}",
                *sorted(str(path) for path in (root / "proto").rglob("*.proto")),
            ]
        )
        if status:
            raise RuntimeError("protoc could not compile the files in proto/")
