"""Builds the library and the command with build.mk, and puts them into the wheel."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class NativeBuild(BuildHookInterface[Any]):
    """The hook that pyproject.toml names."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # The target "wheels" has built both already, perhaps for another processor.
        build = Path(self.root) / (os.environ.get("QMDGRAPH_WHEEL_FROM") or self.make())
        # ctypes needs no particular Python, but the library needs its platform.
        platform = os.environ.get("QMDGRAPH_WHEEL_PLATFORM") or sysconfig.get_platform()
        platform = platform.replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
        build_data["shared_scripts"][str(build / "bin" / "qmdgraph")] = "qmdgraph"
        if version != "editable":  # that finds the library in the build folder
            build_data["force_include"][str((build / "lib" / "libqmdgraph.so").resolve())] = "qmdgraph/libqmdgraph.so"

    def make(self) -> str:
        """Build for this machine, and return the folder of the results."""
        if sys.platform != "linux":
            raise RuntimeError("qmdgraph's library, and so its Python package, builds only on Linux")
        if missing := [tool for tool in ("go", "make") if not shutil.which(tool)]:
            raise RuntimeError(f"building qmdgraph needs {' and '.join(missing)} on PATH; a built wheel does not")
        subprocess.run(["make", "-f", "build.mk", "core"], cwd=self.root, check=True)
        return "build"
