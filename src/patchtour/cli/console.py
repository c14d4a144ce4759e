"""All that the command prints: results on standard output; notices and progress on standard error."""

import json
import os
import sys
import threading
import time
import warnings
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TextIO

from patchtour.model import InputError
from patchtour.report.wording import plain

if TYPE_CHECKING:
    from rich.live import Live

NO_MEMORY = "There is not enough memory for this problem."
_QUIET_SECONDS = 1.0
_TICK = 0.1


class Console:
    """While it is entered, a thread shows `activity` on the terminal, and warnings become notes.

    Every line passes through `plain`, so no name can steer the terminal.
    """

    def __init__(self, *, verbose: bool = False) -> None:
        self._verbose, self._exits = verbose, ExitStack()
        self.activity = "Reading"
        self._on_terminal = bool(sys.stderr and not sys.stderr.closed and sys.stderr.isatty())
        self._began = time.monotonic()
        self._live: Live | None = None
        self._printing = threading.RLock()
        self._done = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="patchtour-console", daemon=True)

    def __enter__(self) -> Self:
        self._exits.enter_context(warnings.catch_warnings())
        warnings.showwarning = lambda message, *_: self.note(str(message))
        if self._verbose:
            from patchtour.runtime.log import forwarded

            self._exits.enter_context(forwarded(lambda line: self.tell(f"log: {line}")))
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop_watching()
        self._exits.close()

    def stop_watching(self) -> None:
        """For a command that waits, and has no activity to show."""
        self._done.set()
        self._watcher.join()
        self._clear()

    def say(self, lines: Iterable[str]) -> None:
        self._print(map(plain, lines), sys.stdout)

    def say_json(self, result: dict[str, Any]) -> None:
        """JSON has escaped all that is not printable ASCII, so a long line is spared the search."""
        self._print([json.dumps(result)], sys.stdout)

    def tell(self, text: str) -> None:
        with suppress(
            BrokenPipeError, InputError
        ):  # Nobody reads the notices, but the results are still wanted.
            self._print([plain(text)], sys.stderr)

    def note(self, text: str) -> None:
        self.tell(f"note: {text}")

    def not_written(self, path: Path, lacking: str) -> None:
        older = " The file of that name is from an earlier run." if path.exists() else ""
        self.note(f"{path} was not written, since there is no {lacking}.{older}")

    def error(self, text: str) -> None:
        self.tell(f"error: {text}")

    def _print(self, lines: Iterable[str], stream: TextIO | None) -> None:
        if stream is None or stream.closed:
            return
        encoding = stream.encoding or "utf-8"
        text = "\n".join(lines).encode(encoding, "backslashreplace").decode(encoding)
        with self._printing:
            self._clear()
            try:
                print(text, file=stream, flush=True)
            except OSError as error:
                # Python would complain again on flushing at exit.
                with suppress(OSError):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
                if isinstance(error, BrokenPipeError):
                    raise
                raise InputError(f"The output cannot be written. {error.strerror}.") from error

    def _watch(self) -> None:
        while not self._done.wait(_TICK):
            with self._printing:
                if (seconds := time.monotonic() - self._began) >= _QUIET_SECONDS and self._on_terminal:
                    self._show(f"{seconds:.0f} s  {self.activity}")

    def _show(self, text: str) -> None:
        # Rich takes a tenth of a small solve's time to import, so it waits until there is something to show.
        import rich.console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            self._live = Live(
                console=rich.console.Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
            self._live.console.show_cursor()  # A process that is killed or suspended could not bring it back.
        self._live.update(Text(plain(text), style="cyan", no_wrap=True, overflow="ellipsis"), refresh=True)

    def _clear(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None
