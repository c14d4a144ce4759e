"""Compiling a kernel at its first call, where the library was not built or the kernel has been edited since.

Numba caches the code. It would miss an edit to a callee in another file, so each fingerprint of a kernel gets
a cache folder of its own.
"""

import contextlib
import functools
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

from patchtour.runtime.kernels import library
from patchtour.runtime.kernels.compile_time import compiling
from patchtour.runtime.kernels.library import Entry
from patchtour.runtime.kernels.signatures import TupleType, mismatch
from patchtour.runtime.kernels.sources import KernelSource, fingerprint


def compiled_entry(name: str, source: KernelSource, signature: TupleType) -> Entry:
    """An entry that behaves as one of the library does."""
    with compiling.under_way():
        run = _compiled(name, source, signature)

    def entry(*arguments: Any) -> Any:
        return NotImplemented if mismatch(signature, arguments) else run(*arguments)

    return entry


def _compiled(name: str, source: KernelSource, signature: TupleType) -> Entry:
    try:
        import numba
    except ImportError as error:
        raise ImportError(
            f"{library.why_not_used()} Install Numba, with which patchtour can compile its kernels as it "
            "runs."
        ) from error
    from patchtour.runtime.kernels.numba_functions import argument_types, called_from_python

    if numba.config.DISABLE_JIT:
        return cast(Entry, source.function)
    function = called_from_python(source)
    folder = _cache_folder(name, fingerprint(source, signature))
    if folder is None or not any(folder.rglob("*.nbc")):
        _say_why()
    if folder is not None:
        # Numba reads this setting only here, so the caller's own use of Numba is left as it was.
        callers_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            function.enable_caching()
        finally:
            numba.config.CACHE_DIR = callers_folder
    entry: Entry = function.compile(argument_types(signature))
    return entry


@functools.cache
def _say_why() -> None:
    warnings.warn(
        f"Compiling with Numba, which can take half a minute and does not count against the time limit. "
        f"{library.why_not_used()}",
        stacklevel=1,
    )


def _cache_folder(name: str, digest: str | None) -> Path | None:
    """None where nothing can be cached. Each process then compiles for itself."""
    if digest is None:
        return None
    for cache in _caches():
        folder = cache / f"{name.rpartition('.')[2]}-{digest}"
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def _caches() -> Iterator[Path]:
    for variable in "PATCHTOUR_CACHE_DIR", "NUMBA_CACHE_DIR":
        if os.environ.get(variable):
            yield Path(os.environ[variable]).absolute()
    base = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME", "")
    with contextlib.suppress(RuntimeError):  # There is no home folder.
        yield Path(base if os.path.isabs(base) else Path.home() / ".cache") / "patchtour"
