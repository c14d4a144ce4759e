"""The function through which Python calls a kernel, written as LLVM code.

It tests and unpacks the arguments, releases the GIL, runs the kernel and makes a Python object of the result.
If the arguments have other types than the signature's, it returns `NotImplemented`.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.np.arrayobj import populate_array
from numba.np.numpy_support import as_dtype

from kernel_build import python_api
from kernel_build.errors import BuildError
from kernel_build.python_api import BYTE, DOUBLE, FAST_CALL, INT, NULL, POINTER, SIZE, VOID

_BUFFER_FIELDS = {
    "data": POINTER,
    "owner": POINTER,
    "length": SIZE,
    "item_size": SIZE,
    "is_read_only": INT,
    "axes": INT,
    "format": POINTER,
    "shape": SIZE.as_pointer(),
    "strides": SIZE.as_pointer(),
    "suboffsets": POINTER,
    "internal": POINTER,
}
"""The structure `Py_buffer`."""
_C_CONTIGUOUS = 0x38
_WITH_FORMAT = 0x4
"""Flags of a request for a buffer. It need not be writable, since a problem's own arrays are read-only."""
_FORMAT_LETTERS = {"b": "?", "i": "bhilq", "u": "BHILQ", "f": "fd"}
"""For each kind of dtype. Which letter has which size depends on the system, so the size is tested apart."""


def entry_code(symbol: str, description: Any) -> str:
    """The text of an LLVM module that holds the entry to one kernel."""
    cpu_target.target_context.refresh()
    module = cpu_target.target_context.create_module(symbol)
    _EntryWriter(ir.Function(module, FAST_CALL, symbol)).write(description)
    return str(module)


class _EntryWriter:
    def __init__(self, function: ir.Function) -> None:
        self._context = cpu_target.target_context
        self._function = function
        self._builder = ir.IRBuilder(function.append_basic_block("start"))
        self._buffer = self._builder.alloca(ir.LiteralStructType(_BUFFER_FIELDS.values()))
        self._refusal = function.append_basic_block("refusal")

    def write(self, description: Any) -> None:
        builder = self._builder
        _, objects, count = self._function.args
        self._require_equal(count, len(description.argtypes))
        arguments = [
            self._unpack(kind, builder.load(builder.gep(objects, [SIZE(position)])))
            for position, kind in enumerate(description.argtypes)
        ]
        result = self._run(description, arguments)
        builder.ret(self._pack(description.restype, result))

        builder.position_at_end(self._refusal)
        self._call("PyErr_Clear", VOID)
        builder.ret(self._singleton("_Py_NotImplementedStruct"))

    def _run(self, description: Any, arguments: list[Any]) -> Any:
        builder, convention = self._builder, self._context.call_conv
        signature = description.restype, description.argtypes
        kernel = ir.Function(
            builder.module, convention.get_function_type(*signature), description.mangled_name
        )
        thread = self._call("PyEval_SaveThread", POINTER)
        status, result = convention.call_function(builder, kernel, *signature, arguments)
        self._call("PyEval_RestoreThread", VOID, thread)
        with builder.if_then(status.is_error, likely=False):
            self._raise(status)
        return result

    def _raise(self, status: Any) -> None:
        """Raise a `RuntimeError` that holds Numba's pickled record of the error, for `Kernel` to explain."""
        builder = self._builder
        kind = builder.load(python_api.address_of(builder.module, "PyExc_RuntimeError", POINTER))
        with builder.if_else(status.is_user_exc) as (has_record, has_none):
            with has_record:
                record = builder.load(status.excinfoptr)
                data = builder.extract_value(record, 0)
                length = builder.sext(builder.extract_value(record, 1), SIZE)
                pickled = self._call("PyBytes_FromStringAndSize", POINTER, data, length)
                self._call("PyErr_SetObject", VOID, kind, pickled)
                self._call("Py_DecRef", VOID, pickled)
            with has_none:
                self._call("PyErr_SetNone", VOID, kind)
        builder.ret(NULL)

    def _unpack(self, kind: Any, given: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return self._unpack_tuple(kind, given)
        if isinstance(kind, types.Array):
            return self._unpack_array(kind, given)
        if kind == types.boolean:
            value = self._builder.trunc(self._call("PyObject_IsTrue", INT, given), ir.IntType(1))
        elif kind == types.float64:
            value = self._call("PyFloat_AsDouble", DOUBLE, given)
        else:
            value = self._call("PyLong_AsLongLong", SIZE, given)
        self._require(cgutils.is_null(self._builder, self._call("PyErr_Occurred", POINTER)))
        return value

    def _unpack_tuple(self, kind: Any, given: Any) -> Any:
        self._require_equal(self._call("PyTuple_Size", SIZE, given), len(kind))
        members = [
            self._unpack(member, self._call("PyTuple_GetItem", POINTER, given, SIZE(position)))
            for position, member in enumerate(kind)
        ]
        return self._context.make_tuple(self._builder, kind, members)

    def _unpack_array(self, kind: Any, given: Any) -> Any:
        builder, dtype = self._builder, as_dtype(kind.dtype)
        # NumPy is slow to spell out the format of records, so they are known by their size alone.
        is_plain = dtype.names is None
        flags = INT(_C_CONTIGUOUS | _WITH_FORMAT if is_plain else _C_CONTIGUOUS)
        self._require_equal(self._call("PyObject_GetBuffer", INT, given, self._buffer, flags), 0)
        buffer = {
            name: builder.load(builder.gep(self._buffer, [INT(0), INT(position)]))
            for position, name in enumerate(_BUFFER_FIELDS)
        }
        # NumPy keeps the data, the shape and the format for as long as the caller keeps the array.
        self._call("PyBuffer_Release", VOID, self._buffer)
        self._require_equal(buffer["axes"], kind.ndim)
        self._require_equal(buffer["item_size"], dtype.itemsize)
        if is_plain:
            self._require_one_of(builder.load(buffer["format"]), _FORMAT_LETTERS[dtype.kind])

        array = self._context.make_array(kind)(self._context, builder)
        shape, strides = (
            [builder.load(builder.gep(buffer[field], [SIZE(axis)])) for axis in range(kind.ndim)]
            for field in ("shape", "strides")
        )
        data = builder.bitcast(buffer["data"], array.data.type)
        populate_array(array, data, shape, strides, itemsize=dtype.itemsize, meminfo=None)
        return array._getvalue()

    def _pack(self, kind: Any, value: Any) -> Any:
        builder = self._builder
        if isinstance(kind, types.NoneType):
            return self._singleton("_Py_NoneStruct")
        if isinstance(kind, types.Boolean):
            # The argument is a C `long`, which has 32 bits on Windows. Only those are read there.
            return self._call("PyBool_FromLong", POINTER, builder.zext(value, SIZE))
        if isinstance(kind, types.Float):
            return self._call(
                "PyFloat_FromDouble", POINTER, self._context.cast(builder, value, kind, types.float64)
            )
        if isinstance(kind, types.Integer):
            function = "PyLong_FromLongLong" if kind.signed else "PyLong_FromUnsignedLongLong"
            return self._call(function, POINTER, self._context.cast(builder, value, kind, types.int64))
        if isinstance(kind, types.BaseAnonymousTuple):
            result = self._call("PyTuple_New", POINTER, SIZE(len(kind)))
            for position, member in enumerate(kind):
                item = self._pack(member, builder.extract_value(value, position))
                self._call("PyTuple_SetItem", INT, result, SIZE(position), item)
            return result
        raise BuildError(f"A kernel returns numbers or a plain tuple of them, and not {kind}.")

    def _singleton(self, name: str) -> Any:
        return self._call("Py_NewRef", POINTER, python_api.address_of(self._builder.module, name, BYTE))

    def _call(self, name: str, result: ir.Type, *arguments: Any) -> Any:
        return python_api.call(self._builder, name, result, *arguments)

    def _require(self, condition: Any) -> None:
        """Go on only if this holds, and otherwise refuse the call."""
        onward = self._builder.append_basic_block()
        self._builder.cbranch(condition, onward, self._refusal)
        self._builder.position_at_end(onward)

    def _require_equal(self, value: Any, number: int) -> None:
        self._require(self._builder.icmp_signed("==", value, value.type(number)))

    def _require_one_of(self, letter: Any, letters: str) -> None:
        is_among = cgutils.false_bit
        for each in letters:
            is_among = self._builder.or_(is_among, self._builder.icmp_signed("==", letter, BYTE(ord(each))))
        self._require(is_among)
