"""The example files that ship with the package."""

from pathlib import Path


def example_path(name: str = "university.yaml") -> Path:
    package = Path(__file__).resolve().parent
    installed = package / "examples"
    return (installed if installed.is_dir() else package.parents[2] / "examples") / name
