"""Numba as a translator from Python to LLVM code, which it neither optimises nor runs.

Left to itself, Numba optimises and assembles each subkernel, and then again inside every function that calls
it. `machine_code` does that once, for the whole kernel.
"""

from typing import Any, NamedTuple

import llvmlite.binding as llvm
from numba.core import codegen

from patchtour.runtime.kernels import Kernel
from patchtour.runtime.kernels.numba_functions import argument_types, callee
from patchtour.runtime.kernels.signatures import TupleType


class Translation(NamedTuple):
    code: llvm.ModuleRef
    """The kernel, with every function that it calls."""
    description: Any
    """Numba's record of the kernel's symbol, and of the types that it takes and returns."""


def switch_off_back_end() -> None:
    """After this, Numba can run nothing in this process."""

    def skip(*_: Any) -> None:
        pass

    codegen.JITCodeLibrary._optimize_functions = skip
    codegen.JITCodeLibrary._optimize_final_module = skip
    codegen.JITCodeLibrary._finalize_specific = skip
    codegen.JITCPUCodegen._add_module = skip
    codegen.JITCPUCodegen.set_env = skip


def translate(kernel: Kernel, signature: TupleType) -> Translation:
    function = callee(kernel.source)
    types = argument_types(signature)
    function.compile(types)
    compiled = function.overloads[types]
    return Translation(compiled.library._final_module, compiled.fndesc)
