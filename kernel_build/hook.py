"""Hatchling's build hook: put the library in the wheel, or else make the wheel depend on Numba."""

import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Hatchling loads this file by its path, so its own package is not yet within reach.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from kernel_build import linking
from kernel_build.errors import BuildError

_HOME = "patchtour/runtime/kernels"
_FAILURE_NOTE = "not_built.txt"


class KernelHook(BuildHookInterface):  # type: ignore[misc, type-arg, unused-ignore]
    def dependencies(self) -> list[str]:
        return [] if linking.installed_linker() else [linking.ZIG]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = Path(tempfile.mkdtemp())
        is_editable = version == "editable"
        folder = Path(self.root, "src", _HOME) if is_editable else self._scratch
        note = folder / _FAILURE_NOTE
        note.unlink(missing_ok=True)
        try:
            _build(folder, self.root)
        except BuildError as error:
            note.write_text(str(error), "utf-8")
            self.app.display_warning(
                f"The library of kernels could not be built. {error}\n"
                "patchtour will work all the same: Numba will compile each kernel when it is first needed."
            )
        else:
            build_data["pure_python"] = False
            build_data["tag"] = f"cp311-abi3-{_platform_tag()}"
        # A developer needs Numba for each kernel that is edited.
        if note.exists() or is_editable:
            build_data["dependencies"] += self.metadata.core.optional_dependencies["numba"]
        for path in self._scratch.iterdir():
            build_data["force_include"][str(path)] = f"{_HOME}/{path.name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._scratch, ignore_errors=True)


def _build(folder: Path, root: str) -> None:
    """In a process of its own, so that not even a crash of the compiler can stop the install."""
    if sysconfig.get_config_var("Py_GIL_DISABLED") or sys.implementation.name != "cpython":
        raise BuildError("This Python does not have the stable ABI.")
    command = [sys.executable, "-m", "kernel_build", "--into", str(folder)]
    done = subprocess.run(command, cwd=root, stderr=subprocess.PIPE, text=True, errors="replace")
    if done.returncode:
        print(done.stderr, file=sys.stderr)
        lines = done.stderr.strip().splitlines() or [f"The compiler ended with status {done.returncode}."]
        raise BuildError(lines[-1] if lines[0].startswith("Traceback") else lines[0])


def _platform_tag() -> str:
    system = sysconfig.get_platform()
    if sys.platform == "darwin":
        # Python's own tag may name two processors, and the library is for one.
        system = f"macosx-{linking.OLDEST_MACOS}-{platform.machine()}"
    return system.replace("-", "_").replace(".", "_")
