"""The cheapest walks of one line, at given prices.

A backward table gives the cheapest way on from each node and period. It rounds times down and remembers
nothing, so it is a lower bound. It prunes the forward labels, which have exact times and an ng-memory
(Baldacci, Mingozzi and Roberti, 2011): at each node a walk forgets the banned jobs that are not in that
node's set. The table takes a pass over periods times arcs. The labels can grow exponentially with the memory.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.column_generation.line_graph import NO_JOB, LineGraph, WalkNode
from patchtour.model.certificates.lines import WORD
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.kernels import Record, Table, Vector, inlined, kernel, subkernel

NEVER = 2**61
NONE = -1


class WalkPrices(NamedTuple):
    """A walk's value is its cost and its lateness at these rates, less the prices of its jobs."""

    cost_rate: int
    lateness_rate: int
    of_job: Ints
    is_allowed: Vector[np.bool_]


class WalkLabel(Record):
    time: int
    value: int
    low_bans: int
    high_bans: int
    arc: np.int32
    parent: np.int32
    """Its place among the labels of the arc's tail."""


class BestSoFar(Record):
    """Labels are kept in the order of their times. So dominance needs only the best value of each set."""

    value: int
    low_bans: int
    high_bans: int


class WalkEnd(Record):
    value: int
    node: int
    place: int


class LabellingState(Record):
    period: int
    threshold: int
    """Only walks of a lower value are wanted."""
    leniency: int
    """A label is dropped unless it is better by this than one that would dominate it. Only 0 is exact."""
    has_overflowed: bool
    ends: int
    work: int


class Labelling(NamedTuple):
    onward: Table[np.int64]
    """By period and node, the table's least value of the rest of a walk."""
    on_arrival: Table[np.int64]
    """The same before the node's job is run."""
    labels: Table[WalkLabel]
    """By node, in the order of their times."""
    label_count: Ints
    best: Table[BestSoFar]
    best_count: Ints
    taken: Ints
    """By arc, how many labels of its tail have been extended along it."""
    arrivals: Vector[WalkLabel]
    order: Ints
    ends: Vector[WalkEnd]
    """The best complete walks, with the best first. No two end at one node, so that they differ."""
    state: Vector[LabellingState]


@kernel
def fill_table(graph: LineGraph, prices: WalkPrices, space: Labelling) -> None:
    periods, onward, on_arrival = len(graph.in_reach), space.onward, space.on_arrival
    for period in range(periods - 1, -1, -1):
        for at in range(len(graph.nodes)):
            job = graph.nodes[at].job
            if job == NO_JOB:
                continue
            finish = graph.finish_period[period, job]
            on_arrival[period, at] = NEVER
            if finish >= 0 and prices.is_allowed[job]:
                added = prices.lateness_rate * graph.lateness[period, job] - prices.of_job[job]
                on_arrival[period, at] = min(added + onward[finish, at], NEVER)
        for at in range(len(graph.nodes) - 1, -1, -1):
            node = graph.nodes[at]
            least = NEVER if node.end_cost == FORBIDDEN else prices.cost_rate * node.end_cost
            if node.job == NO_JOB or (prices.is_allowed[node.job] and period * graph.step <= node.deadline):
                for index in range(node.first_arc, node.stop_arc):
                    arc = graph.arcs[index]
                    if period + arc.periods < periods:
                        rest = on_arrival[period + arc.periods, arc.head]
                        least = min(least, prices.cost_rate * arc.cost + rest)
            onward[period, at] = least
            if node.job == NO_JOB:
                on_arrival[period, at] = least


@kernel
def begin_labelling(
    graph: LineGraph, prices: WalkPrices, space: Labelling, threshold: int, leniency: int
) -> None:
    state = space.state[0]
    state.period = graph.free_from // graph.step
    state.threshold, state.leniency = threshold, leniency
    state.has_overflowed, state.ends, state.work = False, 0, 0
    for at in range(len(graph.nodes)):
        space.label_count[at] = space.best_count[at] = 0
    for arc in range(len(graph.arcs)):
        space.taken[arc] = 0
    first = space.arrivals[0]
    first.time, first.value, first.low_bans, first.high_bans = graph.free_from, 0, 0, 0
    first.arc = first.parent = NONE
    _keep(graph, prices, space, 0, first)


@kernel
def go_on_labelling(
    graph: LineGraph, prices: WalkPrices, memory: Table[np.int64], space: Labelling, most_work: int
) -> bool:
    """Work through the periods until the work in all reaches this. Returns whether all are done.

    Each node fetches the labels that reach it in a period. That reads memory in order, and stores no label
    that is dominated, which is several times faster than sending labels ahead.
    """
    state = space.state[0]
    while state.period < len(graph.in_reach) and not state.has_overflowed:
        if state.work > most_work:
            return False
        for at in range(1, len(graph.nodes)):
            node = graph.nodes[at]
            if node.job == NO_JOB or (
                prices.is_allowed[node.job] and state.period * graph.step <= node.deadline
            ):
                count = _fetch(graph, prices, memory, space, at)
                _sort_by_time(space.arrivals, space.order, count)
                for place in range(count):
                    label = space.arrivals[space.order[place]]
                    if place == 0 or not _is_dominated(space, at, label):
                        _keep(graph, prices, space, at, label)
        state.period += 1
    return True


@inlined
def _fetch(graph: LineGraph, prices: WalkPrices, memory: Table[np.int64], space: Labelling, at: int) -> int:
    """Fill `arrivals`, and return their number.

    Those that the table or an earlier label rules out are left.
    """
    state, node, count = space.state[0], graph.nodes[at], 0
    period_end = (state.period + 1) * graph.step
    if node.release + node.run >= period_end:
        return 0
    most_value = state.threshold - space.onward[state.period, at]
    low_memory = memory[at, 0] & graph.in_reach[state.period, 0]
    high_memory = memory[at, 1] & graph.in_reach[state.period, 1]
    price = 0 if node.job == NO_JOB else prices.of_job[node.job]
    for along in graph.arcs_by_head[node.first_arc_in : node.stop_arc_in]:
        arc, place = graph.arcs[along], space.taken[along]
        leaves_before, added = period_end - node.run - arc.time, prices.cost_rate * arc.cost - price
        while place < space.label_count[arc.tail] and space.labels[arc.tail, place].time < leaves_before:
            parent, label = space.labels[arc.tail, place], space.arrivals[count]
            place += 1
            if parent.value + added >= most_value or _is_banned(parent, node.job):
                continue
            label.time = max(parent.time + arc.time, node.release) + node.run
            label.value = parent.value + added + prices.lateness_rate * _lateness(graph, node, label.time)
            label.low_bans = (parent.low_bans | arc.low_bans) & low_memory
            label.high_bans = (parent.high_bans | arc.high_bans) & high_memory
            label.arc, label.parent = along, place - 1
            if (
                label.time <= node.deadline
                and label.value < most_value
                and not _is_dominated(space, at, label)
            ):
                state.has_overflowed |= count + 1 == len(space.arrivals)
                count = min(count + 1, len(space.arrivals) - 1)
        state.work += 3 + 6 * (place - space.taken[along])
        space.taken[along] = place
    return count


@inlined
def _is_banned(label: WalkLabel, job: int) -> bool:
    if job == NO_JOB:
        return False
    return bool((label.low_bans >> job if job < WORD else label.high_bans >> (job - WORD)) & 1)


@inlined
def _lateness(graph: LineGraph, node: WalkNode, finish: int) -> int:
    if node.weight == 0:
        return 0
    passed = 0
    while passed < len(graph.worked_at_break) and graph.worked_at_break[passed] < finish:
        passed += 1
    return int(node.weight * max(finish + graph.closed[passed] - node.due, 0))


@inlined
def _sort_by_time(labels: Vector[WalkLabel], order: Ints, count: int) -> None:
    """Shell's sort of their places. Among labels of one time, the lowest value comes first."""
    for place in range(count):
        order[place] = place
    gap = count
    while gap > 1:
        gap = max(gap // 4, 1)
        for place in range(gap, count):
            index, hole = order[place], place
            key = labels[index].time, labels[index].value
            while hole >= gap and (labels[order[hole - gap]].time, labels[order[hole - gap]].value) > key:
                order[hole] = order[hole - gap]
                hole -= gap
            order[hole] = index


@inlined
def _is_dominated(space: Labelling, at: int, label: WalkLabel) -> bool:
    """By a kept label that is no dearer, and bans no further job."""
    state, place, is_found = space.state[0], space.best_count[at], False
    value = label.value + state.leniency
    while place > 0 and not is_found:
        place -= 1
        other = space.best[at, place]
        bans_more = (other.low_bans & ~label.low_bans) | (other.high_bans & ~label.high_bans)
        is_found = (bans_more == 0) & (other.value <= value)
    state.work += 15 + 2 * (space.best_count[at] - place)
    return is_found


@subkernel
def _keep(graph: LineGraph, prices: WalkPrices, space: Labelling, at: int, label: WalkLabel) -> None:
    state, place = space.state[0], space.label_count[at]
    if place == space.labels.shape[1] or space.best_count[at] == space.best.shape[1]:
        state.has_overflowed = True
        return
    space.labels[at, place] = label
    space.label_count[at] += 1
    _note_best(graph, space, at, label)
    if graph.nodes[at].end_cost != FORBIDDEN:
        _note_end(space, label.value + prices.cost_rate * graph.nodes[at].end_cost, at, place)


@inlined
def _note_best(graph: LineGraph, space: Labelling, at: int, label: WalkLabel) -> None:
    """It replaces the entries that it dominates, and those too dear to dominate any label that is to come."""
    state, best, count = space.state[0], space.best, 0
    too_dear = state.threshold - space.onward[state.period, at]
    low_reach, high_reach = graph.in_reach[state.period, 0], graph.in_reach[state.period, 1]
    for place in range(space.best_count[at]):
        other, moved = best[at, place], best[at, count]
        value, low_bans, high_bans = other.value, other.low_bans & low_reach, other.high_bans & high_reach
        moved.value, moved.low_bans, moved.high_bans = value, low_bans, high_bans
        bans_more = (label.low_bans & ~low_bans) | (label.high_bans & ~high_bans)
        count += ((bans_more != 0) | (value < label.value)) & (value < too_dear)
    state.work += 60 + 2 * space.best_count[at]
    entry = best[at, count]
    entry.value, entry.low_bans, entry.high_bans = label.value, label.low_bans, label.high_bans
    space.best_count[at] = count + 1


@inlined
def _note_end(space: Labelling, value: int, at: int, label_place: int) -> None:
    state, ends = space.state[0], space.ends
    if value >= state.threshold:
        return
    place = 0
    while place < state.ends and ends[place].node != at:
        place += 1
    if place < state.ends and ends[place].value <= value:
        return
    state.ends = max(state.ends, min(place + 1, len(ends)))
    place = min(place, len(ends) - 1)
    while place > 0 and ends[place - 1].value > value:
        ends[place] = ends[place - 1]
        place -= 1
    ends[place].value, ends[place].node, ends[place].place = value, at, label_place
    if state.ends == len(ends):
        state.threshold = ends[-1].value


@kernel
def trace(graph: LineGraph, space: Labelling, jobs: Table[np.int64], totals: Table[np.int64]) -> None:
    """For each of the best walks: its jobs from last to first; and their count, its cost and its lateness."""
    for walk in range(space.state[0].ends):
        end = space.ends[walk]
        label = space.labels[end.node, end.place]
        count, cost, lateness = 0, graph.nodes[end.node].end_cost, 0
        while label.arc != NONE:
            arc = graph.arcs[label.arc]
            cost += arc.cost
            if graph.nodes[arc.head].job != NO_JOB:
                jobs[walk, count] = graph.nodes[arc.head].job
                lateness += _lateness(graph, graph.nodes[arc.head], label.time)
                count += 1
            label = space.labels[arc.tail, label.parent]
        totals[walk, 0], totals[walk, 1], totals[walk, 2] = count, cost, lateness
