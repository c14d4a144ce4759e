"""`patchtour verify` accepts what `solve` saved, and nothing that was tampered with."""

import json
import shutil
from pathlib import Path

import pytest

import patchtour as pt

INPUTS = ["furnace.csv", "colours.csv", "examples/flowshop.csv"]
JUNK = [None, True, -1, 0.5, 10**30, "", "x\0", [], [[]], [None], [10**30], {}, {"kind": []}]


def saved(run, line):
    assert run(f"solve {line} -o plan.json").status == 0
    return json.loads(Path("plan.json").read_text())


def verdict(run, file, plan):
    Path("forged.json").write_text(plan if isinstance(plan, str) else json.dumps(plan))
    outcome = run(f"verify {file} forged.json")
    assert outcome.out.startswith("Rejected") == (outcome.status == 1)
    return outcome.status


@pytest.mark.parametrize("file", INPUTS)
def test_false_claims_are_rejected(run, file):
    plan, problem = saved(run, file), pt.read(file)
    order, worse = plan["order"], problem.cost(range(len(problem)))
    assert verdict(run, file, plan) == 0
    assert worse > plan["cost"]
    for change in [
        {"order": problem.names},
        {"order": problem.names, "cost": worse},
        {"order": problem.names, "cost": worse, "lower_bound": worse},
        {"cost": plan["cost"] - 1},
        {"cost": plan["cost"] - 1, "lower_bound": plan["cost"] - 1},
        {"lower_bound": plan["cost"] + 1},
        {"order": order[:-1]},
        {"order": [*order[:-1], order[0]]},
        {"order": [*order[:-1], "nobody"]},
        {"order": None},
        {"certificate": None},
        {"status": "infeasible", "order": None, "cost": None, "lower_bound": None},
        {"status": "perfect"},
        {"options": {**plan["options"], "last": order[1]}},
        {"options": {"colour": "red"}},
        {"format": 4},
    ]:
        assert verdict(run, file, plan | change) == 1, change


@pytest.mark.parametrize("file", INPUTS[:2])
def test_a_truncated_or_malformed_plan_is_rejected(run, file):
    plan = saved(run, file)
    text = json.dumps(plan)
    for broken in *(text[:cut] for cut in range(0, len(text), len(text) // 12)), "[" * 100_000, "[]", "1":
        assert verdict(run, file, broken) == 1
    for field in plan.keys() - {"name", "ignored", "warnings"}:
        assert verdict(run, file, {key: plan[key] for key in plan if key != field}) == 1, field
    for field in "format", "status", "cost", "order", "fingerprint", "certificate":
        for junk in *JUNK, float("nan"):
            assert verdict(run, file, plan | {field: junk}) == 1, (field, junk)


def test_no_option_in_a_plan_can_crash_the_command(run):
    plan = saved(run, "furnace.csv")
    for option in "heating", "initial", "open", "first", "columns", "rates", "jobs", "encoding", "path":
        for junk in JUNK[2:]:
            allowed = (0, 1) if (option, junk) == ("encoding", "") else (1, 2)
            assert verdict(run, "furnace.csv", plan | {"options": {option: junk}}) in allowed, (option, junk)


def test_a_changed_input_is_rejected_and_a_respelled_one_is_not(run, folder):
    saved(run, "colours.csv")
    assert run("verify colours-excel-de.csv plan.json").status == 0
    saved(run, "furnace.csv --heating 3")
    assert run("verify furnace-as-typed.csv plan.json").status == 0
    assert run("verify colours.csv plan.json").status == 1
    (folder / "furnace.csv").write_text((folder / "furnace.csv").read_text().replace("850", "851"))
    assert "other jobs, costs or options" in run("verify furnace.csv plan.json").out


def test_the_options_that_a_plan_brings_are_shown(run):
    saved(run, "furnace.csv --heating 3 --initial 20 --last G-4")
    assert (
        "heating 3 and cooling 1 per degree, starting from 20°, G-4 last"
        in run("verify furnace.csv plan.json").out
    )


def test_a_missing_file_is_bad_input_and_not_a_rejection(run):
    saved(run, "furnace.csv")
    assert run("verify furnace.csv missing.json").status == 2
    assert run("verify missing.csv plan.json").status == 2


def test_a_plan_moves_with_its_orders_or_is_told_where_they_went(run, folder):
    (folder / "examples/plans").mkdir()
    run("solve examples/paint-changeovers.csv --jobs examples/paint-orders.csv -o examples/plans/week.json")
    shutil.move("examples", "archive")
    line = "verify archive/paint-changeovers.csv archive/plans/week.json"
    assert run(line).status == 0
    shutil.move("archive/paint-orders.csv", "elsewhere.csv")
    lost = run(line)
    assert lost.status == 2
    assert "--jobs" in lost.err
    assert run(f"{line} --jobs elsewhere.csv").status == 0
