"""What shows only when the command is a process: its imports, its streams, a terminal and signals."""

import json
import os
import signal
import subprocess
import sys

import pytest

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")


def imported(start, line):
    process = start(line, python=["-X", "importtime"])
    _, err = process.communicate()
    assert process.returncode == 0
    return {row.rpartition("|")[2].strip().partition(".")[0] for row in err.splitlines()}


def test_help_and_verify_load_no_compiler_and_a_solve_loads_no_writer(run, start):
    run("solve colours.csv -o plan.json")
    for line in "solve --help", "verify colours.csv plan.json":
        modules = imported(start, line)
        assert "patchtour" in modules
        assert not modules & {"numba", "llvmlite", "highspy"}
    assert not imported(start, "solve furnace.csv") & {
        "rich",
        "jinja2",
        "xlsxwriter",
        "distributed",
        "highspy",
    }


def test_only_the_first_run_says_that_it_is_compiling(start, folder):
    fresh = {**os.environ, "PATCHTOUR_CACHE_DIR": str(folder / "cache"), "NUMBA_DISABLE_JIT": "0"}
    first, second = (start("solve colours.csv --method patch", env=fresh).communicate()[1] for _ in range(2))
    assert first.count("Compiling") == 1
    assert "Compiling" not in second


def test_compile_fills_the_cache_for_every_kernel():
    """It runs on the tests' own cache, which is mostly full already."""
    done = subprocess.run([sys.executable, "-c", AFTER_COMPILE], capture_output=True, text=True, check=True)
    assert "4 of 4: schedules" in done.stdout
    assert done.stdout.splitlines()[-1] == "[]"


AFTER_COMPILE = """
import importlib, pkgutil, patchtour.algorithms as algorithms
from patchtour.cli import main
from patchtour.runtime.kernel import _Cache
main(["compile"])
names = [found.name for found in pkgutil.walk_packages(algorithms.__path__, "patchtour.algorithms.")]
kernels = [each for name in names for each in vars(importlib.import_module(name)).values()]
print([each for each in kernels if isinstance(getattr(each, "_cache", 0), _Cache) and not each.signatures])
"""


def test_standard_input_is_read_and_a_narrow_encoding_does_not_fail(start, folder):
    process = start(
        "solve -", stdin=subprocess.PIPE, text=False, env={**os.environ, "PYTHONIOENCODING": "ascii"}
    )
    out, _ = process.communicate((folder / "colours.csv").read_bytes())
    assert process.returncode == 0
    assert rb"Gr\xfcn" in out


def test_a_file_piped_in_is_not_overwritten(start, folder):
    with open("furnace.csv") as file:
        process = start("solve - -o furnace.csv", stdin=file)
    assert "never overwritten" in process.communicate()[1]


@posix
def test_files_are_written_even_if_the_reader_has_left(start, folder):
    process = start("solve furnace.csv -o plan.csv")
    process.stdout.close()
    assert "Error" not in process.stderr.read()
    assert process.wait() == 141
    assert (folder / "plan.csv").exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_under_standard_output_is_reported(start):
    with open("/dev/full", "w") as full:
        process = start("solve furnace.csv", stdout=full)
    assert process.communicate()[1] == "error: The output cannot be written. No space left on device.\n"
    assert process.returncode == 2


@posix
def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_order_so_far(run, start, hard):
    screen, terminal = os.openpty()
    process = start(
        f"solve {hard} --json -o plan.json",
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
    )
    os.close(terminal)
    shown = b""
    while b"gap" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate()[0])
    os.close(screen)
    assert b"best" in shown
    assert b"bound" in shown
    assert (process.returncode, result["status"], len(result["order"])) == (130, "feasible", 700)
    assert run(f"verify {hard} plan.json").status == 0
