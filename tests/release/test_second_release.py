"""Plans and pickles that commit 67a20a5 wrote."""

import json
import pickle
import shlex

import numpy as np
import pytest
from save_with_second_release import FOLDER, PLANS, SHEETS

import patchtour as pt
from patchtour.cli import main

OBJECTS = pickle.loads((FOLDER / "objects.pickle").read_bytes())


def saved(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


@pytest.mark.parametrize("name", PLANS)
def test_its_plans_verify(name, cases, capsys):
    assert saved(name)["format"] == 2
    assert main(["verify", str(cases / PLANS[name].split()[1]), str(FOLDER / f"{name}.json")]) == 0
    assert "certificate proves" in capsys.readouterr().out


@pytest.mark.parametrize("name", [name for name in PLANS if not name.startswith(("unused", "named"))])
def test_the_same_command_gives_the_same_plan(name, cases, monkeypatch, capsys):
    monkeypatch.chdir(cases)
    main([*shlex.split(PLANS[name]), "--json"])
    result = json.loads(capsys.readouterr().out)
    for field in saved(name).keys() - {"format", "options", "fingerprint", "certificate", "seconds"}:
        assert result[field] == saved(name)[field]


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
@pytest.mark.parametrize("name", SHEETS)
def test_a_search_can_begin_from_each_of_its_outputs(name, suffix, cases, monkeypatch, capsys):
    monkeypatch.chdir(cases)
    assert main([*shlex.split(PLANS[name]), "--json", f"--from-plan={FOLDER / name}.{suffix}"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["cost"] == saved(name)["cost"]
    assert "afresh" not in printed.err


@pytest.mark.parametrize("number", range(len(OBJECTS["fresh"])))
def test_its_pickles_load_and_work(number):
    used, solution = OBJECTS["solved"][number]
    for problem in used, OBJECTS["fresh"][number]:
        assert pt.verify(problem, solution)
        again = pt.solve(problem)
        assert (again.status, again.cost) == (solution.status, solution.cost)
        assert np.array_equal(again.order, solution.order)
        assert pt.verify(pickle.loads(pickle.dumps(problem)), again)


def test_its_report_of_progress_loads():
    assert OBJECTS["progress"].gap == 0
