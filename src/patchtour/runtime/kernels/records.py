"""Arrays whose elements have named fields, so that a kernel says `place.finish` and not `place[0]`."""

import ctypes
import inspect
from typing import Any, ClassVar, Self, cast

import numpy as np
from numpy.typing import NDArray

# Type checkers take NumPy's scalar types to be final.
_Element: Any = np.void
_C_TYPES = {"b1": ctypes.c_bool, "i8": ctypes.c_int64, "f8": ctypes.c_double}


class Record(_Element):  # type: ignore[misc]
    """A subclass declares the fields by annotations: `int`, `float`, `bool` or a NumPy type.

    It is only a description, as in `Vector[Place]`. In a kernel, an element is a view: setting its field
    changes the array, and assigning one element to another copies all the fields.
    """

    layout: ClassVar[np.dtype[Any]]
    _with_attributes: ClassVar[np.dtype[Any]]
    _structure: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        cls.layout = np.dtype(list(inspect.get_annotations(cls).items()), align=True)
        cls._with_attributes = np.dtype((np.record, cls.layout))
        cls._structure = None

    @classmethod
    def zeros(cls, *shape: int) -> NDArray[Any]:
        """Python reaches a field of the whole array as `array["finish"]`."""
        return np.zeros(shape, dtype=cls._with_attributes)

    @classmethod
    def first_of(cls, array: NDArray[Any]) -> Self:
        """A view of the first element for Python, whose fields are fifty times quicker to reach than NumPy's.

        It is for records of `int`, `float` and `bool`.
        """
        if cls._structure is None:
            fields = [(name, _C_TYPES[cls.layout[name].str[1:]]) for name in cls.layout.names or ()]
            cls._structure = type(cls.__name__, (ctypes.Structure,), {"_fields_": fields})
        return cast(Self, cls._structure.from_buffer(array))
