"""The package as pip installs it in a new environment, far from the checkout.

So that no network is needed, that environment links to this one's copies of the declared dependencies, and to
nothing else. pip would refuse the install if they were not enough.
"""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import psutil
import pytest
from packaging.requirements import Requirement

import patchtour

pytestmark = pytest.mark.skipif(os.name != "posix", reason="links and modes are those of POSIX")

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
OFFLINE = "--quiet", "--no-index", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check"
LIBRARY = "patchtour/runtime/kernels/_machine_code.abi3.so"
SOLVE = "solve", "colours.csv", "--open", "--method", "patch"
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
BUILD_CACHE = {
    "PATCHTOUR_BUILD_CACHE": os.environ.get("PATCHTOUR_BUILD_CACHE", str(ROOT / "build" / "kernels"))
}
"""The object files that the checkout's own build made, so that each build here need only link them."""


def check(*command, **options):
    subprocess.run(list(map(str, command)), check=True, **options)


def copy_source(folder):
    for name in "src", "kernel_build":
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(ROOT / name, folder)
    return folder


def build_wheel(source, **variables):
    """The wheel, and what the build printed."""
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    done = subprocess.run(command, cwd=source, env=os.environ | BUILD_CACHE | variables, **PIPES)
    assert done.returncode == 0, done.stdout
    return next((source / "dist").glob("*.whl")), done.stdout


class Environment:
    def __init__(self, folder, cases):
        self.prefix, self.work = folder / "environment", folder / "work"
        venv.create(self.prefix, symlinks=True)
        self.packages = next(self.prefix.glob("lib/python*/site-packages"))
        self.link(PROJECT["project"]["dependencies"])
        self.work.mkdir()
        shutil.copy(cases / "colours.csv", self.work)
        self.variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self.variables |= BUILD_CACHE

    def link(self, requirements):
        for requirement in map(Requirement, requirements):
            if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
                package = distribution(requirement.name)
                for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
                    if not (self.packages / top).exists():
                        (self.packages / top).symlink_to(package.locate_file(top))
                self.link(package.requires or ())

    def install(self, what):
        python = self.prefix / "bin" / "python"
        check(sys.executable, "-m", "pip", "--python", python, "install", *OFFLINE, what, env=self.variables)

    def start(self, *arguments, under=()):
        command = [*under, self.prefix / "bin" / "patchtour", *arguments]
        return subprocess.Popen(command, cwd=self.work, env=self.variables, **PIPES)

    def run(self, *arguments, under=()):
        return printed(self.start(*arguments, under=under))

    def with_an_empty_home(self):
        """Returns the folder, which is also the temporary folder."""
        for name in "PATCHTOUR_CACHE_DIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME":
            self.variables.pop(name, None)
        home = self.work.with_name("home")
        home.mkdir()
        self.variables |= {"HOME": str(home), "TMPDIR": str(home)}
        return home


def printed(process):
    text = process.communicate(timeout=300)[0]
    assert process.returncode == 0, text
    return text


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return build_wheel(copy_source(tmp_path_factory.mktemp("source")))[0]


@pytest.fixture
def new(tmp_path, cases):
    return Environment(tmp_path, cases)


@pytest.fixture
def unprivileged():
    """What to put before a command so that file modes bind it, which they do not for root."""
    if os.geteuid():
        return ()
    prefix = "setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"
    if not shutil.which("setpriv") or subprocess.run([*prefix, "true"]).returncode:
        pytest.skip("root can write anywhere, and setpriv cannot take that away here")
    return prefix


def solves_and_writes_every_format(environment):
    assert environment.run("--version") == f"patchtour {patchtour.__version__}\n"
    outputs = [f"--output=plan.{extension}" for extension in ("json", "csv", "xlsx", "html", "tour")]
    environment.run("solve", "colours.csv", "--open", *outputs)
    environment.run("verify", "colours.csv", "plan.json")
    environment.run("analyze", "colours.csv", "-o", "analysis.html")
    plan = json.loads((environment.work / "plan.json").read_text("utf-8"))
    assert (plan["status"], plan["cost"]) == ("optimal", 50)
    for name, text in {"csv": "Grün", "html": "<svg", "tour": "TOUR_SECTION"}.items():
        assert text in (environment.work / f"plan.{name}").read_text("utf-8")
    assert "xl/workbook.xml" in zipfile.ZipFile(environment.work / "plan.xlsx").namelist()


def requirements(wheel):
    metadata = zipfile.ZipFile(wheel).read(f"patchtour-{patchtour.__version__}.dist-info/METADATA").decode()
    return re.findall(r"(?m)^Requires-Dist: ([\w-]+)[^;\n]*$", metadata)


def test_the_wheel_is_for_the_stable_abi_and_holds_every_file_of_the_package(wheel):
    assert wheel.name.startswith(f"patchtour-{patchtour.__version__}-cp311-abi3-")
    source, names = wheel.parents[1] / "src", zipfile.ZipFile(wheel).namelist()
    files = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    files = {name for name in files if "__pycache__" not in name}
    assert "patchtour/py.typed" in files
    assert sorted(name for name in names if ".dist-info/" not in name) == sorted({*files, LIBRARY})
    assert any(name.endswith("/LICENSE") for name in names)
    assert "numpy" in requirements(wheel)
    assert "numba" not in requirements(wheel)


def test_from_a_wheel(new, wheel):
    new.install(wheel)
    solves_and_writes_every_format(new)


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_from_a_git_url(new, tmp_path):
    source = copy_source(tmp_path / "repository")
    git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"
    for step in ("init", "-q"), ("add", "."), ("commit", "-qm", "Release"):
        check(*git, *step)
    new.link(PROJECT["build-system"]["requires"])
    new.install(f"git+{source.as_uri()}")
    shutil.rmtree(source)
    (new.packages / "numba").unlink()
    solves_and_writes_every_format(new)


def test_a_first_run_from_a_read_only_install_writes_nothing_and_leaves_no_process(new, wheel, unprivileged):
    new.install(wheel)
    home = new.with_an_empty_home()
    # These were released, and are still accepted.
    new.variables |= {"PATCHTOUR_BACKGROUND": "1", "PATCHTOUR_CACHE_DIR": str(home / "cache")}
    check("chmod", "-R", "a-w", new.prefix, new.work)
    try:
        assert subprocess.run([*unprivileged, "mkdir", new.packages / "probe"]).returncode
        assert json.loads(new.run(*SOLVE, "--json", under=unprivileged))["cost"] >= 50
        assert "nothing to do" in new.run("compile", under=unprivileged)
    finally:
        check("chmod", "-R", "u+w", new.prefix, new.work)
    assert list(home.iterdir()) == []
    others = psutil.process_iter(["environ"])
    assert [each for each in others if (each.info["environ"] or {}).get("HOME") == str(home)] == []


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the linker is not looked for on the PATH")
def test_where_the_library_cannot_be_built_numba_is_installed_and_the_user_is_told(new, tmp_path):
    broken = tmp_path / "bin" / "ld.lld"
    broken.parent.mkdir()
    broken.write_text("#!/bin/sh\necho out of order\nexit 1\n")
    broken.chmod(0o755)
    wheel, printed_by_build = build_wheel(copy_source(tmp_path / "source"), PATH=str(broken.parent))
    assert wheel.name.endswith("-py3-none-any.whl")
    assert "could not be built. The linker failed: out of order" in printed_by_build
    assert "numba" in requirements(wheel)

    new.link(["numba"])
    new.install(wheel)
    new.with_an_empty_home()
    first, second = (new.run(*SOLVE, "--json") for _ in range(2))
    assert first.count("could not be built during the install. The linker failed: out of order") == 1
    assert json.loads(second)["order"] == json.loads(first.splitlines()[-1])["order"]


def test_an_edited_kernel_is_never_run_from_the_library(new, wheel):
    new.install(wheel)
    new.with_an_empty_home()
    path = new.packages / "patchtour" / "algorithms" / "assignment" / "shortest_paths.py"
    tree = ast.parse(path.read_text("utf-8"))
    kernel = next(node for node in tree.body if getattr(node, "name", None) == "_take_cheapest")
    kernel.body.insert(1, ast.parse("print(31415926)").body[0])
    path.write_text(ast.unparse(tree), "utf-8")
    assert "Install Numba" in new.start(*SOLVE).communicate()[0]
    new.link(["numba"])
    printed_by_solve = new.run(*SOLVE)
    assert "31415926" in printed_by_solve
    assert "source has changed" in printed_by_solve
