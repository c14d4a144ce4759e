"""What shows only when the command is a process: its imports, its streams, a terminal and signals."""

import json
import os
import signal
import subprocess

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


def test_a_solve_loads_no_compiler(start):
    for line in "solve colours.csv --method branch-and-cut", "schedule schedule/plant.xlsx":
        assert not imported(start, line) & {"numba", "llvmlite"}


def test_compile_has_nothing_to_do(run):
    assert run("compile") == (
        0,
        "Every method was compiled when patchtour was built. There is nothing to do.\n",
        "",
    )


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
