"""Every example in the README, the manual and the docstrings runs, and prints what it is said to.

A page's blocks run in order, sharing their variables and a folder. The folder holds the files of `examples/`,
both directly and under that name.

- `pycon` blocks are doctests, and `python` blocks must run without an error.
- In `console` blocks, `$ ` starts a command, and a backslash continues it. Notices and results are compared
  with the lines below it, if there are any. A command may fail only where those lines say so.
- `...` stands for any text, all spacing counts alike, and any time such as `12 ms` matches any other.
- Other blocks are not run: use `sh` for installing, and for what needs a cluster or hours.
"""

import contextlib
import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from patchtour.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    ".".join(path.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "src").rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^ *\$ ((?:.*\\\n)*.*)\n((?:(?! *\$ ).*\n)*)", re.MULTILINE)
TIME = re.compile(r"(?:under |< ?)?\d[\d.,]*(?:e-\d+)? (?:[mµ]?s|(?:milli)?seconds?)\b")
ADMITS_FAILURE = re.compile(r"error|rejected|infeasible|no order", re.IGNORECASE)


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        timeless = TIME.sub("TIME", want), TIME.sub("TIME", got)
        return super().check_output(want, got, optionflags) or super().check_output(*timeless, optionflags)


def run_doctest(test):
    report = io.StringIO()
    runner = doctest.DocTestRunner(Checker(), verbose=False, optionflags=FLAGS)
    assert not runner.run(test, out=report.write, clear_globs=False).failed, report.getvalue()


def run_command(line, last_status):
    """The exit status, and both streams as a terminal would show them."""
    if line.startswith("patchtour ") and not re.search(r"[|<>*?$&;#]", line):
        # Without a shell's help it can run in this process, which is quicker.
        shown = io.StringIO()
        with contextlib.redirect_stdout(shown), contextlib.redirect_stderr(shown):
            try:
                return main(shlex.split(line)[1:]), shown.getvalue()
            except SystemExit as stop:
                return stop.code, shown.getvalue()
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    shell = ["bash", "-c", f"exec 2>&1; (exit {last_status}); {line}"]
    done = subprocess.run(shell, env={**os.environ, "PATH": path}, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout


def run_console(block, place):
    assert block.lstrip().startswith("$ "), f"{place}: a console block starts with a command"
    status = 0
    for line, want in COMMAND.findall(block):
        status, got = run_command(line.replace("\\\n", ""), status)
        report = f"{place}: `{line}` exited with {status} and printed:\n{got}"
        assert status == 0 or ADMITS_FAILURE.search(want), report
        assert not want.strip() or Checker().check_output(want, got, FLAGS), report


def run_page(text, name):
    variables = {}
    for match in BLOCK.finditer(text):
        indent, language, block = match.groups()
        line = text.count("\n", 0, match.start()) + 1
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, variables, name, name, line)
            run_doctest(test)
            variables = test.globs
        elif language == "python":
            exec(compile("\n" * line + re.sub(f"(?m)^{indent}", "", block), name, "exec"), variables)
        elif language == "console":
            run_console(block, f"{name}, line {line}")


@pytest.fixture(autouse=True)
def _among_the_examples(tmp_path, monkeypatch):
    for folder in tmp_path, tmp_path / "examples":
        shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_on_a_page(page):
    run_page(page.read_text("utf-8"), page.name)


@pytest.mark.parametrize("module", MODULES)
def test_the_examples_in_docstrings(module):
    tests = [test for test in doctest.DocTestFinder().find(import_module(module)) if test.examples]
    assert tests
    for test in tests:
        run_doctest(test)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for file, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", re.sub(r"`[^`\n]*`", "", prose)
    ):
        target = page.parent / file if file else page
        assert target.exists(), f"{page.name} links to {file}"
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize(
    "page",
    [
        "```pycon\n>>> 1 + 1\n3\n```",
        "```python\nassert 1 + 1 == 3\n```",
        "```console\n$ echo one\none\n$ echo two\nthree\n```",
        "```console\n$ patchtour solve missing.csv\n```",
        "```console\n$ patchtour solve missing.csv\n...\n```",
        "- In a list:\n\n  ```console\n  $ false\n  ```",
    ],
)
def test_a_wrong_example_is_caught(page):
    with pytest.raises(AssertionError):
        run_page(page, "page.md")
