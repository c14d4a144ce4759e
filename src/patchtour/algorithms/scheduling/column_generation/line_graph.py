"""The graph whose walks are one line's weeks.

There is a node for the start and one for each job. A product with several jobs also has an exit and an entry,
through which its changeovers pass. That keeps the arcs few, and lets labels of twins dominate each other.
An arc that takes no time always leads to a node with a higher number.

A set of jobs is two words of bits.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.column_generation.relaxed_lines import RelaxedLine
from patchtour.model.certificates.lines import WORD
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.runtime.kernels import Record, Table, Vector

NO_JOB = -1
_USUAL_PERIODS = 400


class WalkNode(Record):
    job: int
    first_arc: int
    stop_arc: int
    first_arc_in: int
    stop_arc_in: int
    """These two are places in `arcs_by_head`."""
    end_cost: int
    """It is `FORBIDDEN` where a walk cannot end."""
    release: int
    run: int
    deadline: int
    due: int
    weight: int


class LineArc(Record):
    tail: int
    head: int
    time: int
    periods: int
    """Its time in whole periods, rounded down."""
    cost: int
    low_bans: int
    high_bans: int
    """The jobs that a walk may not visit after this arc, for as long as it remembers them."""


class LineGraph(NamedTuple):
    nodes: Vector[WalkNode]
    arcs: Vector[LineArc]
    """In the order of their tails."""
    arcs_by_head: Ints
    step: int
    """The length of a period. No run is shorter."""
    free_from: int
    worked_at_break: Ints
    closed: Ints
    finish_period: Table[np.int64]
    """By period and job, for a job that is ready as the period begins. It is -1 if that is too late."""
    lateness: Table[np.int64]
    in_reach: Table[np.int64]
    """By period, the set of jobs that can still be started."""


def as_words(sets: Array) -> Ints:
    """Sets of jobs, from rows of flags."""
    padded = np.zeros((len(sets), 2 * WORD), dtype=np.int64)
    padded[:, : sets.shape[1]] = sets
    return np.asarray(padded.reshape(-1, 2, WORD) @ (1 << np.arange(WORD)))


def step_and_periods(line: RelaxedLine) -> tuple[int, int]:
    step = max(min(int(line.run.min()), line.end // _USUAL_PERIODS), 1)
    return step, line.end // step + 1


def line_graph(line: RelaxedLine) -> tuple[LineGraph, Array]:
    """Also returns, by node, the jobs that a walk can visit next from an exit or an entry."""
    jobs = np.flatnonzero(line.is_able)
    made, first, of_job, counts = np.unique(line.product[jobs], True, True, True)
    job_nodes, shared = 1 + np.arange(len(jobs)), np.flatnonzero(counts > 1)
    exits, entries = job_nodes[first], job_nodes[first]
    exits[shared] = 1 + len(jobs) + np.arange(len(shared))
    entries[shared] = exits[shared] + len(shared)

    nodes = WalkNode.zeros(1 + len(jobs) + 2 * len(shared))
    nodes["job"], nodes["end_cost"] = NO_JOB, FORBIDDEN
    nodes["deadline"] = FORBIDDEN
    nodes["job"][job_nodes] = jobs
    nodes["end_cost"][: 1 + len(jobs)] = line.cost[np.append(-1, line.product[jobs]), -1]
    for name in "release", "run", "deadline", "due", "weight":
        nodes[name][job_nodes] = getattr(line, name)[jobs]

    cost, time = np.full((len(nodes),) * 2, FORBIDDEN), np.zeros((len(nodes),) * 2, dtype=np.int64)
    not_directly, not_later, not_after_campaign = line.twin_orders()
    for table, given in (cost, line.cost), (time, line.setup):
        no_arc = table[0, 0]
        between = given[np.ix_(np.append(made, -1), made)]
        np.fill_diagonal(between, no_arc)
        table[np.ix_(np.append(exits, 0), entries)] = between
        may_follow = (of_job == of_job[:, None]) & ~not_directly[np.ix_(jobs, jobs)]
        before, after = np.nonzero(may_follow)
        table[job_nodes[before], job_nodes[after]] = given.diagonal()[line.product[jobs[before]]]
    twins = np.flatnonzero(counts[of_job] > 1)
    cost[job_nodes[twins], exits[of_job[twins]]] = cost[entries[of_job[twins]], job_nodes[twins]] = 0

    step, periods = step_and_periods(line)
    tails, heads = np.nonzero(cost != FORBIDDEN)
    left, entered = nodes["job"][tails], nodes["job"][heads]
    arcs = LineArc.zeros(len(tails))
    arcs["tail"], arcs["head"], arcs["time"] = tails, heads, time[tails, heads]
    arcs["periods"] = arcs["time"] // step
    arcs["cost"] = cost[tails, heads] + np.append(line.run_cost, 0)[entered]
    none = np.zeros((1, len(line.run)), dtype=bool)
    on_entering, on_leaving = (as_words(np.vstack([sets, none])) for sets in (not_later, not_after_campaign))
    is_exit = np.isin(heads, exits[shared])
    bans = np.where(is_exit[:, None], on_leaving[left], on_entering[entered])
    arcs["low_bans"], arcs["high_bans"] = bans.T
    for side, ends in ("", tails), ("_in", np.sort(heads)):
        nodes[f"first_arc{side}"] = ends.searchsorted(np.arange(len(nodes)))
        nodes[f"stop_arc{side}"] = ends.searchsorted(np.arange(len(nodes)), "right")

    next_jobs = np.zeros((len(nodes), len(line.run)), dtype=bool)
    next_jobs[entries[shared]] = line.product == made[shared, None]
    next_jobs[exits[shared]] = line.product != made[shared, None]

    begins = step * np.arange(periods)[:, None]
    finish = np.maximum(begins, line.release) + np.where(line.is_able, line.run, 0)
    is_in_time = line.is_able & (finish <= line.deadline)
    graph = LineGraph(
        nodes=nodes,
        arcs=arcs,
        arcs_by_head=heads.argsort(kind="stable"),
        step=step,
        free_from=line.free_from,
        worked_at_break=line.worked_at_break,
        closed=line.closed,
        finish_period=np.where(is_in_time, finish // step, -1),
        lateness=line.lateness(np.arange(len(line.run)), np.minimum(finish, line.deadline)),
        in_reach=as_words(is_in_time),
    )
    return graph, next_jobs
