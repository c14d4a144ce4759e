"""An earlier plan as an order of today's jobs: those that are gone are dropped, and new ones are inserted."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from patchtour.model import Changeovers, InputError, Solution
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.model.problem import Problem, job_names

_MOST_TRIALS = 20_000_000
"""Places tried for new jobs, one job at a time. Beyond that, the rest go to the end."""


def known_jobs(problem: Problem, plan: Any) -> Ints:
    """The plan's jobs that the problem has too, in the plan's order. They go by name if both have names."""
    if isinstance(plan, Solution):
        if plan.order is None:
            return np.zeros(0, dtype=np.int64)
        order = np.asarray(plan.order)
        if plan.names is None or problem.names is None:
            return np.asarray(order[order < len(problem)], dtype=np.int64)
        plan = list(map(plan.names.__getitem__, order.tolist()))
    if isinstance(plan, str | bytes | Set | Mapping) or not isinstance(plan, Iterable):
        raise InputError(
            "from_plan must be a Solution, or a list of jobs' names or indices; found a "
            f"{type(plan).__name__}."
        )
    jobs = plan if isinstance(plan, np.ndarray) else list(plan)
    if not all(isinstance(job, str) for job in jobs[:1]) or not all(isinstance(job, str) for job in jobs):
        try:
            return problem._permutation(jobs)
        except InputError as error:
            raise InputError(
                f"from_plan: {error} To start from part of an order, give the jobs' names."
            ) from None
    index = dict(zip(job_names(problem, np.arange(len(problem))), range(len(problem)), strict=True))
    return np.array([index[name] for name in dict.fromkeys(jobs) if name in index], dtype=np.int64)


def completed(problem: Problem, known: Ints) -> Ints:
    """An order of all jobs that keeps these in turn, with each of the others where it adds least."""
    head = [] if problem.first is None else [problem.first]
    tail = [] if problem.last in (None, problem.first) else [problem.last]
    if problem.cyclic and len(pins := head + tail) == 1 and pins[0] in known:  # One pin only turns a cycle.
        known = np.roll(known, -int((known == pins[0]).argmax()) - len(tail))
    order = np.concatenate([head, known[~np.isin(known, head + tail)], tail]).astype(np.int64)
    new = np.flatnonzero(np.bincount(order, minlength=len(problem)) == 0)
    for batch in _batches(problem, new):
        if not len(order):
            order = batch
        elif len(order) * len(new) > _MOST_TRIALS and len(batch) == 1:
            return np.insert(order, len(order) - len(tail), new[~np.isin(new, order)])
        else:
            added = _added(problem, order, batch[:1])[len(head) : len(order) + 1 - len(tail)]
            order = np.insert(order, len(head) + int(added.argmin()), batch)
    return order


def _batches(problem: Problem, new: Ints) -> list[Ints]:
    """The new jobs of one product are inserted together. Larger batches come first."""
    products = problem.products if isinstance(problem, Changeovers) else None
    if products is None or not len(new):
        return list(new[:, None])
    new = new[products[new].argsort(kind="stable")]
    return sorted(np.split(new, np.flatnonzero(np.diff(products[new])) + 1), key=len, reverse=True)


def _added(problem: Problem, order: Ints, job: Ints) -> Array:
    """What the job adds in each place, from before the first job to after the last."""
    into, out = problem._between(order, job), problem._between(job, order)
    opening, closing = (
        (into[-1:], out[:1]) if problem.cyclic else (problem._opening(job), problem._closing(job))
    )
    legs = np.concatenate(list(problem._legs(order)))
    legs[0] = legs[-1] if problem.cyclic else legs[0]
    never = FORBIDDEN if problem._decimals is not None else 1e300
    into, out, legs = (
        np.minimum(part, never).astype(float)
        for part in (np.append(opening, into), np.append(out, closing), legs)
    )
    return np.asarray(into + out - legs)
