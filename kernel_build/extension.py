"""The LLVM code that makes the entries an extension module, and that asks the processor what it can do."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from llvmlite import ir

from kernel_build import python_api
from kernel_build.machine_code import IS_X86
from kernel_build.python_api import BYTE, FAST_CALL, INT, NULL, POINTER, SIZE
from patchtour.runtime.kernels.library import BASELINE, MODULE

INITIALISER = f"PyInit_{MODULE}"
_METH_FASTCALL = 0x80
_METHOD = ir.LiteralStructType([POINTER, POINTER, INT, POINTER])
"""The structure `PyMethodDef`: a name, a function, flags and a docstring."""


class Method(NamedTuple):
    name: str
    symbol: str
    fingerprint: str


class _Features(NamedTuple):
    """Bits that a level of x86-64 needs, in the answers of the instructions CPUID and XGETBV."""

    basic: int
    """Leaf 1, register ECX."""
    extended: int = 0
    """Leaf 0x80000001, register ECX."""
    structured: int = 0
    """Leaf 7, register EBX."""
    saved_state: int = 0
    """The registers that the operating system saves when it switches threads."""


def _bits(*positions: int) -> int:
    return sum(1 << position for position in positions)


_HAS_XGETBV = 27
_LEVELS = {
    # SSE3, SSSE3, CMPXCHG16B, SSE4.1, SSE4.2 and POPCNT; LAHF.
    2: _Features(_bits(0, 9, 13, 19, 20, 23), _bits(0)),
    # FMA, MOVBE, XGETBV, AVX and F16C; LZCNT; BMI1, AVX2 and BMI2; the XMM and YMM registers.
    3: _Features(_bits(12, 22, _HAS_XGETBV, 28, 29), _bits(5), _bits(3, 5, 8), _bits(1, 2)),
    # AVX-512 F, DQ, CD, BW and VL; the mask and ZMM registers.
    4: _Features(0, 0, _bits(16, 17, 28, 30, 31), _bits(5, 6, 7)),
}


def extension_code(methods: Sequence[Method]) -> str:
    """The text of an LLVM module that lists these methods, and one more named `processor_level`."""
    module = ir.Module(MODULE)
    rows = [_row(module, "processor_level", _processor_level(module), "")]
    for method in methods:
        rows.append(
            _row(module, method.name, ir.Function(module, FAST_CALL, method.symbol), method.fingerprint)
        )
    rows.append(_METHOD(None))
    table = _variable(module, ir.Constant.literal_array(rows))

    # The structure `PyModuleDef`. Python fills in its head.
    head = [SIZE(1), NULL, NULL, SIZE(0), NULL]
    name, docstring, state_size, slots_and_hooks = _text(module, MODULE), NULL, SIZE(0), [NULL] * 4
    fields = [*head, name, docstring, state_size, table, *slots_and_hooks]
    definition = _variable(module, ir.Constant.literal_struct(fields))

    initialiser = ir.Function(module, ir.FunctionType(POINTER, []), INITIALISER)
    builder = ir.IRBuilder(initialiser.append_basic_block())
    builder.ret(python_api.call(builder, "PyModuleDef_Init", POINTER, definition))
    return str(module)


def _row(module: ir.Module, name: str, function: ir.Function, docstring: str) -> ir.Constant:
    return _METHOD(
        [_text(module, name), function.bitcast(POINTER), INT(_METH_FASTCALL), _text(module, docstring)]
    )


def _text(module: ir.Module, text: str) -> Any:
    data = bytearray(text.encode() + b"\0")
    return _variable(module, ir.ArrayType(BYTE, len(data))(data))


def _variable(module: ir.Module, value: ir.Constant) -> Any:
    """The address of a new global variable."""
    variable = ir.GlobalVariable(module, value.type, module.get_unique_name("data"))
    variable.initializer = value
    return variable.bitcast(POINTER)


def _processor_level(module: ir.Module) -> ir.Function:
    """A function for Python that returns the highest level of x86-64 that this processor has."""
    function = ir.Function(module, FAST_CALL, "processor_level")
    builder = ir.IRBuilder(function.append_basic_block())
    level = _x86_level(builder) if IS_X86 else SIZE(BASELINE)
    builder.ret(python_api.call(builder, "PyLong_FromLongLong", POINTER, level))
    return function


def _x86_level(builder: ir.IRBuilder) -> Any:
    found = _ask_processor(builder)
    level, has_all = SIZE(1), ir.IntType(1)(1)
    for number, needed in _LEVELS.items():
        for answer, bits in zip(found, needed, strict=True):
            has_these = builder.icmp_unsigned("==", builder.and_(answer, INT(bits)), INT(bits))
            has_all = builder.and_(has_all, has_these)
        level = builder.select(has_all, SIZE(number), level)
    return level


def _ask_processor(builder: ir.IRBuilder) -> list[Any]:
    """The answers, in the order of `_Features`."""

    def cpuid(leaf: int, register: str) -> Any:
        kind = ir.FunctionType(ir.LiteralStructType([INT] * 4), [INT, INT])
        registers = builder.asm(kind, "cpuid", "={ax},={bx},={cx},={dx},{ax},{cx}", [INT(leaf), INT(0)], True)
        return builder.extract_value(registers, ["EAX", "EBX", "ECX", "EDX"].index(register))

    basic = cpuid(1, "ECX")
    has_leaf_7 = builder.icmp_unsigned(">=", cpuid(0, "EAX"), INT(7))
    structured = builder.select(has_leaf_7, cpuid(7, "EBX"), INT(0))

    saved_state = builder.alloca(INT)
    builder.store(INT(0), saved_state)
    with builder.if_then(builder.trunc(builder.lshr(basic, INT(_HAS_XGETBV)), ir.IntType(1))):
        kind = ir.FunctionType(ir.LiteralStructType([INT] * 2), [INT])
        registers = builder.asm(kind, "xgetbv", "={ax},={dx},{cx}", [INT(0)], True)
        builder.store(builder.extract_value(registers, 0), saved_state)
    return [basic, cpuid(0x80000001, "ECX"), structured, builder.load(saved_state)]
