"""Which jobs are to blame where no order exists, so that a planner knows which rule to relax."""

from typing import Any

import numpy as np

from patchtour.model import Problem
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.matrix import HallViolator
from patchtour.model.many_visits import ManyVisitsInstance
from patchtour.model.numbers import FORBIDDEN, Ints, blocks
from patchtour.model.problem import job_names
from patchtour.report.campaigns import ProductNames
from patchtour.report.wording import abridged

_MOST_NAMES = 6


def dead_end(problem: Problem, violator: HallViolator, by_products: bool) -> str:
    instance: Any = ManyVisitsInstance if by_products else AtspInstance
    atsp, stuck = instance(problem, violator.exponent), np.unique(violator.nodes)
    reached = np.zeros(atsp.size, dtype=bool)
    for rows in blocks(len(stuck), atsp.size):
        reached |= (atsp.weights[stuck[rows]] != FORBIDDEN).any(axis=0)
    successors, origins = np.flatnonzero(reached), _named(atsp, stuck, atsp.head, "the start")
    if atsp.fixed() == np.inf:
        origin = job_names(problem, atsp.tail)[0] if problem.cyclic else "what is on the line now"
        return f"No allowed changeover leads from {origin} to {job_names(problem, atsp.head)[0]}."
    if not len(successors):
        return f"Nothing may follow {origins}."
    if len(stuck) == atsp.size and not reached.all():
        return f"Nothing may come before {_named(atsp, np.flatnonzero(~reached), atsp.tail, 'the end')}."
    if atsp.visits[successors].sum() < atsp.visits[stuck].sum():
        targets = _named(atsp, successors, atsp.tail, "the end")
        each = "Each order of" if by_products else "Each of"
        return f"{each} {origins} needs a successor of its own, but only {targets} may follow them."
    others = np.setdiff1d(np.arange(atsp.size), stuck)
    if reached[
        others
    ].any():  # Only in the instance with one campaign of each product is there too little room.
        return f"Too few products may follow {origins}."
    return f"No allowed changeover leads from {origins} to {_named(atsp, others, atsp.tail, 'the end')}."


def _named(atsp: AtspInstance, nodes: Ints, pinned: Ints, depot: str) -> str:
    """The depot is left as the first job and entered as the last, or else it is just an end of the order."""
    jobs = atsp.jobs[nodes[nodes < len(atsp.jobs)]]
    products = ProductNames.of(atsp.problem) if (atsp.visits > 1).any() else None
    names = job_names(atsp.problem, jobs) if products is None else products[jobs]
    if len(names) < len(nodes):
        names = [*(job_names(atsp.problem, pinned) or [depot]), *names]
    return abridged(names, _MOST_NAMES)
