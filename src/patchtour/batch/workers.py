"""Local worker processes behind the `Executor` interface.

`ProcessPoolExecutor` does not do for this: one dead worker fails every problem in its queue, a running call
cannot be stopped, and its children import the caller's script again.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from patchtour.runtime.log import logger
from patchtour.runtime.threads import cores

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class WorkerDied(RuntimeError):
    """A worker process ended before it answered."""


class Workers(ThreadPoolExecutor):
    """Each thread hands its calls to a process of its own, and starts another if that one dies.

    There are never more processes than cores, and `threads` is each one's share of them.

    In a frozen application, or where Python is embedded in another program, `sys.executable` would start that
    program again. There the threads make the calls themselves, and `stop` ends their solves.
    """

    def __init__(self, count: int) -> None:
        self.count = min(count, cores())
        self.threads = cores() // self.count
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._starting = threading.Lock()
        self.has_processes = _has_interpreter()
        self.stop = threading.Event()
        super().__init__(self.count, thread_name_prefix="patchtour-worker")

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if not self.has_processes:
            return super().submit(function, *args, **kwargs)
        return super().submit(self._call, (function, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """End every process now, and with it any call that is under way."""
        super().shutdown(wait=False, cancel_futures=True)
        with self._starting:
            self.stop.set()
            for process in self._processes.values():
                process.kill()
        super().shutdown(wait=True)
        for process in self._processes.values():
            _bury(process)

    def _call(self, call: tuple[Any, ...]) -> Any:
        request = pickle.dumps(call, pickle.HIGHEST_PROTOCOL)
        process = self._process()
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(request, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            while not isinstance(answer := pickle.load(process.stdout), tuple):
                if isinstance(answer, Warning):
                    warnings.warn(answer, stacklevel=1)
                else:
                    logger.info("%s", answer)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = _bury(process)
            how = f"was ended by signal {-code}" if code < 0 else f"exited with status {code}"
            raise WorkerDied(f"The worker process {how}.") from None
        value, error = answer
        if error is not None:
            raise error
        return value

    def _process(self) -> "subprocess.Popen[bytes]":
        thread = threading.get_ident()
        with self._starting:
            if self.stop.is_set():
                raise WorkerDied("The workers were stopped.")
            if thread in self._processes and self._processes[thread].poll() is not None:
                _bury(self._processes.pop(thread))
            if thread not in self._processes:
                limits = dict.fromkeys(_THREAD_LIMITS, str(self.threads))
                self._processes[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-m", "patchtour.batch.worker", str(logger.getEffectiveLevel())],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, **limits, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                    # Ctrl-C reaches only the parent, which ends them.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            return self._processes[thread]


def _has_interpreter() -> bool:
    name = os.path.basename(sys.executable or "").lower()
    return name.startswith(("python", "pypy")) and not getattr(sys, "frozen", False)


def _bury(process: "subprocess.Popen[bytes]") -> int:
    # Leaving the block closes the pipes, which fails if a request was still in the buffer.
    with contextlib.suppress(OSError), process:
        process.kill()
    return process.wait()
