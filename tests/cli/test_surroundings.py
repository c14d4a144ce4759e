"""The command among other programs: logging, closed streams, open files and odd arguments."""

import logging
import os
import subprocess
import sys

import pytest

import patchtour as pt
from patchtour.report import files


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        env=os.environ | environment,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done


def test_verbose_says_what_ran(run):
    assert run("solve colours.csv").err == ""
    said = run("solve colours.csv --verbose").err
    assert "reading colours.csv" in said
    assert "90" in said


def test_the_logger_is_silent_until_it_is_asked(caplog):
    pt.solve(pt.read("colours.csv"))
    assert caplog.records == []
    with caplog.at_level(logging.INFO, "patchtour"):
        pt.solve(pt.read("colours.csv"))
    assert len(caplog.records) > 1


def test_a_negative_number_with_an_exponent(run):
    assert (
        run("solve furnace.csv --initial -1e2 --json").results[0]["cost"]
        == run("solve furnace.csv --initial=-100 --json").results[0]["cost"]
    )


@pytest.mark.skipif(os.name != "posix", reason="it closes a descriptor before the program starts")
def test_a_closed_stderr_loses_no_file(start, folder):
    assert (
        start("solve furnace-as-typed.csv -o plan.csv", stderr=None, preexec_fn=lambda: os.close(2)).wait()
        == 0
    )
    assert (folder / "plan.csv").read_text("utf-8-sig").startswith("Position")


def test_control_characters_do_not_reach_a_csv(run, folder):
    (folder / "odd.csv").write_text("job,start,end\n\x1b[2JA,1,2\nB\x07\x9b,3,4\n", encoding="utf-8")
    run("solve odd.csv -o plan.csv")
    text = (folder / "plan.csv").read_text("utf-8")
    assert "\\x1b[2JA" in text
    assert not set(text) & set("\x1b\x07\x9b")


@pytest.mark.parametrize("name", ["CON", "aux", "Nul.x", "COM1", "lpt9"])
def test_no_plan_is_named_after_a_windows_device(name):
    assert files.safe_stem(name).partition(".")[0].upper() not in {"CON", "AUX", "NUL", "COM1", "LPT9"}


def test_workers_start_with_a_path_object_in_sys_path(monkeypatch, folder):
    monkeypatch.setattr(sys, "path", [*sys.path, folder])
    assert [each.cost for each in pt.solve_many([[[0, 3], [8, 0]]] * 2, workers=2)] == [11, 11]


def test_a_callers_own_highs_keeps_its_threads_option():
    python("""
import highspy, numpy as np, patchtour as pt
from patchtour.algorithms.scheduling.period_flows import PeriodFlows
from patchtour.algorithms.scheduling.tabulated import Tabulated
costs = pt.Changeovers(np.random.default_rng(0).integers(1, 99, (5, 5)), products=np.arange(20) % 5)
week = Tabulated(pt.Workload(costs, np.full(20, 10), deadline=np.repeat([600, 1200], 10))._scaled)
for threads in 3, 3:
    flows = PeriodFlows(week, week.deadline)
    assert list(flows.steps()) and flows.bound > 0
    own = highspy.Highs()
    own.silent()
    own.setOptionValue("threads", threads)
    own.addVar(1, 2)
    assert own.run() == highspy.HighsStatus.kOk
""")
