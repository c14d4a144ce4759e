"""Orders, rules and earlier plans on the command line."""

import csv

import numpy as np
import openpyxl
import pytest

RULES = "solve rules/orders.csv --catalogue rules/products.csv --rules rules/rules.csv --open"


@pytest.fixture
def many(folder):
    colours = np.random.default_rng(0).choice(["White", "Red", "Black"], 30_000)
    (folder / "many.csv").write_text("Order,Colour\n" + "".join(f"A{k},{c}\n" for k, c in enumerate(colours)))
    return "solve misread/paint.csv --jobs many.csv --open"


def test_each_changeover_says_what_changes(run, folder):
    outcome = run(f"{RULES} -o plan.csv -o plan.html -o plan.xlsx -o plan.json")
    assert "Total changeover: 125 minutes" in outcome.out
    assert "against 490 as listed" in outcome.out
    assert "Input: orders.csv, rules.csv, products.csv" in outcome.out
    for row in csv.DictReader((folder / "plan.csv").read_text().splitlines()):
        parts = [part.rpartition("(")[2].rstrip(")") for part in row["What changes"].split("; ") if part]
        assert sum(map(float, parts)) == float(row["Changeover"])
    facts = dict(openpyxl.load_workbook(folder / "plan.xlsx")["Summary"].values)
    costs = {
        name.removeprefix("Cost of "): cost for name, cost in facts.items() if name.startswith("Cost of")
    }
    assert sum(costs.values()) == 125
    assert f"{max(costs, key=costs.get)} costs the most" in (folder / "plan.html").read_text("utf-8")
    assert run("verify rules/orders.csv plan.json").status == 0


def test_a_long_plan_is_shown_by_campaign(run, folder, many):
    outcome = run(f"{many} -o plan.html -o plan.json")
    assert "30,000 orders of 3 products" in outcome.out
    assert len(outcome.out.splitlines()) < 16
    assert "<h2>Campaigns</h2>" in (folder / "plan.html").read_text("utf-8")
    assert run("verify misread/paint.csv plan.json").status == 0


def test_campaigns_have_a_sheet(run, folder):
    run(f"{RULES} -o plan.xlsx")
    header, *rows = openpyxl.load_workbook(folder / "plan.xlsx")["Campaigns"].values
    assert sum(row[header.index("Orders")] for row in rows) == 8
    assert rows[-1][header.index("Total")] == 125


def test_the_product_now_on_the_line(run):
    line = "solve misread/paint.csv --jobs misread/numbered-orders.csv --json"
    assert run(f"{line} --now White").results[0]["cost"] == 60
    assert run(f"{line} --now Black").results[0]["cost"] > 60
    assert "Did you mean" in run(f"{line} --now Whit").err


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_yesterdays_plan_in_any_form(run, folder, suffix):
    first = run(f"{RULES} -o old.{suffix} --json").results[0]
    assert run(f"{RULES} --from-plan old.{suffix} --time-limit 0 --json").results[0]["cost"] == first["cost"]
    orders = folder / "rules" / "orders.csv"
    orders.write_text(orders.read_text().replace("B-203", "B-999"))
    assert "7 jobs kept and 1 new" in run(f"{RULES} --from-plan old.{suffix} --output-dir plans").err
    assert (folder / "plans" / "orders.json").exists()


def test_a_gap_stops_the_search(run, hard):
    assert run(f"solve {hard} --gap 30% --json").results[0]["status"] == "feasible"


@pytest.mark.parametrize(
    ("file", "row", "words"),
    [
        ("rules.csv", "Shape,*,*,5", ["rules.csv, line", "Shape"]),
        ("rules.csv", "Allergen,*,higher,5", ["rules.csv, line", "needs numbers"]),
        ("coil-rules.csv", "Hardness,*,lower,5,-1", ["coil-rules.csv, line", "negative"]),
        ("orders.csv", "B-300,Walnut,5", ["orders.csv, line 10", "Walnut"]),
    ],
)
def test_a_fault_names_its_row(run, folder, file, row, words):
    path = folder / "rules" / file
    path.write_text(f"{path.read_text().rstrip()}\n{row}\n")
    outcome = run("solve misread/coils.csv --rules rules/coil-rules.csv" if "coil" in file else RULES)
    assert outcome.status == 2
    assert all(word in outcome.err for word in words), outcome.err
