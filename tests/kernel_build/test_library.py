"""A small package of kernels is built into a library, and then run as a series of processes sees it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from kernel_build import linking
from kernel_build.errors import BuildError
from patchtour.runtime.kernels.library import MODULE

ROOT = Path(__file__).parents[2]
CONSTANTS = "FACTOR = 2\n"
CALLEE = """
from patchtour.runtime.kernels import subkernel
from sample.constants import FACTOR

@subkernel
def scaled(value):
    return value * FACTOR
"""
SHAPES = """
from typing import NamedTuple

class Span(NamedTuple):
    low: int
    high: int
"""
KERNELS = """
import numpy as np
from patchtour.runtime.kernels import Record, Table, Vector, kernel, vector_kernel
from sample.callee import scaled
from sample.shapes import Span

@kernel
def weigh(values: Vector[np.int64], span: Span):
    return scaled(values[span.high] - values[span.low]) + 1

@vector_kernel
def total(table: Table[np.int32 | np.float64]):
    result = 0
    for row in table:
        for value in row:
            result += value
    return result

class Leg(Record):
    head: np.int32
    cost: float

@kernel
def copied(legs: Vector[Leg]):
    leg = legs[0]
    leg.cost += 0.5
    legs[1] = leg
    return legs[1].cost

@kernel
def mixed(flag: bool, count: int, share: float, out: Vector[np.bool_]):
    out[0] = flag
    if count < 0:
        raise ValueError("a negative count")
    return not flag, count + 1, np.log(share), np.uint64(2**63) + np.uint64(count)
"""
# The sample's library takes the place of patchtour's own, if there is one in the working folder.
PROGRAM = """
import json, sys, warnings
import numpy as np
import patchtour.runtime.kernels as home
home.__path__.insert(0, ".")
from sample.kernels import *

def outcome(code):
    try:
        return eval(code)
    except Exception as error:
        return f"{type(error).__name__}: {error}"

with warnings.catch_warnings(record=True) as said:
    results = [outcome(code) for code in sys.argv[1:]]
source = "library" if "numba" not in sys.modules else "compiled" if said else "cache"
print(json.dumps([source, *results]))
"""
WEIGH = "weigh(np.arange(9), Span(2, 5))"


class Sample:
    def __init__(self, folder):
        self.folder = folder
        self.variables = os.environ | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
        self.variables |= {"PATCHTOUR_BUILD_CACHE": str(folder / "objects")}
        self.variables |= {"PATCHTOUR_CACHE_DIR": str(folder / "cache")}

    def write(self, **modules):
        (self.folder / "sample").mkdir(exist_ok=True)
        for name, text in modules.items():
            (self.folder / "sample" / f"{name}.py").write_text(text)

    def edit(self, module, old, new):
        """Keep the file's size and time, which are all that Numba's own cache looks at."""
        path = self.folder / "sample" / f"{module}.py"
        before = path.stat()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def build(self, **variables):
        command = [sys.executable, "-m", "kernel_build", "--package", "sample", "--into", self.folder]
        return subprocess.run(
            command, cwd=ROOT, env=self.variables | variables, capture_output=True, text=True
        )

    def start(self, *calls, **variables):
        command = [sys.executable, "-c", PROGRAM, *calls]
        return subprocess.Popen(
            command, cwd=self.folder, env=self.variables | variables, stdout=subprocess.PIPE
        )

    def run(self, *calls, **variables):
        """Where the machine code came from, and then the result of each call."""
        return json.loads(self.start(*calls, **variables).communicate()[0])


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    sample = Sample(tmp_path_factory.mktemp("built"))
    sample.write(__init__="", constants=CONSTANTS, callee=CALLEE, shapes=SHAPES, kernels=KERNELS)
    done = sample.build()
    assert (done.returncode, done.stdout.strip()) == (0, "Compiling 4 kernels."), done.stderr
    return sample


@pytest.fixture
def sample(built, tmp_path):
    shutil.copytree(built.folder, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("cache"))
    return Sample(tmp_path)


REFUSED = "TypeError: The kernel sample.kernels.{} has no signature for this call: {}."
VECTOR = "values must be a 1-dimensional array of int64, not "
CALLS = {
    WEIGH: 7,
    "weigh(np.frombuffer(np.arange(9).tobytes(), np.longlong), Span(np.int32(2), 5))": 7,
    "total(np.arange(2000, dtype=np.int32).reshape(2, -1))": 1999000,
    "total(np.full((3, 50), 0.5))": 75.0,
    "total(np.zeros((0, 4)))": 0.0,
    "copied(legs := Leg.zeros(2)), legs['cost'].tolist()": [0.5, [0.5, 0.5]],
    "copied(np.zeros(2))": REFUSED.format(
        "copied", "legs must be a 1-dimensional array of records, not a 1-dimensional array of float64"
    ),
    "mixed(np.True_, 2**62, 1, out := np.zeros(1, bool)), bool(out[0])": [
        [False, 2**62 + 1, 0.0, 2**63 + 2**62],
        True,
    ],
    "mixed(False, -1, 1.0, np.zeros(1, bool))": (
        "KernelError: The kernel sample.kernels.mixed failed. ValueError: a negative count"
    ),
    "weigh(np.arange(9))": REFUSED.format("weigh", "the arguments must be values, span"),
    "weigh(np.arange(9), 3)": REFUSED.format("weigh", "span must be low, high"),
    "weigh(np.arange(9), Span(2.0, 5))": REFUSED.format("weigh", "span.low must be int, not float"),
    "weigh(list(range(9)), Span(2, 5))": REFUSED.format("weigh", f"{VECTOR}list"),
    "weigh(np.arange(18)[::2], Span(2, 5))": REFUSED.format(
        "weigh", "values must be C-contiguous and aligned"
    ),
    "weigh(np.eye(9, dtype=int), Span(2, 5))": REFUSED.format(
        "weigh", f"{VECTOR}a 2-dimensional array of int64"
    ),
    **{
        f"weigh(np.zeros(9, '{dtype}'), Span(2, 5))": REFUSED.format(
            "weigh", f"{VECTOR}a 1-dimensional array of {dtype}"
        )
        for dtype in ("int32", "uint64", "float64", ">i8")
    },
}


@pytest.mark.parametrize(("switch", "source"), [("", "library"), ("numba", "compiled")])
def test_the_library_and_numba_give_the_same_results_and_errors(sample, switch, source):
    used, *results = sample.run(*CALLS, PATCHTOUR_KERNELS=switch)
    assert used == source
    assert dict(zip(CALLS, results, strict=True)) == CALLS


def test_each_copy_of_a_vector_kernel_that_this_processor_can_run_gives_the_same(built):
    entry = "getattr(home._machine_code, f'sample.kernels.total/0/{level}')"
    levels = "range(2, home._machine_code.processor_level() + 1)"
    _, _, totals = built.run(WEIGH, f"[{entry}(np.ones((3, 99), np.int32)) for level in {levels}]")
    assert set(totals) == {297}


@pytest.mark.skipif(not Path("/proc/cpuinfo").exists() or sys.platform != "linux", reason="asks Linux")
def test_the_level_of_the_processor_is_the_one_that_the_system_reports(built):
    flags = set(Path("/proc/cpuinfo").read_text().split())
    expected = 4 if {"avx512vl", "avx512bw"} <= flags else 3 if {"avx2", "bmi2"} <= flags else 2
    assert built.run(WEIGH, "home._machine_code.processor_level()")[2] == expected


def test_a_call_keeps_no_reference_to_its_arguments(built):
    calls = "[weigh(values, Span(2, 5)) for _ in range(50)]"
    count = f"(lambda values: [sys.getrefcount(values), len({calls}), sys.getrefcount(values)])(np.arange(9))"
    before, _, after = built.run(count)[1]
    assert before == after


@pytest.mark.parametrize(
    ("module", "old", "new", "result"),
    [
        ("kernels", ") + 1", ") + 2", 8),
        ("callee", "value * FACTOR", "value + FACTOR", 6),
        ("constants", "2", "3", 10),
        ("shapes", "low: int\n    high: int", "high: int\n    low: int", -5),
    ],
)
def test_after_an_edit_neither_the_library_nor_the_cache_is_stale(sample, module, old, new, result):
    assert sample.run(WEIGH, PATCHTOUR_KERNELS="numba") == ["compiled", 7]
    sample.edit(module, old, new)
    assert sample.run(WEIGH) == ["compiled", result]
    assert sample.run(WEIGH) == ["cache", result]


def test_only_the_kernels_that_an_edit_reaches_are_compiled_again(sample):
    sample.edit("constants", "2", "3")
    assert sample.run("total(np.ones((1, 1)))") == ["library", 1]
    assert sample.build().stdout.strip() == "Compiling 1 kernel."
    assert sample.run(WEIGH) == ["library", 10]


def test_a_frozen_application_has_no_sources_and_uses_the_library(sample):
    subprocess.run([sys.executable, "-m", "compileall", "-qb", sample.folder / "sample"], check=True)
    for path in (sample.folder / "sample").glob("*.py"):
        path.unlink()
    assert sample.run(WEIGH) == ["library", 7]


def test_a_damaged_library_is_done_without(sample):
    (sample.folder / f"{MODULE}{linking.SUFFIX}").write_bytes(b"not a library")
    assert sample.run(WEIGH) == ["compiled", 7]


def test_processes_may_compile_at_once(sample):
    both = [sample.start(WEIGH, PATCHTOUR_KERNELS="numba") for _ in range(2)]
    assert [json.loads(process.communicate()[0])[1] for process in both] == [7, 7]
    assert sample.run(WEIGH, PATCHTOUR_KERNELS="numba") == ["cache", 7]


def test_where_no_cache_can_be_written_each_process_compiles(sample):
    file = str(sample.folder / "sample" / "kernels.py")
    nowhere = dict.fromkeys(
        ["PATCHTOUR_CACHE_DIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"], file
    )
    assert sample.run(WEIGH, PATCHTOUR_KERNELS="numba", **nowhere) == ["compiled", 7]
    assert list(sample.folder.rglob("*.nbc")) == []


def test_for_a_debugger_kernels_run_as_plain_python(sample):
    _, result = sample.run("weigh(np.arange(9), Span(2, 99))", NUMBA_DISABLE_JIT="1")
    assert "IndexError" in result


@pytest.mark.parametrize(
    ("definition", "complaint"),
    [
        ("(values):\n    pass", "faulty.values needs the annotation"),
        ("(size: int):\n    return np.zeros(size)[0]", "The kernel sample.more.faulty cannot be compiled"),
        ("(size: int):\n    print(size)", "neither Python's nor a listed function"),
        ("(values: Vector[np.int64]):\n    return values", "sample.more.faulty cannot be compiled"),
    ],
)
def test_a_kernel_that_breaks_the_rules_fails_the_build(sample, definition, complaint):
    imports = "import numpy as np\nfrom patchtour.runtime.kernels import Vector, kernel\n"
    sample.write(more=f"{imports}@kernel\ndef faulty{definition}\n")
    done = sample.build()
    assert done.returncode == 1
    assert complaint in done.stderr
    assert sample.run(WEIGH) == ["library", 7]


@pytest.mark.skipif(sys.platform != "linux", reason="only here does an empty PATH hide the linker")
def test_without_a_linker_the_one_from_pypi_is_used(sample):
    (sample.folder / f"{MODULE}{linking.SUFFIX}").unlink()
    assert sample.build(PATH="").returncode == 0
    assert sample.run(WEIGH, "mixed(True, 0, 1.0, np.zeros(1, bool))[2]") == ["library", 7, 0.0]


def test_the_hook_asks_for_that_linker_only_where_there_is_none(monkeypatch):
    from kernel_build.hook import KernelHook

    monkeypatch.setattr(linking, "installed_linker", lambda: ["ld"])
    assert KernelHook.dependencies(None) == []
    monkeypatch.setattr(linking, "installed_linker", lambda: None)
    assert KernelHook.dependencies(None) == [linking.ZIG]
    monkeypatch.setattr(linking, "find_spec", lambda _: None)
    with pytest.raises(BuildError, match="no linker"):
        linking.linker()
