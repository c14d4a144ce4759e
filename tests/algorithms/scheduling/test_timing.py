"""The three ways in which work is timed, against following it one minute at a time."""

import numpy as np
from plants import worked_minutes

from patchtour.algorithms.scheduling import timing
from patchtour.checker.scheduling.hours import Stretches
from patchtour.model.workload.open_hours import OpenHours
from patchtour.model.workload.timeline import LineClock


def cases():
    """A line's hours; the time at which it is free, a stop, a release and a run; and the job's finish."""
    for seed in range(400):
        random = np.random.default_rng(seed)
        edges = np.sort(random.choice(40, 2 * random.integers(5), replace=False)).reshape(-1, 2)
        edges[:, 1] = np.where(random.random(len(edges)) < 0.3, edges[:, 0], edges[:, 1])
        start, breaks = int(random.integers(6)), tuple(map(tuple, edges.tolist()))
        for _ in range(10):
            free, release = (start + random.integers(30, size=2)).tolist()
            stop, run = random.integers(8, size=2).tolist()
            can_pause = bool(random.integers(2))
            _, stop_end = worked_minutes(breaks, free, stop, True)
            _, finish = worked_minutes(breaks, max(stop_end, release), run, can_pause)
            yield OpenHours.of(start, edges), (free, stop, release, run), can_pause, finish


def test_the_models_clock():
    for hours, job, can_pause, finish in cases():
        assert LineClock(hours).job(*job, can_pause).finish == finish


def test_its_compiled_twin():
    """Called from Python, a subkernel is the plain function that is compiled."""
    for hours, job, can_pause, finish in cases():
        calendars = timing.Calendars.of([hours], [None], np.array([can_pause]))
        for upcoming in 0, timing.upcoming_at(calendars, 0, job[0]):
            found, upcoming = timing.job_finish(calendars, upcoming, 0, *job)
            assert found == finish
            assert timing.worked(calendars.breaks, upcoming, found) == hours.worked(finish)


def test_the_checkers_own():
    for hours, (free, stop, release, run), can_pause, finish in cases():
        line = Stretches(hours.start, hours.begins, hours.ends)
        assert line.span(max(line.span(free, stop)[1], release), run, can_pause)[1] == finish
        ready = np.maximum(line.ends(np.array([free]), np.array([stop])), release)
        assert line.ends(ready, np.array([run]), can_pause) == finish
        assert line.worked(finish) == hours.worked(finish)
