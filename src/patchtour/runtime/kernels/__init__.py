"""Kernels: Python functions that Numba compiles to machine code when the package is built.

Mark a function with `@kernel` if Python calls it, and with `@subkernel` or `@inlined` if only kernels do.

A kernel's annotations are its signature, and a call with other types is an error. It may take `int`, `float`,
`bool`, C-contiguous arrays (`Vector`, `Table` and `Cube`) of numbers or of a `Record`, and named tuples of
those.

A kernel cannot create arrays or return them: Python allocates, and the kernel fills in. In exchange it counts
no references, so views and named tuples of arrays are free to pass. Numba reports a breach as "NRT required
but not enabled". Sorting allocates too, and so does copying one slice to another.
"""

from patchtour.runtime.kernels.marks import Kernel, KernelError, inlined, kernel, subkernel, vector_kernel
from patchtour.runtime.kernels.records import Record
from patchtour.runtime.kernels.signatures import Cube, Table, Vector, signed

__all__ = [
    "Cube",
    "Kernel",
    "KernelError",
    "Record",
    "Table",
    "Vector",
    "inlined",
    "kernel",
    "signed",
    "subkernel",
    "vector_kernel",
]
