"""Builds the lattent program into the wheel."""

from __future__ import annotations

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class GoBuildHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        repository = Path(self.root).resolve().parent.parent
        if not (repository / "cmd" / "lattent").is_dir():
            raise RuntimeError("lattent is built within a clone of its repository: pip install ./cmd/python")
        go = shutil.which("go") or shutil.which("go", path="/usr/local/go/bin")
        if go is None:
            raise RuntimeError("building lattent needs Go, from https://go.dev/dl; running it does not")

        self._scratch = tempfile.TemporaryDirectory()
        name = "lattent.exe" if os.name == "nt" else "lattent"
        # An editable install runs from the source tree.
        folder = Path(self.root, "src", "lattent", "bin") if version == "editable" else Path(self._scratch.name)
        command = [
            go,
            "build",
            "-buildvcs=false",
            "-trimpath",
            "-ldflags=-s",
            "-o",
            str(folder / name),
            "./cmd/lattent",
        ]
        subprocess.run(command, cwd=repository, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
        if version != "editable":
            build_data["force_include"][str(folder / name)] = f"lattent/bin/{name}"
            build_data["force_include"][str(repository / "LICENSE")] = "lattent/LICENSE"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
