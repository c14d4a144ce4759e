"""What the project says about itself agrees with its code."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import patchtour

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = [Requirement(line) for line in PROJECT["dependencies"]]
OPTIONAL = "distributed", "numba", "pandas", "polars"


def imported_packages():
    for path in (ROOT / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            match node:
                case ast.Import(names):
                    yield from (alias.name for alias in names)
                case ast.ImportFrom(module):
                    yield module
                case ast.Call(ast.Name("import_module"), [ast.Constant(module)]):
                    yield module


def test_the_dependencies_are_exactly_what_the_source_imports():
    modules = {name.partition(".")[0] for name in imported_packages()} - sys.stdlib_module_names
    homes = packages_distributions()
    used = {canonicalize_name(homes.get(name, [name])[0]) for name in modules - {"patchtour", *OPTIONAL}}
    assert used == {requirement.name for requirement in DECLARED}


def test_numba_has_one_pin():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    lists = [settings["build-system"]["requires"], *PROJECT["optional-dependencies"].values()]
    [pin] = {line for lines in lists for line in lines if line.startswith("numba")}
    assert "==" in pin


def test_each_dependency_has_a_lower_bound_for_make_test_oldest_to_try():
    assert all([bound.operator for bound in each.specifier] == [">="] for each in DECLARED)


def test_the_citation_is_of_this_version_and_credits_the_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (citation["version"], citation["license"]) == (patchtour.__version__, PROJECT["license"])
    authors = {author["family-names"] for paper in citation["references"] for author in paper["authors"]}
    assert authors >= {"Baki", "Kabadi", "Gilmore", "Gomory", "Karp"}


def test_the_workflow_runs_the_tests_on_the_oldest_python_declared():
    workflow = yaml.safe_load((ROOT / ".github" / "workflows" / "tests.yml").read_text())
    job = workflow["jobs"]["check"]
    runs = job["strategy"]["matrix"]["include"]
    oldest = PROJECT["requires-python"].removeprefix(">=")
    targets = {target for run in runs if run["python"] == oldest for target in run["targets"].split()}
    assert job["steps"][-1]["run"] == "make ${{ matrix.targets }}"
    assert targets == {"lint", "docs", "demo", "test", "test-numba", "test-oldest"}
    assert {run["system"] for run in runs} == {"ubuntu", "macos", "windows"}
    assert set(workflow["jobs"]["wheels"]["strategy"]["matrix"]["system"]) == {"ubuntu", "macos", "windows"}
