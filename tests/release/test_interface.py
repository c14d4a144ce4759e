"""The public interface. It may grow, but whatever is listed here must keep working."""

import dataclasses
import inspect
import re
import subprocess
import sys
from operator import attrgetter

import pytest

import patchtour as pt
from patchtour.cli import main
from patchtour.io.options import DECLARED, Options
from patchtour.model.solution import METHODS

ROUTE = "cyclic=True, first=None, last=None, names=None"
SIGNATURES = {
    "Changeovers": f"costs, *, {ROUTE}, initial=None",
    "Furnace": f"start, end, *, heating=1, cooling=1, initial=None, final=None, {ROUTE}",
    "NoWaitFlowShop": "times, *, first=None, last=None, names=None",
    "Workload": "changeovers, run, *, release=None, due=None, weight=1, deadline=None, precedences=(), "
    "times=None, objective='lateness', price=None, lines=None, pausable=True, crew=None, run_cost=None",
    "Line": "name=None, *, start=0, breaks=(), frozen=(), clean_every=None, clean_time=0, clean_cost=None, "
    "since_clean=0",
    "Rates": "edges, values",
    "Changeovers.cost": "self, order",
    "read": "path, **options",
    "solve": "problem, *, time_limit=60, method='auto', seed=0, threads=None, progress=None",
    "solve_many": "problems, *, executor=None, workers=1, time_limit=60, method='auto', seed=0, threads=None",
    "verify": "problem, solution",
    "plan": "problem, solution",
    "explain": "workload, solution, *, time_limit=10",
    "theory.analyze": "costs, assignment=None, *, time_limit=60",
    "theory.density": "costs, assignment=None",
    "theory.gg_scheme": "costs, assignment, *, time_limit=60",
    "theory.intersection_graph": "permutation",
    "theory.is_dense": "permutation",
    "theory.is_pyramidal": "permutation",
    "theory.patch_cost": "costs, patches, assignment=None",
    "theory.patched": "assignment, patches",
    "theory.patching_graph": "assignment",
    "theory.product": "first, *others",
    "theory.pyramidal_tour": "costs",
    "theory.rectangle_sum": "costs, rows, columns, assignment=None",
    "theory.spanning_tree": "assignment, order",
    "theory.subtours": "permutation",
}
FIELDS = {
    "Progress": "cost lower_bound method seconds",
    "Solution": "order cost lower_bound gap status method seconds certificate names",
    "Schedule": "orders start finish lateness makespan changeover bound cleaned changeover_start",
    "Verdict": "accepted reason",
    "theory.Analysis": "verdict reason conditions counterexample assignment density scheme reordering",
    "theory.Condition": "statement holds witness",
    "theory.Counterexample": "costs assignment order cost scheme",
    "theory.SchemeTour": "order cost patches finished",
    "theory.Tour": "order cost",
}
VALUES = {"Status": "optimal feasible infeasible unknown", "theory.Validity": "valid invalid undecided"}
READING = """kind heating cooling rates initial final open first last sheet columns instance jobs jobs_sheet
    by blank labels rows decimal separator encoding"""
FLAGS = {
    "solve": f"{READING} time_limit method seed threads json output workers scheduler output_dir also",
    "verify": "jobs rates",
    "analyze": "assignment time_limit json output sheet",
}


def test_every_public_name_is_pinned_and_no_other():
    pinned = {*SIGNATURES, *FIELDS, *VALUES, "InputError", "Plan", "theory"} - {"Changeovers.cost"}
    assert {*pt.__all__, *(f"theory.{name}" for name in pt.theory.__all__)} == pinned
    assert issubclass(pt.InputError, ValueError)
    assert not hasattr(pt, "Cycle")


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    parameters = inspect.signature(attrgetter(name)(pt)).parameters.values()
    released = re.findall(r"(\w+)(?:=[^,]+)?", SIGNATURES[name])
    kept = [each.replace(annotation=each.empty) for each in parameters if each.name in released]
    assert str(inspect.Signature(kept)) == f"({SIGNATURES[name]})"
    added = [each for each in parameters if each.name not in released]
    assert all(each.kind == each.KEYWORD_ONLY and each.default is not each.empty for each in added)


@pytest.mark.parametrize("name", FIELDS)
def test_fields_of_results(name):
    assert {field.name for field in dataclasses.fields(attrgetter(name)(pt))} >= set(FIELDS[name].split())


@pytest.mark.parametrize("name", VALUES)
def test_enumerations_are_text(name):
    assert list(attrgetter(name)(pt)) == VALUES[name].split()


def test_names_of_methods_conditions_and_reading_options():
    numerals = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]
    theorems = {f"4.{numeral}" for numeral in numerals} | {f"8.{numeral}" for numeral in numerals[:5]}
    conditions = pt.theory.analyze([[0, 2, 9], [7, 0, 3], [4, 8, 0]]).conditions
    assert set(conditions) >= {"nonnegative", "3", "8.iv-repaired", *theorems}
    assert set(METHODS) >= {"gilmore-gomory", "gg-scheme", "patch", "cop", "local-search", "branch-and-cut"}
    assert {field.name for field in dataclasses.fields(Options)} >= set(READING.split())


@pytest.mark.parametrize("command", FLAGS)
def test_options_of_the_command(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    words = capsys.readouterr().out.replace(",", " ").split()
    assert set(words) >= {f"--{flag.replace('_', '-')}" for flag in FLAGS[command].split()}


def test_importing_the_package_prints_nothing_and_loads_nothing_heavy():
    code = "import sys, patchtour; print(sorted({'numpy', 'numba', 'highspy'} & set(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[]\n", "")


def test_read_names_each_of_its_options():
    named = set(inspect.signature(pt.read).parameters) - {"path", "cyclic", "options"}
    assert named == set(DECLARED)


@pytest.mark.parametrize("name", [*SIGNATURES, "Changeovers.from_rules"])
def test_a_docstring_explains_each_parameter(name):
    public = attrgetter(name)(pt)
    listed = re.findall(r"(?m)^[\w*, ]+$", inspect.getdoc(public).partition("Parameters\n")[2])
    explained = {word for line in listed if line[0] != " " for word in re.findall(r"\w+", line)}
    assert set(inspect.signature(public).parameters) - {"self"} <= explained
