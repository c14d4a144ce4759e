"""One worker process: pickled calls come in on standard input, and answers leave on standard output.

An answer is a pair of a value and an error. Before it may come lines for the log, and warnings.
"""

import contextlib
import os
import pickle
import queue
import sys
import threading
import warnings
from typing import Any, BinaryIO

from patchtour.runtime.log import Forwarder, logger


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not land among the answers.
    # On Windows, a thread that waits on standard input blocks any library that looks at it while loading.
    calls = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    sending = threading.Lock()

    def send(message: Any) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        with sending, contextlib.suppress(BrokenPipeError):
            answers.write(data)
            answers.flush()

    logger.setLevel(int(sys.argv[1]))
    logger.addHandler(Forwarder(send))
    warnings.showwarning = lambda message, *_: send(UserWarning(str(message)))
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[calls, requests], daemon=True).start()
    while True:
        try:
            function, args, kwargs = pickle.loads(requests.get())
            send((function(*args, **kwargs), None))
        except Exception as error:
            send((None, error))


def _listen(calls: BinaryIO, requests: queue.SimpleQueue[bytes]) -> None:
    """Read in a thread, so that the worker ends with its parent even in the middle of a solve."""
    try:
        while True:
            requests.put(pickle.load(calls))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
