"""Work on other threads gives the same results, and never holds up Ctrl-C."""

import signal
import threading

import pytest

from patchtour.runtime.threads import each


@pytest.mark.parametrize("threads", [1, 3])
def test_results_come_in_order_and_errors_come_through(threads):
    assert each(abs, range(0, -20, -1), threads) == list(range(20))
    with pytest.raises(ValueError, match="two"):
        each(int, ["1", "two", "3"], threads)


def test_calls_overlap():
    meeting = threading.Barrier(2, timeout=30)
    assert sorted(each(lambda _: meeting.wait(), range(2), 2)) == [0, 1]


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_ctrl_c_reaches_the_caller_and_spares_the_call():
    released, finished = threading.Event(), threading.Event()

    def work(_):
        released.wait(0.05)  # By now the caller is waiting.
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        released.wait(30)
        finished.set()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            each(work, [0], 2)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert not finished.is_set()
    released.set()
    assert finished.wait(30)
