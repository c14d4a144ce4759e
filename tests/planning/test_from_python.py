"""DataFrames in and out, `plan`, `explain` and `stop`."""

import subprocess
import sys
import threading
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import patchtour as pt

MONDAY = datetime(2027, 1, 4, 6)
ORDERS = {
    "Order": ["A", "B", "C"],
    "Product": ["Nut", "Plain", "Nut"],
    "Run time": [timedelta(hours=2), timedelta(minutes=90), timedelta(hours=15)],
    "Due": [datetime(2027, 1, 4, 9), None, datetime(2027, 1, 5, 12)],
    "Customer": ["North", None, "South"],
}
TABLE = {"From": ["Plain", "Nut"], "Plain": [0, 120], "Nut": [15, 0]}
LINES = {"Line": ["L1"], "Now running": ["Plain"]}


def week(frame):
    return pt.read(
        frame(ORDERS),
        changeovers=frame(TABLE),
        lines=frame(LINES),
        start=MONDAY,
        shifts="Mon-Fri 06:00-22:00",
    )


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_frames_with_datetimes_timedeltas_and_missing_values(frame):
    workload = week(frame)
    assert workload.run.ravel().tolist() == [120, 90, 900]
    assert workload.due.tolist() == [180, np.inf, 1320]
    plan = pt.plan(workload, pt.solve(workload))
    for table in plan.to_pandas(), plan.to_polars():
        assert list(table["Order"]) == ["A", "C", "B"]
        assert table["Start"][0] == datetime(2027, 1, 4, 6, 15)
        assert table["Finish"][1] == datetime(2027, 1, 5, 7, 15)
        assert list(table["Customer"])[:2] == ["North", "South"]


def test_a_pandas_table_may_have_its_products_in_the_index():
    table = pd.DataFrame(TABLE).set_index("From").rename_axis(None)
    assert pt.read(table, jobs=pd.DataFrame(ORDERS), open=True).costs[0].tolist() == [0, 120, 0]


def test_a_fault_in_a_frame_is_named_by_its_row():
    orders = pd.DataFrame(ORDERS | {"Product": ["Nut", "Plane", "Nut"]})
    with pytest.raises(pt.InputError, match=r'row 2.*"Plane"'):
        pt.read(orders, changeovers=pd.DataFrame(TABLE), start=MONDAY)


def test_timedeltas_beside_bare_numbers_are_warned_of():
    table = pt.Changeovers([[0, 30], [30, 0]], cyclic=False)
    with pytest.warns(UserWarning, match="seconds"):
        pt.Workload(table, [timedelta(hours=1)] * 2)


@pytest.mark.parametrize(
    "problem",
    [
        pt.Furnace([1, 5, 3], [4, 2, 6]),
        pt.NoWaitFlowShop([[1, 2], [3, 1], [2, 2]]),
        pt.Changeovers([[0, 1, 2], [3, 0, 4], [5, 6, 0]], names=["a", "b", "c"]),
        pt.Workload(
            pt.Changeovers(np.ones((3, 3)), cyclic=False), [1, 2, 3], lines=[pt.Line("A"), pt.Line("B")]
        ),
    ],
    ids=lambda problem: problem.kind,
)
def test_every_problem_has_a_plan_with_every_output(problem, tmp_path):
    plan = pt.plan(problem, pt.solve(problem))
    assert len(plan.to_pandas()) == len(plan.to_polars()) == 3
    assert "svg" in plan._repr_html_()
    for suffix in "xlsx", "csv", "html", "json":
        plan.write(tmp_path / f"plan.{suffix}")
        assert (tmp_path / f"plan.{suffix}").stat().st_size


def test_a_plan_needs_a_solution_of_its_own_problem():
    with pytest.raises(pt.InputError):
        pt.plan(pt.Furnace([1, 5], [4, 2]), pt.solve(pt.Furnace([1, 5, 3], [4, 2, 6])))


def test_stop_ends_a_search_with_its_best_so_far():
    random = np.random.default_rng(0)
    table = pt.Changeovers(random.integers(1, 99, (150, 150)), cyclic=False)
    workload = pt.Workload(table, random.integers(1, 99, 150), due=random.integers(1, 5000, 150))
    stop = threading.Event()
    solution = pt.solve(workload, time_limit=None, stop=stop, progress=lambda _: stop.set())
    assert solution.status == "feasible"
    assert pt.verify(workload, solution)


DOCUMENTED_USES = """
import threading

import patchtour as pt

week = pt.read("orders.csv", changeovers="table.csv", lines=2, start="2027-01-04", shifts="Mon-Fri 6-22")
solution = pt.solve(week, stop=threading.Event())
plan = pt.plan(week, solution)
plan.write("plan.xlsx")
plan.to_pandas()
runs: int = len(week.run)
ignored: tuple[str, ...] = week.reading.ignored
reasons: list[str] = [late.reason for late in pt.explain(week, solution).late]
table = pt.read("table.csv")
accepted: bool = pt.verify(table, pt.solve(table)).accepted
lines = [pt.Line("L1", start=5, breaks=[(10, 20)], frozen=[0], clean_every=50, clean_time=5)]
pt.solve(pt.Workload(pt.Changeovers([[0, 1], [1, 0]], cyclic=False), [3, 4], lines=lines, crew=1))
pt.solve(pt.Furnace([1, 2], [3, 4], heating=2))
pt.read("table.csv", kind="changeovers").cost([0, 1])
"""


def test_the_documented_uses_pass_a_strict_type_check(tmp_path):
    (tmp_path / "uses.py").write_text(DOCUMENTED_USES)
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", str(tmp_path / "uses.py")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
