"""Marked functions and their signatures, as Numba sees them. The build and `just_in_time` both use this."""

from types import FunctionType
from typing import Any

import numba

from patchtour.runtime.kernels.signatures import ArrayType, TupleType, ValueType, returns_an_array
from patchtour.runtime.kernels.sources import KernelSource, globals_used, marked_source

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_SCALARS = {bool: numba.boolean, int: numba.int64, float: numba.float64}
_callees: dict[KernelSource, Any] = {}


def callee(source: KernelSource) -> Any:
    """The Numba function that other kernels call. Without an entry for Python, it compiles twice as fast."""
    if source not in _callees:
        function = _copy(source.function)
        options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": source.is_inlined}
        if returns_an_array(source.function):
            # Numba lets no function return a view, unless it is pasted into its caller before it is typed.
            options["inline"] = "always"
        _callees[source] = numba.njit(**options)(function)
        _connect(function)
    return _callees[source]


def called_from_python(source: KernelSource) -> Any:
    function = _copy(source.function)
    _connect(function)
    return numba.njit(**_OPTIONS)(function)


def _copy(function: FunctionType) -> FunctionType:
    """The same code, with global names of its own."""
    return FunctionType(function.__code__, dict(function.__globals__), None, function.__defaults__)


def _connect(function: FunctionType) -> None:
    """Make a copied function call Numba's versions of the marked functions."""
    for name, value in globals_used(function).items():
        if source := marked_source(value):
            function.__globals__[name] = callee(source)


def argument_types(signature: TupleType) -> tuple[Any, ...]:
    return tuple(map(_numba_type, signature.fields.values()))


def _numba_type(declared: ValueType) -> Any:
    if isinstance(declared, TupleType):
        return numba.types.BaseTuple.from_types(argument_types(declared), declared.home)
    if isinstance(declared, ArrayType):
        return numba.types.Array(numba.from_dtype(declared.dtype), declared.axes, "C")
    return _SCALARS[declared]
