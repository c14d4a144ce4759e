"""Building the library: compile the kernels whose object files are missing, and link them all."""

import hashlib
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import llvmlite.binding as llvm
import numba

from kernel_build import extension, front_end, linking, machine_code
from kernel_build.entry import entry_code
from kernel_build.errors import BuildError
from patchtour.runtime.kernels import Kernel, numba_functions
from patchtour.runtime.kernels.library import MODULE, entry_name
from patchtour.runtime.kernels.marks import kernels_in
from patchtour.runtime.kernels.sources import fingerprint
from patchtour.runtime.threads import cores

_MOST_PROCESSES = 8


class Part(NamedTuple):
    """One object file: a kernel with one of its signatures, for one level of processor."""

    kernel: str
    signature: int
    level: int
    fingerprint: str
    path: Path

    @property
    def symbol(self) -> str:
        return f"entry_{self.path.stem.rpartition('-')[2]}"

    @property
    def needs(self) -> Path:
        """The file that lists what it needs from Python. It is written last."""
        return self.path.with_suffix(".json")


def build(package: str, destination: Path, cache: Path) -> Path:
    """Make the library of a package's kernels in the folder `destination`.

    Object files are kept in `cache`.
    """
    linking.linker()  # If there is none, that is better known before compiling.
    cache.mkdir(parents=True, exist_ok=True)
    parts = [part for kernel in kernels_in(package) for part in _parts_of(kernel, cache)]
    _compile_missing([part for part in parts if not part.needs.exists()])
    destination.mkdir(parents=True, exist_ok=True)
    library = destination / f"{MODULE}{linking.SUFFIX}"
    with tempfile.TemporaryDirectory(dir=destination) as folder:
        draft = Path(folder) / library.name
        _link(parts, draft)
        _try_loading(draft)
        draft.replace(library)
    return library


def _parts_of(kernel: Kernel, cache: Path) -> Iterator[Part]:
    for number, signature in enumerate(kernel.signatures):
        sources = str(fingerprint(kernel.source, signature))
        for level in machine_code.levels(is_vectorised=kernel.is_vectorised):
            key = hashlib.sha256(f"{kernel.name} {sources} {level} {_TOOLS}".encode()).hexdigest()[:16]
            yield Part(
                kernel.name, number, level, sources, cache / f"{kernel.source.function.__name__}-{key}.o"
            )


def _describe_tools() -> str:
    """All that an object file depends on, beside its kernel."""
    files = [*sorted(Path(__file__).parent.glob("*.py")), Path(numba_functions.__file__)]
    code = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
    return f"{numba.__version__} {llvm.get_process_triple()} {code}"


_TOOLS = _describe_tools()


def _compile_missing(parts: list[Part]) -> None:
    """The kernels of one folder share subkernels, so one process takes them all and translates those once."""
    if not parts:
        return
    count = len({part.kernel for part in parts})
    print("Compiling 1 kernel." if count == 1 else f"Compiling {count} kernels.", flush=True)
    groups: dict[str, list[Part]] = {}
    for part in parts:
        groups.setdefault(part.kernel.rsplit(".", 2)[0], []).append(part)
    longest_first = sorted(groups.values(), key=_length_of_source, reverse=True)
    processes = min(cores(), len(groups), _MOST_PROCESSES)
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(processes, context, initializer=front_end.switch_off_back_end) as pool:
        list(pool.map(_compile_group, longest_first))


def _length_of_source(parts: list[Part]) -> int:
    folder = Path(_kernel_named(parts[0].kernel).source.function.__code__.co_filename).parent
    return sum(path.stat().st_size for path in folder.glob("*.py"))


def _kernel_named(name: str) -> Kernel:
    module, _, function = name.rpartition(".")
    kernel: Kernel = getattr(import_module(module), function)
    return kernel


def _compile_group(parts: list[Part]) -> None:
    for part in parts:
        try:
            _compile(part)
        except (BuildError, numba.core.errors.NumbaError) as error:
            raise BuildError(f"The kernel {part.kernel} cannot be compiled. {error}") from None


def _compile(part: Part) -> None:
    kernel = _kernel_named(part.kernel)
    translation = front_end.translate(kernel, kernel.signatures[part.signature])
    code = llvm.parse_assembly(entry_code(part.symbol, translation.description))
    code.link_in(translation.code, preserve=True)
    _write_whole(part.path, machine_code.object_file(code, part.symbol, part.level))
    _write_whole(part.needs, json.dumps(machine_code.python_symbols(code)).encode())


def _write_whole(path: Path, data: bytes) -> None:
    """Another build may be reading the same cache."""
    draft = path.with_suffix(f".{os.getpid()}.part")
    draft.write_bytes(data)
    draft.replace(path)


def _link(parts: list[Part], output: Path) -> None:
    methods = [
        extension.Method(entry_name(part.kernel, part.signature, part.level), part.symbol, part.fingerprint)
        for part in parts
    ]
    code = llvm.parse_assembly(extension.extension_code(methods))
    table = output.with_name("table.o")
    # Any processor must be able to run this part, which finds out whether it can run the others.
    table.write_bytes(machine_code.object_file(code, extension.INITIALISER, level=1))
    from_python = {function.name for function in code.functions if function.name.startswith("Py")}
    from_python.remove(extension.INITIALISER)
    for part in parts:
        from_python.update(json.loads(part.needs.read_text()))
    objects = [table, *(part.path for part in parts)]
    linking.link(objects, output, extension.INITIALISER, sorted(from_python), machine_code.C_FUNCTIONS)


def _try_loading(library: Path) -> None:
    """In a process of its own, since Windows cannot move a library that is in use."""
    program = f"import sys; sys.path.insert(0, sys.argv[1]); import {MODULE}; {MODULE}.processor_level()"
    done = subprocess.run([sys.executable, "-c", program, library.parent], capture_output=True, text=True)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2] or f"Python ended with status {done.returncode}"
        raise BuildError(f"The library does not load: {cause}.")
