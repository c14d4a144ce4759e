"""An earlier plan as the start of a search, and as what the new plan is compared with."""

import math
from typing import Any

import numpy as np

from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.io.earlier_plans import EarlierPlan
from patchtour.model import Problem, Workload
from patchtour.model.numbers import Ints
from patchtour.model.workload.timeline import Timeline
from patchtour.planning.given import Stopwatch, TimedPlan, as_solution
from patchtour.report.plans.notes import GivenPlan
from patchtour.solver import warm_start
from patchtour.solver.workloads import earlier_plan


def completed(
    problem: Problem | Workload, earlier: EarlierPlan, listed: list[str]
) -> tuple[Any, GivenPlan, list[Ints]]:
    """What to give `solve`; the plan's figures; and each line's jobs as the plan had them."""
    if isinstance(problem, Problem):
        known = warm_start.known_jobs(problem, listed)
        order = warm_start.completed(problem, known)
        return order, GivenPlan(None, problem.cost(order), ()), [order[np.isin(order, known)]]

    lines = earlier.line_numbers(problem.line_names)
    start: Any = listed
    if lines is not None:
        # An order on a line that is gone is placed anew.
        earlier = earlier._replace(lines=["" if line is None else problem.line_names[line] for line in lines])
        start = [
            [name for name, own in zip(listed, lines, strict=True) if own == line]
            for line in range(len(problem.lines))
        ]
        timed = Stopwatch(problem).time_earlier(earlier)
        if timed.timeline.is_placed.all():
            schedule = timed.timeline.schedule(-math.inf)
            given = GivenPlan(schedule.lateness, schedule.changeover, (), broken=timed.broken)
            return start if timed.broken else as_solution(problem, timed), given, list(schedule.orders)
    scaled = Tabulated(problem._scaled)
    timeline = Timeline(scaled, earlier_plan.completed(problem, scaled, start)[0])
    schedule = timeline.schedule(-math.inf)
    before = (
        timed.timeline.sequences
        if lines is not None
        else [jobs[np.isin(jobs, warm_start.known_jobs(problem._jobs, listed))] for jobs in schedule.orders]
    )
    return (
        as_solution(problem, TimedPlan(timeline, ())),
        GivenPlan(schedule.lateness, schedule.changeover, ()),
        list(before),
    )
