"""The week as it runs: statuses, downtime, cleans, a crew, the planner's own plan and the reasons."""

import re
import shlex
from datetime import datetime

import openpyxl
import pytest

TABLE = "--changeovers co.csv"
WEEK = '--start "2027-01-04 06:00" --shifts "Mon-Fri 06:00-22:00"'


@pytest.fixture(autouse=True)
def here(folder, monkeypatch):
    monkeypatch.chdir(folder / "week")
    return folder / "week"


@pytest.fixture
def planned(run):
    def planned(line, status=0):
        outcome = run(f"schedule {line} --json")
        assert outcome.status == status, outcome.err
        return outcome.results[0]

    return planned


def sequences(result):
    return {line["name"]: line["jobs"] for line in result["lines"]}


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("monday.xlsx", {"lateness": 35, "cost": 150}),
        ('monday.xlsx --overtime "L2,2027-01-04 14:00,2027-01-04 18:00"', {"lateness": 0, "cost": 120}),
        (
            f'breakdown.csv {TABLE} {WEEK} --now Nut --down "*,2027-01-04 11:00,2027-01-04 17:00"',
            {"lateness": 0, "cost": 135},
        ),
        (f"truck.csv {TABLE} {WEEK}", {"lateness": 30, "cost": 0}),
        (f"truck.csv {TABLE} {WEEK} --lateness clock", {"lateness": 2790, "cost": 0}),
        (f"soak.csv {TABLE} {WEEK} --objective makespan", {"makespan": 1440}),
        (
            f"long-runs.csv {TABLE} --lines clean-lines.csv --objective makespan",
            {"makespan": 990, "cost": 90},
        ),
        (f"pair.csv {TABLE} --lines pair-lines.csv --objective makespan --crew 1", {"makespan": 240}),
        (f"pair.csv {TABLE} --lines pair-lines.csv --objective makespan", {"makespan": 150}),
        (f'two.csv {TABLE} --lines cost-lines.csv --line-cost "Cost per hour"', {"cost": 45}),
        (f'classes.csv {TABLE} --priority "A=10,C=1"', {"lateness": 220, "cost": 120}),
    ],
)
def test_the_right_answer_is_proven_and_its_saved_plan_verifies(run, planned, line, expected):
    result = planned(f"{line} -o plan.json -o plan.html -o plan.xlsx -o plan.csv")
    assert result["status"] == "optimal"
    assert {name: result[name] for name in expected} == expected
    assert run(f"verify {line.split()[0]} plan.json").status == 0
    for saved in "plan.json", "plan.xlsx", "plan.csv":
        again = planned(f"{line} --as-is {saved}")
        assert (again["broken"], again["lateness"], again["cost"]) == ([], result["lateness"], result["cost"])


def test_monday_keeps_what_is_under_way_and_the_lines_hours(planned, here):
    result = planned("monday.xlsx -o plan.xlsx")
    assert "W1" not in result["order"]
    assert [jobs[0] for jobs in sequences(result).values()] == ["W2", "W3"]
    title, header, *rows = openpyxl.load_workbook(here / "plan.xlsx")["L1"].values
    assert "L1" in title[0]
    assert "04 Jan" in title[0]
    rows = [dict(zip(header, row, strict=True)) for row in rows]
    (down,) = [row for row in rows if row["Start"] == datetime(2027, 1, 4, 11)]
    assert down["Finish"] == datetime(2027, 1, 4, 17)
    assert sum(row["Activity"].startswith("Changeover") for row in rows) == 2


def test_a_due_time_is_shown_as_it_was_written(run):
    assert "Sat 09 Jan 08:00 Mon 11 Jan 06:30 30 min 46 h 30 min" in " ".join(
        run(f"schedule truck.csv {TABLE} {WEEK}").out.split()
    )


def test_the_planners_own_plan_is_timed_and_compared(planned):
    own = planned("monday.xlsx --as-is hand-plan.csv")
    assert (own["status"], own["lateness"], own["cost"], own["broken"]) == ("feasible", 440, 360, [])
    better = planned("monday.xlsx --from-plan hand-plan.csv")
    assert (better["lateness"], better["cost"]) == (35, 150)
    assert better["given"] == {"lateness": 440, "changeover": 360}
    assert sorted(better["moved"]) == ["W5", "W8"]


def test_a_plan_that_is_no_better_never_replaces_the_given_one(planned, here):
    (here / "same.csv").write_text("Order,Product,Minutes\nA,Plain,10\nB,Plain,20\nC,Plain,30\n")
    (here / "own.csv").write_text("Order\nB\nC\nA\n")
    result = planned(f"same.csv {TABLE} --from-plan own.csv")
    assert (result["order"], result["moved"]) == (["B", "C", "A"], [])


def test_the_rules_that_a_plan_breaks_are_listed(planned, here):
    (here / "own.csv").write_text("Line,Order\nL1,W4\nL1,W2\nL2,W3\nL2,W5\nL2,W5\nL2,W6\nL2,W7\n")
    broken = " ".join(planned("monday.xlsx --as-is own.csv", status=1)["broken"])
    assert all(name in broken for name in ('"W2"', '"W5" more than once', 'leaves out order "W8"'))


def test_what_starts_before_a_moment_can_be_frozen(planned):
    result = planned('monday.xlsx --from-plan hand-plan.csv --freeze-until "2027-01-04 12:00"')
    assert [jobs[:2] for jobs in sequences(result).values()] == [["W2", "W4"], ["W3", "W7"]]


def test_each_late_order_has_a_reason_and_each_remedy_does_what_it_says(planned):
    result = planned("monday.xlsx --explain")
    ((name, by, reason),) = [(late["name"], late["by"], late["reason"]) for late in result["late"]]
    assert (name, by) == ("W5", 35)
    assert "cannot all be on time" in reason
    assert min(remedy["lateness"] for remedy in result["remedies"]) == 0
    for remedy in result["remedies"]:
        assert planned(f"monday.xlsx {shlex.join(remedy['options'])}")["lateness"] <= remedy["lateness"]


def test_an_order_that_is_late_even_if_it_goes_first(planned, here):
    (here / "late.csv").write_text("Order,Product,Minutes,Release,Due\nA,Plain,60,100,120\nB,Nut,10,0,900\n")
    (late,) = planned(f"late.csv {TABLE} --explain")["late"]
    assert "even if it goes first" in late["reason"]
    assert "160" in late["reason"]


def test_infeasible_says_by_how_much_a_deadline_is_missed(run, here):
    (here / "hard.csv").write_text("Order,Product,Minutes,Must finish by\nA,Plain,60,70\nB,Plain,60,75\n")
    outcome = run(f"schedule hard.csv {TABLE}")
    assert outcome.status == 1
    assert "45 min" in outcome.out


ORDERS = "Order,Product,Minutes,Line,Status\n"


@pytest.mark.parametrize(
    ("orders", "lines", "options", "named"),
    [
        ("A,Nut,60,N,Frozen\nB,Plain,60,,", "Line,Can make\nN,Plain\nS,", "", 'line 2.*"A"'),
        ("A,Nut,60,N,Running\nB,Plain,60,N,Running", "Line\nN\nS", "", 'line 3.*"B"'),
        ("A,Nut,60,,Running\nB,Plain,60,,", "Line\nN\nS", "", 'line 2.*"A"'),
        ("A,Nut,60,,Soon\nB,Plain,60,,Done", "Line\nN\nS", "", 'line 2, column "Status"'),
        ("A,Nut,60,,", "Line\nN", f'{WEEK} --down "N,2027-01-04 12:00,2027-01-04 11:00"', "--down.*before"),
        ("A,Nut,60,,", "Line\nN", f'{WEEK} --down "M,2027-01-04 10:00,2027-01-04 11:00"', '--down.*"M"'),
        ("A,Nut,1000,,", "Line\nN", f"{WEEK} --no-pause", 'line 2.*"A".*shift'),
        ("A,Nut,500,,", "Line,Clean every,Clean time\nN,400,30", "", 'line 2.*"A".*clean'),
    ],
)
def test_a_contradiction_names_the_cell_or_the_order(run, here, orders, lines, options, named):
    (here / "orders.csv").write_text(f"{ORDERS}{orders}\n")
    (here / "lines.csv").write_text(f"{lines}\n")
    outcome = run(f"schedule orders.csv {TABLE} --lines lines.csv {options}")
    assert outcome.status == 2
    assert re.search(named, outcome.err), outcome.err
