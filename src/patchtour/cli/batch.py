"""`patchtour solve` on many problems. Files are read and written here, so workers need no access to them."""

import os
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from patchtour.batch.cluster import cluster, stop_if_abandoned
from patchtour.batch.stream import ClusterLost, as_ready
from patchtour.batch.workers import WorkerDied, Workers
from patchtour.checker import verify
from patchtour.cli.arguments import reading_options, search_options
from patchtour.cli.console import NO_MEMORY, Console
from patchtour.cli.destinations import Destinations
from patchtour.cli.exits import Exit
from patchtour.io import read_all
from patchtour.io.standard import saved_plans
from patchtour.model import InputError, Problem, Progress, Solution, Status, Workload
from patchtour.report.files import safe_stem
from patchtour.report.plans import Plan, plan_of
from patchtour.report.text import terminal
from patchtour.report.text.tally import Tally
from patchtour.report.wording import sentence


class Batch:
    def __init__(self, arguments: Namespace, destinations: Destinations, console: Console) -> None:
        self._arguments, self._destinations, self._console = arguments, destinations, console
        self._names = Names(arguments.files)
        self._tally = Tally(len(arguments.files))
        self._status = Exit.YES
        self._latest: Problem | Workload | None = None

    def run(self, already_read: list[Problem | Workload] | None) -> Exit:
        try:
            with ExitStack() as stack:
                executor, window, progress = self._executor(stack)
                options = search_options(self._arguments) | {"progress": progress}
                ready = as_ready(self._unsolved(already_read), executor, window, options)
                for problem, outcome in stack.enter_context(closing(ready)):
                    if isinstance(outcome, Solution):
                        self._finish(problem, outcome)
                    else:
                        self._fail(problem.source.name, outcome)
        except KeyboardInterrupt as interrupt:
            self._status = Exit.INTERRUPTED
            self._console.tell("Interrupted. What was finished is kept.")
            if self._latest is not None and vars(interrupt).get("solution") is not None:
                # It is not saved, since the next run would take it for finished.
                self._console.tell("This is the best result so far for the problem that was under way.")
                self._print(plan_of(self._latest, vars(interrupt)["solution"]))
        if self._arguments.json:
            self._console.tell(self._tally.totals())
        else:
            self._console.say(["", *self._tally.table(), "", self._tally.totals()])
        return self._status

    def _executor(self, stack: ExitStack) -> tuple[Executor | None, int, Callable[[Progress], None] | None]:
        """Who solves, how many problems to read ahead so that none of them waits, and their `progress`."""
        if self._arguments.scheduler:
            self._console.activity = "Connecting"
            executor, slots = stack.enter_context(cluster(self._arguments.scheduler, self._console.note))
            return executor, max(2 * slots, 32), stop_if_abandoned
        if self._arguments.workers:
            workers = stack.enter_context(Workers(self._arguments.workers))
            if workers.count < self._arguments.workers:
                self._console.note(
                    f"Using {workers.count} of {self._arguments.workers} workers: one for each core."
                )
            return workers, 2 * workers.count, None
        return None, 1, self._show

    def _unsolved(
        self, already_read: list[Problem | Workload] | None
    ) -> Iterator[tuple[Problem | Workload, Problem | Workload]]:
        """The problems that need solving, each as its own key. A file is read when its turn comes."""
        for file in self._arguments.files:
            try:
                problems = already_read or read_all(file, **reading_options(self._arguments))
            except (InputError, MemoryError) as error:
                self._tally.expect([name := self._names.take("", file)])
                self._fail(name, error)
                continue
            for problem in problems:
                problem.source = replace(problem.source, name=self._names.take(file, problem.source.name))
            self._tally.expect([problem.source.name for problem in problems])
            self._show()
            for problem in filter(self._needs_solving, problems):
                self._latest = problem
                yield problem, problem

    def _needs_solving(self, problem: Problem | Workload) -> bool:
        for notice in problem.notices:
            self._console.note(_about(problem.source.name, notice))
        try:
            self._destinations.check(problem)
        except InputError as error:
            self._fail(problem.source.name, error)
            return False
        if earlier := self._earlier(problem):
            self._finish(problem, earlier, kept=True)
        return earlier is None

    def _earlier(self, problem: Problem | Workload) -> Solution | None:
        """The saved plan's solution, if it still verifies."""
        path = self._destinations.saved_plan(problem)
        if path is None or not path.exists():
            return None
        try:
            solution = saved_plans.SavedPlan.load(path).solution(problem)
        except InputError as error:
            reason = str(error)
        else:
            if verdict := verify(problem, solution):
                if solution.status == Status.FEASIBLE:
                    self._console.note(
                        f"{path} is kept, but is not proven optimal. Delete it to search again."
                    )
                return solution
            reason = sentence(verdict.reason)
        self._console.note(f"Solving {problem.source.name} again. {reason}")
        return None

    def _finish(self, problem: Problem | Workload, solution: Solution, *, kept: bool = False) -> None:
        plan = plan_of(problem, solution)
        self._status = max(self._status, Exit.NO if solution.order is None else Exit.YES)
        try:
            self._destinations.save(plan, self._console, kept=kept)
        except InputError as error:
            self._console.error(str(error))
            self._status = Exit.BAD_INPUT
        self._tally.add(plan, kept=kept)
        self._print(plan, kept=kept)
        self._show()

    def _print(self, plan: Plan, *, kept: bool = False) -> None:
        if self._arguments.json:
            self._console.say_json(plan.as_json())
        else:
            self._console.say(terminal.brief(plan, kept=kept))

    def _fail(self, name: str, error: Exception) -> None:
        self._status = max(self._status, Exit.BAD_INPUT if isinstance(error, InputError) else Exit.NO)
        self._console.error(_about(name, _in_words(error)))
        self._tally.add_failure(name)
        self._show()

    def _show(self, progress: Progress | None = None) -> None:
        self._console.activity = self._tally.progress() + (
            f"  {terminal.progress(progress)}" if progress else ""
        )


def _about(name: str, message: str) -> str:
    is_named = message.startswith(tuple(name + mark for mark in ":, ."))
    return message if is_named else f"{name}: {message}"


def _in_words(error: Exception) -> str:
    if isinstance(error, InputError | WorkerDied | ClusterLost):
        return str(error)
    if isinstance(error, CancelledError):
        return "The Dask scheduler was lost, or cancelled this problem. What was finished is kept."
    if type(error).__name__ == "KilledWorker":  # By name, since Dask may not be installed.
        return "Each worker that took this problem died, and the cluster has given it up."
    if isinstance(error, MemoryError):
        return NO_MEMORY
    return f"{type(error).__name__}: {error}"


class Names:
    """Files of one name are told apart by their folders, and any clash that remains by a number.

    >>> names = Names(["monday/line.csv", "tuesday/line.csv", "tuesday/line.xlsx", "tuesday/oven.csv"])
    >>> names.take("monday/line.csv", "line"), names.take("tuesday/oven.csv", "oven")
    ('monday-line', 'oven')
    >>> names.take("tuesday/line.csv", "line"), names.take("tuesday/line.xlsx", "line")
    ('tuesday-line', 'tuesday-line~2')
    """

    def __init__(self, files: Sequence[str]) -> None:
        paths = {file: Path(os.path.abspath(file)) for file in files}
        stems = Counter(path.stem for path in paths.values())
        folders = {file: path.parent.parts for file, path in paths.items() if stems[path.stem] > 1}
        levels = zip(*folders.values(), strict=False)
        shared = len(list(takewhile(lambda level: len(set(level)) == 1, levels)))
        self._prefixes = {file: parts[shared:] for file, parts in folders.items()}
        self._taken: set[str] = set()

    def take(self, file: str, name: str) -> str:
        unique = name = "-".join([*self._prefixes.get(file, ()), name])
        count = 1
        while (key := safe_stem(unique).casefold()) in self._taken:
            count += 1
            unique = f"{name}~{count}"
        self._taken.add(key)
        return unique
