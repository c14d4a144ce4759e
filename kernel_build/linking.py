"""Joining object files into a shared library, with a linker that is installed or else with Zig's.

This module needs only the standard library, since the hook asks it what else must be installed.
"""

import platform
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from kernel_build.errors import BuildError

ZIG = "ziglang>=0.14,<0.18"
"""A package on PyPI that holds LLVM's linker, for each system."""
SUFFIX = ".pyd" if sys.platform == "win32" else ".abi3.so"
OLDEST_MACOS = "11.0"


def installed_linker() -> list[str] | None:
    """The command of a linker that this machine has."""
    if sys.platform == "darwin":
        # Without Apple's command line tools, `cc` only opens a window that offers to install them.
        has_tools = subprocess.run(["/usr/bin/xcode-select", "-p"], capture_output=True).returncode == 0
        return ["/usr/bin/cc"] if has_tools else None
    names = ["lld-link"] if sys.platform == "win32" else ["ld.lld", "ld.bfd", "ld.gold", "ld"]
    return next(([path] for path in map(shutil.which, names) if path), None)


def linker() -> list[str]:
    if command := installed_linker():
        return command
    if find_spec("ziglang") is None:
        raise BuildError(f"There is no linker. Install one, or the package {ZIG} from PyPI.")
    zig = [sys.executable, "-m", "ziglang"]
    if sys.platform == "darwin":
        machine = platform.machine().replace("arm64", "aarch64")
        return [*zig, "cc", "-target", f"{machine}-macos.{OLDEST_MACOS}"]
    return [*zig, "lld-link" if sys.platform == "win32" else "ld.lld"]


def link(
    objects: Sequence[Path], output: Path, exported: str, from_python: Iterable[str], from_c: Iterable[str]
) -> None:
    """Make the library `output`, in a folder that may be filled with other files."""
    folder = output.parent
    if sys.platform == "win32":
        imports = {"python3": from_python, "ucrtbase": from_c, "ntdll": ["__chkstk"]}
        options = _windows_options(folder, exported, imports)
        options.append(f"/out:{output}")
    elif sys.platform == "darwin":
        options = ["-shared", "-Wl,-undefined,dynamic_lookup", f"-mmacosx-version-min={OLDEST_MACOS}"]
        options += ["-o", str(output)]
    else:
        options = ["-shared", "--strip-all", "-Bsymbolic", "-z", "noexecstack", *_c_libraries()]
        options += ["-o", str(output)]
    # The names are kept short, since Windows limits the length of a command.
    for number, path in enumerate(objects):
        shutil.copyfile(path, folder / f"{number}.o")
    _run([*linker(), *(f"{number}.o" for number in range(len(objects))), *options], folder)


def _c_libraries() -> list[str]:
    """The C and mathematical libraries that this Python has loaded. No files for developers are needed."""
    maps = Path("/proc/self/maps")
    if not maps.exists():
        return []
    return sorted(set(re.findall(r"(?m) (/\S*/lib[cm](?:\.so\.\d+|-[\d.]+\.so))$", maps.read_text())))


def _windows_options(folder: Path, exported: str, imports: Mapping[str, Iterable[str]]) -> list[str]:
    """Windows wants to know which DLL has each symbol. The linker makes a library of imports from a list."""
    machine = "/machine:arm64" if platform.machine().lower() == "arm64" else "/machine:x64"
    for dll, symbols in imports.items():
        (folder / f"{dll}.def").write_text("\n".join([f"LIBRARY {dll}.dll", "EXPORTS", *symbols, ""]))
        _run([*linker(), machine, f"/def:{dll}.def", f"/out:{dll}.lib"], folder)
    # LLVM refers to `_fltused` wherever floats are used, and never reads it. Any symbol can stand in.
    options = ["/dll", "/noentry", "/nodefaultlib", "/Brepro", f"/alternatename:_fltused={exported}"]
    return [*options, machine, f"/export:{exported}", *(f"{dll}.lib" for dll in imports)]


def _run(command: list[str], folder: Path) -> None:
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise BuildError(f"The linker could not be started: {error}") from error
    if done.returncode:
        raise BuildError(f"The linker failed: {(done.stderr + done.stdout).strip()[-500:]}")
