"""The library of machine code that was built with the package. The folder `kernel_build` makes it."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

Entry = Callable[..., Any]
"""Runs a kernel with one of its signatures. It returns `NotImplemented` if the arguments have other types."""

MODULE = "_machine_code"
FAILURE_NOTE = "not_built.txt"
"""The file that says why there is no library."""
BASELINE = 2
"""The level of x86-64 that every kernel needs, as NumPy does. Other processors all count as this level."""
VECTOR_LEVELS = 3, 4
"""The levels with AVX2 and AVX-512, for which vector kernels are compiled too."""


def entry_name(kernel: str, signature: int, level: int) -> str:
    return f"{kernel}/{signature}/{level}"


def find(kernel: str, signature: int, fingerprint: str | None) -> Entry | None:
    """The best entry for this processor, unless it was compiled from other sources."""
    library = _opened()
    if isinstance(library, str):
        return None
    for level in range(library.processor_level(), BASELINE - 1, -1):
        entry: Entry | None = getattr(library, entry_name(kernel, signature, level), None)
        # An entry's docstring is the fingerprint of the sources that it was compiled from.
        if entry is not None and fingerprint in (entry.__doc__, None):
            return entry
    return None


def why_not_used() -> str:
    """The reason that `find` found nothing."""
    library = _opened()
    if isinstance(library, str):
        return library
    return "A kernel's source has changed since the library was built; `make kernels` builds it again."


@functools.cache
def _opened() -> ModuleType | str:
    """The library, or the reason that it cannot be used."""
    if os.environ.get("PATCHTOUR_KERNELS") == "numba":
        return "PATCHTOUR_KERNELS asks for Numba."
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return "NUMBA_DISABLE_JIT asks for plain Python."
    try:
        # A plain import statement, so that the tools which freeze an application find the library.
        import patchtour.runtime.kernels._machine_code as library  # type: ignore[import-not-found, unused-ignore]
    except ImportError as error:
        note = Path(__file__).with_name(FAILURE_NOTE)
        if note.exists():
            return f"The library of kernels could not be built during the install. {note.read_text('utf-8')}"
        return f"The library of kernels cannot be loaded ({error})."
    if library.processor_level() < BASELINE:
        return "This processor is too old for the library of kernels."
    return library  # type: ignore[no-any-return, unused-ignore]
