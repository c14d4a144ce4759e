"""Connectivity cuts for one line and a span of periods.

If a job ends on the line within the span, then the line is in a given set of products as the span begins, or
enters that set during it. The set holds the job's product.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.campaign_bound.table import WalkMove, WalkValues
from patchtour.algorithms.scheduling.least_cuts import FlowNetwork
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernels import Cube, Record, Table, Vector, kernel

_LEAST_FLOW = 0.004
_LEAST_VIOLATION = 0.05


class SpanCut(Record):
    job: int
    first: int
    last: int


class SpanCuts(NamedTuple):
    rows: Vector[SpanCut]
    inside: Table[np.int64]
    """By cut, 1 for each product in its set. The last column is for the line's start, and is 0."""


class MeanWalk(NamedTuple):
    """A running mean of one line's walks, by period."""

    arcs: Cube[np.float64]
    jobs: Table[np.float64]


@kernel
def charge(cuts: SpanCuts, multipliers: Ints, values: WalkValues, for_being_in: Table[np.int64]) -> None:
    """Add each cut times its multiplier to the values. `for_being_in` must hold zeros."""
    periods, nodes, products = values.of_arc.shape
    for number, cut in enumerate(cuts.rows):
        multiplier, inside = multipliers[number], cuts.inside[number]
        if multiplier == 0:
            continue
        for period in range(cut.first):
            for node in range(nodes):
                for_being_in[period, node] += multiplier & -inside[node]
        for period in range(cut.first, cut.last + 1):
            values.of_job[period, cut.job] += multiplier
            for tail in range(nodes):
                if not inside[tail]:
                    row = values.of_arc[period, tail]
                    for head in range(products):
                        row[head] -= multiplier & -inside[head]
    # A line is in a set if it has entered it once more than it has left it.
    for period in range(periods):
        for tail in range(nodes):
            row, earned = values.of_arc[period, tail], for_being_in[period]
            for head in range(products):
                row[head] += earned[tail] - earned[head]


@kernel
def violations(cuts: SpanCuts, moves: Vector[WalkMove], found: Vector[np.float64]) -> None:
    """By how much one walk breaks each cut."""
    for number, cut in enumerate(cuts.rows):
        inside, excess = cuts.inside[number], 0
        for move in moves:
            if move.period > cut.last:
                break
            if move.job >= 0:
                excess += move.job == cut.job and move.period >= cut.first
            elif move.period >= cut.first:
                excess -= inside[move.head] > inside[move.tail]
            else:
                excess -= inside[move.head] - inside[move.tail]
        found[number] = excess


@kernel
def add_walk(mean: MeanWalk, moves: Vector[WalkMove], weight: float, visits: Vector[np.float64]) -> None:
    for move in moves:
        if move.job < 0:
            mean.arcs[move.period, move.tail, move.head] += weight
        else:
            mean.jobs[move.period, move.job] += weight
            visits[move.job] += 1


def violated(mean: MeanWalk, product: Ints) -> Iterator[tuple[tuple[int, int, int], Array, float]]:
    """Cuts that the mean walk breaks: each with its set, and by how much. They come from maximum flows."""
    periods, nodes, count = mean.arcs.shape
    last_of_product = np.bincount(product).cumsum() - 1
    for first in range(periods):
        before = mean.arcs[:first].sum(axis=0)
        # The flow runs backward, from a product to where the line is as the span begins.
        back, made = np.zeros((nodes, nodes)), np.zeros(len(product))
        back[:count, count] = np.maximum(before.sum(axis=0) - before.sum(axis=1)[:count], 0)
        for last in range(first, periods):
            back[:count] += mean.arcs[last].T
            made += mean.jobs[last]
            most_made = np.lexsort((made, product))[last_of_product]
            network = FlowNetwork(np.where(back > _LEAST_FLOW, back, 0))
            is_covered = np.zeros(nodes, dtype=bool)
            for own in (-made[most_made]).argsort(kind="stable").tolist():
                job = int(most_made[own])
                if made[job] <= _LEAST_VIOLATION:
                    break
                inside = None if is_covered[own] else network.cut(own, count, made[job] - _LEAST_VIOLATION)
                if inside is not None:
                    is_covered |= inside
                    yield (job, first, last), inside, made[job] - back[inside][:, ~inside].sum()
