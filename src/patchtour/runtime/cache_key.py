"""A description of everything that goes into a kernel's machine code, which changes whenever that would."""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def ingredients(value: Any, seen: set[int] | None = None) -> Any:
    """Plain data for a function's code and, in turn, each kernel, constant and named tuple that it uses."""
    seen = set() if seen is None else seen
    options, value = getattr(value, "targetoptions", None), getattr(value, "py_func", value)
    if isinstance(value, FunctionType):
        if id(value) in seen or options is None:  # A plain function is one that Numba replaces with its own.
            return value.__module__, value.__qualname__
        seen.add(id(value))
        return options, [ingredients(part, seen) for part in (value.__code__, *_used_by(value))]
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_varnames, ingredients(value.co_consts, seen)
    if isinstance(value, tuple):
        return ingredients(type(value)), [ingredients(item, seen) for item in value]
    if isinstance(value, type):
        members = [getattr(value, name, None) for name in ("_fields", "_field_defaults", "__members__")]
        return value.__module__, value.__qualname__, repr(members)
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).digest()
    return repr(value) if isinstance(value, int | float | complex | str | np.generic | None) else None


def _used_by(function: FunctionType) -> Iterator[Any]:
    yield function.__defaults__
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    yield from _look_up(list(_names(function.__code__)), function.__globals__, set())


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _look_up(names: list[str], scope: dict[str, Any], visited: set[str]) -> Iterator[Any]:
    """What the names mean in a scope, and in each module that they lead to."""
    for value in (scope[name] for name in names if name in scope):
        if not isinstance(value, ModuleType):
            yield value
        # NumPy goes by its version: which of its parts are loaded differs from one process to the next.
        elif value is not np and value.__name__ not in visited:
            visited.add(value.__name__)
            yield from _look_up(names, vars(value), visited)
