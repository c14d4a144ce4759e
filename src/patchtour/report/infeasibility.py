"""Which jobs are to blame where no order exists, so that a planner knows which rule to relax."""

import numpy as np

from patchtour.model import Problem
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.matrix import HallViolator
from patchtour.model.numbers import FORBIDDEN, Ints, blocks
from patchtour.model.problem import job_names
from patchtour.report.wording import abridged

_MOST_NAMES = 6


def dead_end(problem: Problem, violator: HallViolator) -> str:
    atsp, stuck = AtspInstance(problem, violator.exponent), np.unique(violator.nodes)
    reached = np.zeros(atsp.size, dtype=bool)
    for rows in blocks(len(stuck), atsp.size):
        reached |= (atsp.weights[stuck[rows]] != FORBIDDEN).any(axis=0)
    successors, origins = np.flatnonzero(reached), _named(atsp, stuck, atsp.head, "the start")
    if atsp.fixed() == np.inf:
        origin = job_names(problem, atsp.tail)[0] if problem.cyclic else "what is on the line now"
        return f"No allowed changeover leads from {origin} to {job_names(problem, atsp.head)[0]}."
    if not len(successors):
        return f"Nothing may follow {origins}."
    if len(stuck) == atsp.size:
        return f"Nothing may come before {_named(atsp, np.flatnonzero(~reached), atsp.tail, 'the end')}."
    if len(successors) < len(stuck):
        targets = _named(atsp, successors, atsp.tail, "the end")
        return f"Each of {origins} needs a successor of its own, but only {targets} may follow them."
    others = np.setdiff1d(np.arange(atsp.size), stuck)
    return f"No allowed changeover leads from {origins} to {_named(atsp, others, atsp.tail, 'the end')}."


def _named(atsp: AtspInstance, nodes: Ints, pinned: Ints, depot: str) -> str:
    """The depot is left as the first job and entered as the last, or else it is just an end of the order."""
    jobs = atsp.jobs
    names = job_names(atsp.problem, jobs[nodes[nodes < len(jobs)]])
    if len(names) < len(nodes):
        names = [*(job_names(atsp.problem, pinned) or [depot]), *names]
    return abridged(names, _MOST_NAMES)
