"""What a kernel is made from. Machine code is used only if its fingerprint matches today's sources."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np

from patchtour.runtime.kernels.signatures import ArrayType, TupleType, ValueType


class KernelSource(NamedTuple):
    """A function that is marked for compiling."""

    function: Any
    is_inlined: bool
    file_digest: str | None
    """A digest of its module's text. It is None in a frozen application, which has no source files."""


def source_of(function: FunctionType, *, is_inlined: bool = False) -> KernelSource:
    """The file is read as its module is imported, so that a later edit is not taken for the loaded code."""
    module = function.__globals__
    if "__digest__" not in module:
        module["__digest__"] = _digest_of_file(Path(module.get("__file__") or ""))
    return KernelSource(function, is_inlined, module["__digest__"])


def _digest_of_file(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() if path.suffix == ".py" else None
    except OSError:
        return None


def marked_source(value: Any) -> KernelSource | None:
    """The source of a kernel or a subkernel, and None for any other value."""
    source = getattr(value, "__dict__", {}).get("source")
    return source if isinstance(source, KernelSource) else None


def globals_used(function: FunctionType) -> dict[str, Any]:
    """The values of its module that a function names."""
    module = function.__globals__
    return {name: module[name] for name in sorted(set(_names(function.__code__))) if name in module}


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def fingerprint(source: KernelSource, signature: TupleType) -> str | None:
    """A digest of the signature, and of every function and constant that the kernel reaches.

    It is the same on every version of Python and of NumPy. It is None where there are no source files.
    """
    reached = [source]
    parts: list[Any] = [_plain_type(signature)]
    for each in reached:  # The list grows as callees are found.
        if each.file_digest is None:
            return None
        parts.append((each.function.__name__, each.file_digest, _plain(each.function.__defaults__)))
        for name, value in globals_used(each.function).items():
            callee = marked_source(value)
            if callee is None:
                parts.append((name, _plain(value)))
            elif callee not in reached:
                reached.append(callee)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def _plain_type(declared: ValueType) -> Any:
    if isinstance(declared, TupleType):
        return [(name, _plain_type(field)) for name, field in declared.fields.items()]
    if isinstance(declared, ArrayType):
        return declared.dtype.descr, declared.axes
    return declared.__name__


def _plain(value: Any) -> Any:
    """All that compiled code can depend on in a global value."""
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.descr, value.shape, value.tobytes()
    if isinstance(value, int | float | str | None):
        return value
    if isinstance(value, tuple):
        return getattr(value, "_fields", None), [_plain(member) for member in value]
    if isinstance(value, type) and issubclass(value, tuple):
        return vars(value).get("_fields"), vars(value).get("_field_defaults")
    return getattr(value, "__name__", None)
