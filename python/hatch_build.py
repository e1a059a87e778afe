"""Puts the static command into the wheel: the one that PCAPMEND_STATIC names, or else one that is built here."""
import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def build_command(source: Path, folder: Path) -> Path:
    if not (source / "CMakeLists.txt").exists():
        sys.exit("The wheel needs the whole repository. Build it with: python3 -m build --wheel python")
    try:
        subprocess.run(["cmake", "-S", source, "-B", folder, "-DPCAPMEND_UNITY=ON"], check=True)
        subprocess.run(["cmake", "--build", folder, "--target", "pcapmend_static", "--parallel", str(os.cpu_count())],
                       check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The command could not be built: {error}\ndocs/python.md lists the packages that this needs.")
    return folder / "pcapmend-static"


class AddCommand(BuildHookInterface):  # type: ignore[type-arg]  # Its parameters differ between versions.
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if sys.platform != "linux":
            sys.exit("The module needs Linux, where the command has its sandbox.")
        self.scratch = tempfile.TemporaryDirectory()
        command = os.environ.get("PCAPMEND_STATIC") or build_command(Path(self.root).parent, Path(self.scratch.name))
        build_data["force_include"][os.path.abspath(command)] = "pcapmend/bin/pcapmend"
        # A static program runs under either C library.
        build_data["tag"] = f"py3-none-manylinux_2_17_{platform.machine()}.musllinux_1_1_{platform.machine()}"
        build_data["pure_python"] = False

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
