"""Where plans go: the files of `-o`, and the folder of `--output-dir`."""

import contextlib
import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from patchtour.cli.arguments import other_files
from patchtour.cli.console import Console
from patchtour.model import InputError, Problem, Workload
from patchtour.report import files, outputs
from patchtour.report.plans import Plan


class _Terminated(BaseException):
    """It carries the number of the signal."""


@contextlib.contextmanager
def cleaning_up() -> Iterator[None]:
    """While a file is written, a signal to end the process first lets its drafts be deleted."""

    def terminate(number: int, _: object) -> None:
        raise _Terminated(number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [number for number in numbers if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, terminate)
    try:
        try:
            yield
        finally:
            for number in numbers:
                signal.signal(number, signal.SIG_DFL)
    except _Terminated as ending:
        signal.raise_signal(ending.args[0])


class Destinations:
    """Whatever can be found wrong with a path is reported before the solve that it waits for."""

    def __init__(self, arguments: Namespace) -> None:
        self._named: list[Path] = list(dict.fromkeys(arguments.output))
        self._folder: Path | None = arguments.output_dir
        self._inputs = files.identities([*arguments.files, *other_files(arguments)])
        others = (f".{kind.lstrip('.').lower()}" for kinds in arguments.also for kind in kinds.split(","))
        self._suffixes = list(dict.fromkeys([".json", *others]))
        if arguments.also and self._folder is None:
            raise InputError("--also needs --output-dir. For one problem, use -o.")
        for suffix in set(self._suffixes) - set(outputs.WRITERS):
            raise InputError(f"--also {suffix[1:]}: the type must be one of {', '.join(outputs.WRITERS)}.")
        for path in self._named:
            files.check_output(path, outputs.WRITERS, self._inputs)
        if self._folder is not None:
            files.make_folder(self._folder)

    def saved_plan(self, problem: Problem | Workload) -> Path | None:
        """Where an earlier run would have left this problem's plan."""
        return next(iter(self._in_folder(problem)), None)

    def check(self, problem: Problem | Workload) -> None:
        for path in self._in_folder(problem):
            files.check_output(path, outputs.WRITERS, self._inputs)
        for path in *self._named, *self._in_folder(problem):
            outputs.check_fits(path, problem)

    def save(self, plan: Plan, console: Console, *, kept: bool = False) -> None:
        """Write the files, but for a plan that was `kept`. One failure stops no other."""
        failures = []
        for path in *self._named, *self._in_folder(plan.problem)[kept:]:
            try:
                with cleaning_up():
                    is_written = outputs.write(path, plan)
                if not is_written:
                    console.not_written(path, "order")
                elif path in self._named:
                    console.tell(f"Wrote {path}")
            except InputError as error:
                failures.append(str(error))
        for path in [] if kept else self._left_behind(plan.problem):
            console.note(f"{path} is from an earlier run. --also {path.suffix[1:]} would renew it.")
        if failures:
            raise InputError(" ".join(failures))

    def _left_behind(self, problem: Problem | Workload) -> list[Path]:
        """Files beside the new plan that could be taken for it."""
        saved = self.saved_plan(problem)
        others = [saved.with_suffix(kind) for kind in outputs.WRITERS if saved and kind not in self._suffixes]
        return [
            path for path in others if files.identities([path]) - self._inputs - files.identities(self._named)
        ]

    def _in_folder(self, problem: Problem | Workload) -> list[Path]:
        stem = files.safe_stem(problem.source.name)
        return [self._folder / f"{stem}{suffix}" for suffix in self._suffixes] if self._folder else []
