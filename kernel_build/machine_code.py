"""From LLVM code to an object file for one kind of processor."""

import platform
import sys

import llvmlite.binding as llvm

from kernel_build.errors import BuildError
from kernel_build.linking import OLDEST_MACOS
from patchtour.runtime.kernels.library import BASELINE, VECTOR_LEVELS

IS_X86 = platform.machine().lower() in ("x86_64", "amd64")

C_FUNCTIONS = "memcpy memmove memset exp log log2 pow sqrt floor ceil trunc fmod".split()
"""All that a kernel may need from the C library. LLVM adds calls of some, so the linker is told of each."""


def levels(*, is_vectorised: bool) -> tuple[int, ...]:
    """The levels of processor that a kernel is compiled for."""
    return (BASELINE, *VECTOR_LEVELS) if is_vectorised and IS_X86 else (BASELINE,)


def object_file(code: llvm.ModuleRef, exported: str, level: int) -> bytes:
    """Optimise the code, which is used up, and assemble it. Only one symbol is visible to other files."""
    machine = _target_machine(level)
    code.triple = machine.triple
    code.data_layout = str(machine.target_data)
    for value in *code.functions, *code.global_variables:
        if not value.is_declaration and value.name != exported:
            value.linkage = "internal"
    # As in Numba, only loops are vectorised. Packing neighbouring statements often loses time.
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = True
    tuning.slp_vectorization = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(code, passes)
    return bytes(machine.emit_object(code))


def python_symbols(code: llvm.ModuleRef) -> list[str]:
    """What optimised code needs from Python. It may need nothing from Numba, which will not be there."""
    needed = [value.name for value in (*code.functions, *code.global_variables) if value.is_declaration]
    from_python = [name for name in needed if name.startswith(("Py", "_Py"))]
    for name in needed:
        if name not in from_python and name not in C_FUNCTIONS and not name.startswith("llvm."):
            raise BuildError(f"It calls {name}, which is neither Python's nor a listed function of C's.")
    return from_python


def _target_machine(level: int) -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.initialize_native_asmparser()
    triple = llvm.get_process_triple()
    if sys.platform == "darwin":
        triple = f"{platform.machine()}-apple-macosx{OLDEST_MACOS}"
    processor = "generic"
    if IS_X86:
        processor = "x86-64" if level == 1 else f"x86-64-v{level}"
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(cpu=processor, opt=3, reloc="pic", codemodel="default")
