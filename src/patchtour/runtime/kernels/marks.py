"""The decorators that mark functions for compiling, and the object through which Python calls a kernel."""

import functools
import pickle
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

from patchtour.runtime.kernels import library
from patchtour.runtime.kernels.library import Entry
from patchtour.runtime.kernels.signatures import TupleType, mismatch, signatures_of
from patchtour.runtime.kernels.sources import fingerprint, source_of

Function = TypeVar("Function", bound=Callable[..., Any])


class KernelError(RuntimeError):
    """A kernel raised an error. That is a fault of patchtour's, and not of its input."""


class Kernel:
    """Finds its machine code at the first call: in the built library, or else by compiling it with Numba."""

    def __init__(self, function: FunctionType, *, is_vectorised: bool = False) -> None:
        functools.update_wrapper(self, function)
        self.name = f"{function.__module__}.{function.__name__}"
        self.source = source_of(function)
        self.is_vectorised = is_vectorised
        self._entries: list[Entry] = []

    def __call__(self, *arguments: Any) -> Any:
        for entry in self._entries or self.load():
            try:
                result = entry(*arguments)
            except Exception as error:
                raise KernelError(f"The kernel {self.name} failed. {_cause(error)}") from error
            if result is not NotImplemented:
                return result
        faults = [str(mismatch(signature, arguments)) for signature in self.signatures]
        raise TypeError(f"The kernel {self.name} has no signature for this call: {'; or '.join(faults)}.")

    @property
    def signatures(self) -> list[TupleType]:
        return signatures_of(self.source.function)

    def built_entries(self) -> list[Entry] | None:
        """An entry for each signature, if the library holds this kernel as its source now stands."""
        entries = []
        for number, signature in enumerate(self.signatures):
            entry = library.find(self.name, number, fingerprint(self.source, signature))
            if entry is None:
                return None
            entries.append(entry)
        return entries

    def load(self) -> list[Entry]:
        entries = self.built_entries()
        if entries is None:
            from patchtour.runtime.kernels.just_in_time import compiled_entry

            entries = [compiled_entry(self.name, self.source, signature) for signature in self.signatures]
        self._entries = entries
        return entries


def _cause(error: Exception) -> str:
    """The library hands over Numba's own record of an error, which is a pickle of its class and arguments."""
    if error.args and isinstance(error.args[0], bytes):
        kind, arguments, _ = pickle.loads(error.args[0])
        error = kind(*arguments or ())
    return f"{type(error).__name__}: {error}"


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. Give it a bounded task: it sees neither the clock nor Ctrl-C."""
    return cast(Function, Kernel(cast(FunctionType, function)))


def vector_kernel(function: Function) -> Function:
    """Mark a kernel that is measurably faster with wide vector instructions.

    The library holds a copy of it for each newer family of processors, and the best one is chosen at load.
    """
    return cast(Function, Kernel(cast(FunctionType, function), is_vectorised=True))


def subkernel(function: Function) -> Function:
    """Mark a function that only kernels call. It remains a plain function, which a test can call."""
    vars(function)["source"] = source_of(cast(FunctionType, function))
    return function


def inlined(function: Function) -> Function:
    """Mark a subkernel of an inner loop. A call would copy every field of every array in its named tuples."""
    vars(function)["source"] = source_of(cast(FunctionType, function), is_inlined=True)
    return function


def kernels_in(package: str) -> list[Kernel]:
    """Every kernel of a package. Only the modules that define one are imported."""
    folder = Path(import_module(package).__path__[0])
    kernels = []
    for path in sorted(folder.rglob("*.py")):
        lines = path.read_text("utf-8").splitlines()
        if "@kernel" in lines or "@vector_kernel" in lines:
            parts = package, *path.relative_to(folder).with_suffix("").parts
            module = import_module(".".join(parts).removesuffix(".__init__"))
            values = vars(module).values()
            kernels += [
                each for each in values if isinstance(each, Kernel) and _is_from(each, module.__name__)
            ]
    return kernels


def _is_from(found: Kernel, module: str) -> bool:
    return found.name.rpartition(".")[0] == module
