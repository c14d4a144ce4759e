"""Plans and pickles that version 1.0.0 wrote."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from save_with_first_release import PLANS

import patchtour as pt
from patchtour.cli import main
from patchtour.report.text import terminal

FOLDER = Path(__file__).with_name("first_release")


@pytest.mark.parametrize("name", PLANS)
def test_its_plans_verify_even_where_the_input_now_reads_otherwise(name, cases):
    assert json.loads((FOLDER / f"{name}.json").read_text())["format"] == 1
    assert main(["verify", str(cases / PLANS[name].split()[0]), str(FOLDER / f"{name}.json")]) == 0


def test_its_pickles_load_and_work():
    solved, verdict, analysis = pickle.loads((FOLDER / "objects.pickle").read_bytes())
    for problem, solution in solved:
        assert pt.verify(problem, solution)
        assert pt.solve(problem, from_plan=solution).cost == pytest.approx(solution.cost)
        assert terminal.plan_lines(pt.plan(problem, solution))
    assert verdict.reason == pt.verify(*solved[0]).reason
    assert analysis.verdict == pt.theory.analyze(np.arange(16).reshape(4, 4) ** 2 % 7).verdict
