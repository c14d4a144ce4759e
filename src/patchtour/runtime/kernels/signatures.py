"""The types that a kernel takes, as its annotations declare them."""

import inspect
from collections.abc import Callable, Iterator
from numbers import Integral, Real
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from patchtour.runtime.kernels.records import Record

Element = TypeVar("Element", bound=np.generic)

Vector: TypeAlias = Annotated[NDArray[Element], 1]
"""An array with one axis, such as `Vector[np.int32]`. A plain `NDArray[np.int32]` means the same."""
Table: TypeAlias = Annotated[NDArray[Element], 2]
Cube: TypeAlias = Annotated[NDArray[Element], 3]

signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""Numba compiles a function again for each literal argument, and mixes signed with unsigned in floats."""

_ACCEPTED: dict[type, Any] = {bool: bool | np.bool_, int: Integral, float: Real}


class ArrayType(NamedTuple):
    dtype: np.dtype[Any]
    axes: int

    def __str__(self) -> str:
        return f"a {self.axes}-dimensional array of {'records' if self.dtype.names else self.dtype}"


class TupleType(NamedTuple):
    """A named tuple, or all the arguments of a kernel."""

    home: type | None
    """The class of the named tuple."""
    fields: dict[str, "ValueType"]


ValueType: TypeAlias = type | ArrayType | TupleType


def signatures_of(function: Callable[..., Any]) -> list[TupleType]:
    """One signature, unless an array's elements are a union such as `np.int64 | np.float64`.

    There is then a signature for each member, in which all such arrays have that member.
    """
    annotations = inspect.get_annotations(function)
    code = function.__code__
    parameters = {name: annotations.get(name) for name in code.co_varnames[: code.co_argcount]}
    signatures: list[TupleType] = []
    while True:
        signature = _tuple_type(None, parameters, len(signatures), function.__name__)
        if signature in signatures:
            return signatures
        signatures.append(signature)


def returns_an_array(function: Callable[..., Any]) -> bool:
    returned = inspect.get_annotations(function).get("return")
    return hasattr(returned, "__metadata__") or get_origin(returned) in (np.ndarray, NDArray)


def _tuple_type(home: type | None, annotations: dict[str, Any], member: int, place: str) -> TupleType:
    fields = {name: _declared(each, member, f"{place}.{name}") for name, each in annotations.items()}
    return TupleType(home, fields)


def _declared(annotation: Any, member: int, place: str) -> ValueType:
    if annotation in (bool, int, float):
        return annotation  # type: ignore[no-any-return]
    if isinstance(annotation, type) and issubclass(annotation, tuple):
        return _tuple_type(annotation, inspect.get_annotations(annotation), member, place)
    axes = 1
    if hasattr(annotation, "__metadata__"):
        annotation, axes = get_args(annotation)
    elements = list(_element_types(annotation))
    if not elements:
        raise TypeError(f"{place} needs the annotation of a number, a named tuple or an array of one dtype.")
    element = elements[min(member, len(elements) - 1)]
    return ArrayType(element.layout if issubclass(element, Record) else np.dtype(element), axes)


def _element_types(annotation: Any) -> Iterator[type[np.generic]]:
    """NumPy's versions nest the dtype at different depths of `NDArray[dtype]`."""
    for argument in get_args(annotation):
        if isinstance(argument, type) and issubclass(argument, np.generic):
            yield argument
        else:
            yield from _element_types(argument)


def mismatch(declared: ValueType, value: Any, place: str = "") -> str | None:
    """How a value differs from its declared type, or None if it fits."""
    if isinstance(declared, TupleType):
        if not isinstance(value, tuple) or len(value) != len(declared.fields):
            return f"{place or 'the arguments'} must be {', '.join(declared.fields)}"
        for (name, field), member in zip(declared.fields.items(), value, strict=True):
            if fault := mismatch(field, member, f"{place}.{name}" if place else name):
                return fault
        return None
    if not isinstance(declared, ArrayType):
        if isinstance(value, _ACCEPTED[declared]):
            return None
        return f"{place} must be {declared.__name__}, not {type(value).__name__}"
    if not isinstance(value, np.ndarray):
        return f"{place} must be {declared}, not {type(value).__name__}"
    if (value.dtype, value.ndim) != declared:
        return f"{place} must be {declared}, not {ArrayType(value.dtype, value.ndim)}"
    if not (value.flags.c_contiguous and value.flags.aligned):
        return f"{place} must be C-contiguous and aligned"
    return None
