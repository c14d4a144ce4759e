"""Plans that released versions saved, which every later version must accept. `save_plans.py` made them."""

import json
from pathlib import Path

import pytest

import patchtour as pt
from patchtour.cli import main
from patchtour.model.certificates import KINDS

PLANS = sorted(Path(__file__).with_name("plans").glob("*.json"))
each_plan = pytest.mark.parametrize("path", PLANS, ids=lambda path: path.stem)


def verify(path, plan):
    return main(["verify", str(path.with_suffix(".csv")), str(plan)])


def test_there_is_a_plan_with_each_kind_of_certificate_and_each_status():
    plans = {path.stem: json.loads(path.read_text()) for path in PLANS}
    assert all(name.startswith(plan["certificate"]["kind"]) for name, plan in plans.items())
    assert {plan["certificate"]["kind"] for plan in plans.values()} == set(KINDS)
    assert {plan["status"] for plan in plans.values()} == {"optimal", "feasible", "infeasible"}


@each_plan
def test_a_saved_plan_is_accepted_on_its_certificate(path, capsys):
    assert verify(path, path) == 0
    assert "certificate proves" in capsys.readouterr().out


@each_plan
def test_the_same_plan_is_rejected_once_it_claims_more(path, tmp_path):
    plan = json.loads(path.read_text())
    if plan["status"] == "feasible":
        plan |= {"status": "optimal", "lower_bound": plan["cost"]}
    elif plan["status"] == "infeasible":
        plan["certificate"] = {"kind": "bottleneck", "exponent": 0, "nodes": [0]}
    else:
        plan |= {"status": "infeasible", "cost": None, "order": None, "lower_bound": None}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    assert verify(path, tmp_path / "plan.json") == 1


@each_plan
def test_solving_again_agrees_with_the_saved_plan(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    plan = json.loads(path.read_text())
    solution = pt.solve(pt.read(path.with_suffix(".csv"), **plan["options"]))
    if plan["status"] == "feasible":
        assert plan["lower_bound"] <= solution.cost <= plan["cost"]
    else:
        assert solution.status == plan["status"]
        assert (solution.cost or 0) == pytest.approx(plan["cost"] or 0, rel=1e-9)
