"""The tests run on the library of kernels, in which a call without a declared signature is an error."""

import ast
from pathlib import Path

import patchtour
from patchtour.runtime.kernels.marks import kernels_in


def test_the_library_holds_every_kernel_as_its_source_now_stands():
    kernels = kernels_in("patchtour.algorithms")
    assert [kernel.name for kernel in kernels if kernel.built_entries() is None] == []

    sources = [path.read_text("utf-8") for path in Path(patchtour.__file__).parent.rglob("*.py")]
    nodes = [node for text in sources for node in ast.walk(ast.parse(text))]
    decorators = [ast.unparse(each) for node in nodes for each in getattr(node, "decorator_list", ())]
    assert len(kernels) == decorators.count("kernel") + decorators.count("vector_kernel")
