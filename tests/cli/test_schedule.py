"""`patchtour schedule`: known answers, the text, and the files that it writes."""

import csv
import json
from datetime import datetime

import openpyxl
import pytest

PAINT = "--changeovers schedule/paint.csv"
DATES = 'orders-dates.csv --start "2027-01-07 06:00" --shifts "Mon-Fri 06:00-14:00"'


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("orders.csv", {"lateness": 0, "changeover": 90}),
        ("orders.csv --due none", {"changeover": 60}),
        ("orders.csv --now Yellow", {"lateness": 0, "changeover": 200}),
        ("orders.csv --now White", {"lateness": 0, "changeover": 180}),
        ("orders-tight.csv", {"lateness": 700, "changeover": 240, "bound": 700}),
        ("orders-tight.csv --price 0.1", {"cost": 211}),
        (DATES, {"lateness": 0, "changeover": 140}),
        ("orders-after.csv", {"changeover": 120}),
        ("orders-tight.csv --lines 2", {"lateness": 0, "changeover": 80}),
        ("orders-lines.csv", {"lateness": 245, "changeover": 140}),
        ("orders-lines.csv --objective makespan", {"makespan": 1000, "changeover": 60}),
        ("plant.xlsx", {"lateness": 72.5, "changeover": 160}),
    ],
)
def test_known_answers_are_proven_and_verify(run, given, expected):
    (result,) = run(f"schedule schedule/{given} {PAINT * ('plant' not in given)} --json -o plan.json").results
    assert result == result | expected | {"status": "optimal"}
    assert [job for line in result["lines"] for job in line["jobs"]] == result["order"]
    assert "Accepted as optimal" in run(f"verify schedule/{given.split()[0]} plan.json").out


def test_the_text_leads_with_lateness_the_saving_and_the_proof(run):
    lead = " ".join(run(f"schedule schedule/orders.csv {PAINT}").out.partition("#")[0].split())
    assert "Every order is on time. Total changeover: 90 minutes" in lead
    assert "against 2,300 and 340 as listed. Proven optimal" in lead
    late = " ".join(run("schedule schedule/plant.xlsx").out.split())
    assert (
        "2 of 7 orders are late: Order Product Line Due Finish Late by Weight A-101 Black Mixer 1 480 550.0 "
        "70.0" in late
    )


def test_a_conflict_names_a_few_orders(run):
    outcome = run(f"schedule schedule/orders-tight.csv {PAINT} --deadline Due -o plan.json -o plan.html")
    assert outcome.status == 1
    assert "The deadlines of A-101, A-102, A-106 cannot all be met" in " ".join(outcome.out.split())
    assert "Accepted as infeasible" in run("verify schedule/orders-tight.csv plan.json").out


def test_a_loop_names_its_orders(run):
    outcome = run(f"schedule schedule/orders-loop.csv {PAINT}")
    assert outcome.status == 2
    assert '"A-101" after "A-104" after "A-103" after "A-101"' in outcome.err


def test_nothing_starts_or_ends_outside_the_shifts(run, folder):
    run(f"schedule schedule/{DATES} {PAINT} -o plan.csv")
    with (folder / "plan.csv").open() as file:
        moments = [
            datetime.fromisoformat(row[key])
            for row in csv.DictReader(file, delimiter=";")
            for key in ("Start", "Finish")
        ]
    assert len(moments) == 14
    assert moments == sorted(moments)
    assert all(each.day in (7, 8, 11, 12) and "06:00" <= f"{each:%H:%M}" <= "14:00" for each in moments)


def test_the_workbook_has_a_sheet_for_each_line_and_their_loads(run, folder):
    (result,) = run("schedule schedule/plant.xlsx --json -o plan.xlsx").results
    book = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "plan.xlsx")}
    assert list(book) == ["Plan", "Summary", "Load", "Mixer 1", "Mixer 2"]
    assert book["Plan"][0][-6:] == ("Weight", "Line", "Start", "Finish", "Changeover", "Lateness")
    assert [[row[4] for row in book[line["name"]] if row[1] == "Run"] for line in result["lines"]] == [
        line["jobs"] for line in result["lines"]
    ]
    assert book["Load"][1:] == [("Mixer 1", 3, 900, 40, 5, 99), ("Mixer 2", 4, 825, 120, 0, 100)]


def test_lines_with_awkward_names_get_sheets(run, folder):
    (folder / "lines.csv").write_text("Line\nPlan\n=A/B*\n=A?B[\nspare\n")
    assert run(f"schedule schedule/orders.csv {PAINT} --lines lines.csv -o plan.xlsx").status == 0
    assert openpyxl.load_workbook(folder / "plan.xlsx").sheetnames[3:] == [
        "Plan (2)",
        "=A-B-",
        "=A-B- (2)",
        "spare",
    ]


@pytest.mark.parametrize("kind", ["json", "xlsx", "csv"])
def test_any_output_is_a_plan_to_start_from(run, kind):
    (first,) = run(f"schedule schedule/plant.xlsx --json -o plan.{kind}").results
    (again,) = run(f"schedule schedule/plant.xlsx --json --from-plan plan.{kind} --time-limit 0").results
    assert (again["method"], again["lines"]) == ("from-plan", first["lines"])


@pytest.mark.parametrize(
    "forge",
    [
        lambda plan: plan.update(lateness=0, bound=0),
        lambda plan: plan["lines"][0]["jobs"].reverse(),
        lambda plan: plan["lines"].reverse(),
        lambda plan: plan["lines"][0]["jobs"].pop(),
        lambda plan: plan.update(lines=None),
        lambda plan: plan.update(lines=[1]),
        lambda plan: plan.update(makespan="soon"),
        lambda plan: plan["options"].update(due="none"),
    ],
)
def test_a_changed_plan_is_rejected(run, folder, forge):
    run("schedule schedule/plant.xlsx -o plan.json")
    forge(plan := json.loads((folder / "plan.json").read_text()))
    (folder / "plan.json").write_text(json.dumps(plan))
    outcome = run("verify schedule/plant.xlsx plan.json")
    assert (outcome.status, outcome.out[:8]) == (1, "Rejected")


def test_a_batch_runs_on_workers_and_is_not_repeated(run):
    line = f"schedule schedule/orders.csv schedule/orders-lines.csv {PAINT} --workers 2 --output-dir plans"
    assert "optimal, lateness 245, changeover 140" in run(line).out
    assert run(line).out.count("skipped: the saved plan verifies") == 2


def test_solve_says_that_it_ignores_due_dates(run):
    outcome = run("solve schedule/paint.csv --jobs schedule/orders.csv --open --json")
    assert outcome.results[0]["cost"] == 60
    assert 'column "Due" are ignored. `patchtour schedule`' in outcome.err
