"""A time limit counts everything but compiling."""

import threading
import time

import pytest

from patchtour.runtime.clock import Clock, OutOfTime
from patchtour.runtime.kernels.compile_time import compiling


@pytest.fixture
def wait(monkeypatch):
    waited = []
    monkeypatch.setattr(time, "perf_counter", lambda: sum(waited))
    monkeypatch.setattr(compiling, "_state", (100.0, None))
    return waited.append


def test_a_clock_expires_at_its_limit_or_after_the_grace(wait):
    wait(50)
    clock = Clock(10)
    wait(9)
    clock.check()
    wait(1)
    clock.check(grace=1)
    assert (clock.elapsed, clock.remaining) == (10, 0)
    with pytest.raises(OutOfTime):
        clock.check()


def test_a_stop_is_a_limit_from_then_on(wait):
    stop = threading.Event()
    clock = Clock(10, stop)
    wait(3)
    assert not clock.expired()
    stop.set()
    assert clock.expired()
    assert not clock.expired(grace=1)
    wait(1)
    assert clock.expired(grace=1)


def test_without_a_limit_it_never_does(wait):
    clock = Clock()
    wait(1e9)
    assert not clock.expired()


def test_it_stands_still_while_a_kernel_compiles(wait):
    clock = Clock(10)
    wait(1)
    with compiling.under_way():
        wait(90)
        assert clock.elapsed == 1
    wait(2)
    assert (clock.elapsed, compiling.seconds) == (3, 190)


def test_it_runs_again_after_a_compilation_fails(wait):
    clock = Clock(10)
    with pytest.raises(ZeroDivisionError), compiling.under_way():
        wait(1 / 0)
    wait(2)
    assert clock.elapsed == 2
