"""Writing LLVM code that calls Python's stable ABI."""

import sys
from typing import Any

from llvmlite import ir

BYTE = ir.IntType(8)
INT = ir.IntType(32)
SIZE = ir.IntType(64)
DOUBLE = ir.DoubleType()
VOID = ir.VoidType()
POINTER = BYTE.as_pointer()
NULL = POINTER(None)

FAST_CALL = ir.FunctionType(POINTER, [POINTER, POINTER.as_pointer(), SIZE])
"""A function that takes its module, an array of arguments and their number, and returns an object."""


def call(builder: ir.IRBuilder, name: str, result: ir.Type, *arguments: Any) -> Any:
    """Call one of Python's functions, which is declared at its first use."""
    function = builder.module.globals.get(name)
    if function is None:
        function = ir.Function(
            builder.module, ir.FunctionType(result, [each.type for each in arguments]), name
        )
    return builder.call(function, arguments)


def address_of(module: ir.Module, name: str, kind: ir.Type) -> ir.GlobalVariable:
    """The address of one of Python's global variables."""
    if name not in module.globals:
        variable = ir.GlobalVariable(module, kind, name)
        if sys.platform == "win32":
            variable.storage_class = "dllimport"
    return module.globals[name]
