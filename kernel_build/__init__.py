"""Compiles patchtour's kernels into one extension module, so that Numba is not needed at run time.

| Step | Module | Hands on |
|---|---|---|
| 1. Numba translates a kernel | `front_end` | LLVM code |
| 2. The kernel gets an entry that Python can call | `entry` | More LLVM code |
| 3. LLVM optimises both for one kind of processor | `machine_code` | An object file |
| 4. A table of all entries makes them a module | `extension` | One more object file |
| 5. A linker joins the files | `linking` | `_machine_code.abi3.so`, or `.pyd` on Windows |

`library` takes those steps, and skips the kernels whose object files are up to date. `hook` runs it when a
wheel is built. In a checkout, `python -m kernel_build` does.

The module uses only Python's stable ABI and the buffer protocol. So one build serves every Python from 3.11
on, with any NumPy. Steps 1 and 2 use parts of Numba that are private, which is why its version is pinned.
"""
