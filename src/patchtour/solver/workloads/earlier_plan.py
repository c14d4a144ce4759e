"""An earlier plan as one of today's jobs: those that are gone are dropped, and new ones are inserted."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from patchtour.algorithms.scheduling import construction, insertion
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model import InputError, Solution, Workload
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.model.problem import job_names
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.timeline import Choices, Timeline
from patchtour.solver.warm_start import known_jobs

_MOST_TRIALS = 3_000_000
"""Places tried for new jobs. Beyond that, the rest go to the ends of the lines."""


def completed(workload: Workload, scaled: Tabulated, plan: Any) -> list[Choices]:
    """The plan with the usual cleans and turns of the crew; and with its own, if it has any."""
    usual = Choices(_sequences(workload, scaled, plan))
    decides_more = bool(scaled.rules & (PlanRule.CLEANS | PlanRule.CREW))
    if not decides_more or not isinstance(plan, Solution) or plan.schedule is None:
        return [usual]
    timeline = Timeline(scaled, usual)
    cleaned, turn = timeline.cleaned, scaled.times(timeline.stop_start).astype(float)
    then, now = _shared_jobs(workload, plan)
    cleaned[now] = plan.schedule.cleaned[then]
    turn[now] = plan.schedule.changeover_start[then]
    return [usual, usual._replace(cleaned=cleaned, turn=turn)]


def _shared_jobs(workload: Workload, plan: Solution) -> tuple[Ints, Ints]:
    """The indices in the plan of the jobs that the workload has too, and their indices in the workload."""
    if plan.names is None or workload.names is None:
        assert plan.order is not None
        return (np.arange(min(len(plan.order), len(workload))),) * 2
    _, then, now = np.intersect1d(plan.names, workload.names, return_indices=True)
    return then, now


def _sequences(workload: Workload, scaled: Tabulated, plan: Any) -> list[Ints]:
    """They keep the precedences, the pins and the frozen jobs, but may miss deadlines."""
    count = len(scaled.lines)
    given = [jobs[~scaled.is_frozen[jobs]] for jobs in _known(workload, plan)]
    if count == 1:
        given = [np.concatenate(given)]
    elif len(given) == 1:
        given = [jobs[~scaled.is_frozen[jobs]] for jobs in construction.on_lines(scaled, given[0])]
    given += [given[0][:0]] * (count - len(given))
    sequences = [
        np.append(line.frozen, jobs[run[jobs] < FORBIDDEN])
        for line, run, jobs in zip(scaled.lines, scaled.run, given, strict=False)
    ]
    by_due = construction.by_due_date(scaled)
    new = by_due[~np.isin(by_due, np.concatenate(sequences))]
    most = _MOST_TRIALS // (scaled.size + 300 * count)
    insertion.insert(scaled, sequences, new[:most])
    return construction.on_lines(scaled, new[most:], sequences)


def _known(workload: Workload, plan: Any) -> list[Ints]:
    """Each of the plan's lines, with those of its jobs that the workload has too."""
    if isinstance(plan, Solution) and plan.schedule is not None:
        if plan.names is None or workload.names is None:
            return [jobs[jobs < len(workload)] for jobs in plan.schedule.orders]
        plan = [[plan.names[job] for job in jobs.tolist()] for jobs in plan.schedule.orders]
    elif not isinstance(plan, Iterable) or isinstance(plan, str | bytes | Set | Mapping):
        return [known_jobs(workload._jobs, plan)]
    plan = list(plan)
    if not plan:
        return [np.zeros(0, dtype=np.int64)]
    if not all(isinstance(line, Iterable) and not isinstance(line, str) for line in plan):
        return [known_jobs(workload._jobs, plan)]
    plan = [list(line) for line in plan]
    if not all(isinstance(job, str) for line in plan for job in line):
        try:
            return list(workload._sequences(plan))
        except InputError as error:
            raise InputError(
                f"from_plan: {error} To start from part of a plan, give the jobs' names."
            ) from None
    index = {name: job for job, name in enumerate(job_names(workload, np.arange(len(workload))))}
    return [np.array([index.pop(name) for name in line if name in index], dtype=np.int64) for line in plan]
