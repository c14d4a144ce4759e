"""The inner loop of the dynamic program: the labels that follow from one, and the bounds that rule them out.

A step adds a job to the line that is being filled, or ends that line. A label's own time is the workload's.
The windows and the bounds are in the line's working time, which is the same if the line never closes.

Expanding a label takes time in proportion to the jobs, for each milestone and cut.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.dynamic_program.group_paths import GroupPaths
from patchtour.algorithms.scheduling.dynamic_program.labels import (
    Layers,
    begin_next_layer,
    has,
    keep_unless_dominated,
    make_room,
)
from patchtour.algorithms.scheduling.dynamic_program.ng_walks import NO_WAY, WalkTable, in_value
from patchtour.algorithms.scheduling.dynamic_program.windows import Windows
from patchtour.algorithms.scheduling.timing import Calendars, job_finish, upcoming_at, work_until, worked
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints
from patchtour.runtime.kernels import Cube, Record, Table, Vector, inlined, kernel, signed

_SLICE = 8_000_000


class MilestoneState(Record):
    """About the jobs that are left, and are due by a milestone."""

    room: int
    """The time of the milestone, less the least time that they take."""
    groups: int
    jobs: int


class PricedCuts(NamedTuple):
    """The precedence cuts. Each has a row of bits, with one for each job."""

    earlier: Table[np.int64]
    later: Table[np.int64]
    inside: Table[np.int64]
    prices: Ints


class SearchSpace(NamedTuple):
    """A `DecisionInstance`, with what is worked out from it once."""

    cost: Cube[np.int64]
    clean_cost: Cube[np.int64]
    run: Table[np.int64]
    release: Ints
    due: Ints
    deadline: Ints
    weight: Ints
    cost_leads: bool
    calendars: Calendars
    has_rules: bool
    """Whether any line closes or is cleaned."""

    by_deadline: Ints
    speed: Ints
    """What a unit of each line's time counts for, when the lines' capacity is added up."""
    work: Table[np.int64]
    """By line and job: the least capacity that the job needs on that line or on a later one."""
    later_capacity: Table[np.int64]
    """By line and job: what the later lines have before the job's deadline."""
    farthest: Ints
    """On one line, no job is farther than this from each job."""
    lightest: int
    """The least weight that is not 0, or 0 if there is none."""

    predecessors: Table[np.int64]
    """A row of bits for each job."""
    predecessors_and_twins: Table[np.int64]
    """With the jobs of its product that may be taken to run before it."""
    all_released: int
    done_keys: Ints
    last_keys: Ints
    """Random numbers for hashing each job as done, and as the last one.

    Interchangeable jobs share the second.
    """
    cuts: PricedCuts


class Scratch(NamedTuple):
    """What is worked out for one parent."""

    left: Ints
    """The jobs that are left, by deadline."""
    owed_if_next: Ints
    """For each of them, the prices of the cuts that are still owed if it comes next."""
    milestones: Vector[MilestoneState]


class Pruning(NamedTuple):
    """A label is of use only if it may lead to a value below (`first`, `second`)."""

    windows: Windows
    paths: GroupPaths
    walks: WalkTable
    first: int
    second: int


class Parent(NamedTuple):
    """A copy of the label that is being expanded, which the compiler can keep in registers."""

    done: Ints
    line: int
    job: int
    time: int
    lateness: int
    cost: int
    since_clean: int
    origin: int


class Remainder(NamedTuple):
    """Sums over the jobs that a parent has left."""

    jobs: int
    path_prices: int
    walk_prices: int
    groups: int
    """A bit for each group that has a job left."""
    crowded_groups: int
    """A bit for each that has more than one."""
    done_hash: int


class Move(NamedTuple):
    """The state after one step."""

    job: int
    time: int
    worked: int
    lateness: int
    cost: int
    since_clean: int
    is_cleaned: bool


@kernel
def advance(space: SearchSpace, pruning: Pruning, layers: Layers, scratch: Scratch) -> bool:
    """Make a slice of one pass. Returns whether the pass is over."""
    state = layers.state[0]
    steps = len(space.due) + len(space.speed)
    state.work = 0
    while state.work < _SLICE:
        if not state.parents or state.layer == steps:
            return True
        if state.children > 2 * len(layers.parents):
            make_room(layers)
        elif state.expanded == state.parents:
            begin_next_layer(layers)
        elif space.has_rules:
            # With a constant for that flag, the compiler makes a loop for each case. It is a fifth faster.
            _expand(space, pruning, layers, scratch, True)
        else:
            _expand(space, pruning, layers, scratch, False)
    return False


@inlined
def _expand(space: SearchSpace, pruning: Pruning, layers: Layers, scratch: Scratch, has_rules: bool) -> None:
    """Add the children of the next parent."""
    state = layers.state[0]
    parent = _next_parent(layers)
    done = parent.done
    line, line_end = parent.line, len(space.due)
    state.work += 20 + 3 * len(space.due)

    upcoming, now = 0, parent.time
    if has_rules:
        upcoming = upcoming_at(space.calendars, line, parent.time)
        now = worked(space.calendars.breaks, upcoming, parent.time)
    fits, rest = _list_jobs_left(space, pruning, scratch, done, line, now)
    if not fits:
        return
    left = scratch.left[: rest.jobs]
    _count_up_milestones(pruning.paths, layers, scratch, left)
    owed_by_all = _owed_for_cuts(space.cuts, layers, scratch, done, left)

    is_last_line = line == len(space.speed) - 1
    predecessors = space.predecessors
    if is_last_line and parent.time >= space.all_released:
        predecessors = space.predecessors_and_twins
    for job in left:
        if not pruning.windows.live[line, parent.job, job] or not _is_within(predecessors[job], done):
            continue
        least_cleans, most_cleans = _cleans_before(space, parent, job) if has_rules else (0, 0)
        for is_cleaned in range(least_cleans, most_cleans + 1):
            if has_rules:
                move = _after_job_with_rules(space, pruning.windows, parent, upcoming, job, is_cleaned)
            else:
                move = _after_job(space, pruning.windows, parent, job)
            if move.worked <= pruning.windows.latest[line, job]:
                cost_left = (
                    owed_by_all + scratch.owed_if_next[job] + _path_after_job(pruning.paths, rest, line, job)
                )
                _offer(space, pruning, layers, scratch, parent, rest, move, cost_left)

    may_end_line = not is_last_line or not rest.jobs
    if may_end_line and pruning.windows.live[line, parent.job, line_end]:
        cost_left = rest.path_prices + pruning.paths.table[line + 1, rest.groups, -1]
        _offer(space, pruning, layers, scratch, parent, rest, _after_line(space, parent), cost_left)


@inlined
def _offer(
    space: SearchSpace,
    pruning: Pruning,
    layers: Layers,
    scratch: Scratch,
    parent: Parent,
    rest: Remainder,
    move: Move,
    cost_left: int,
) -> None:
    """Make a child of a move, unless a bound rules it out. The cheapest bounds are tried first."""
    state = layers.state[0]
    line, done = parent.line, parent.done
    adds_job = move.job < len(space.due)
    so_far = move.lateness + move.cost if space.cost_leads else move.lateness
    state.work += 12

    path_bound = so_far + cost_left if space.cost_leads else so_far
    if path_bound > pruning.first:
        return
    overdue = _overdue(pruning.paths, scratch, move, space.lightest) if adds_job else 0
    bound = path_bound + overdue
    if bound > pruning.first or overdue >= CEILING:
        return
    if pruning.walks.step:
        walk = _walk_after(pruning.walks, rest, done, line, move, adds_job)
        bound = max(bound, so_far + in_value(walk, pruning.walks.shift))
        state.work += 20
        if walk > NO_WAY // 2:
            return
    if not _may_beat_cutoff(pruning, space.cost_leads, bound, move.cost + cost_left):
        return
    if adds_job and _strands_a_job(space, pruning.windows, layers, scratch.left[: rest.jobs], move):
        return

    # Among equal bounds, the cheaper label ranks better, and then the earlier.
    last_deadline = pruning.windows.latest[line, space.by_deadline[-1]]
    rank = (bound + 0.01 * float(path_bound)) + move.worked / (max(last_deadline, 0) + 1.0)
    if rank >= state.worst_rank:
        state.least_dropped = min(state.least_dropped, bound)
        return
    _fill_in_child(space, layers, parent, rest, move, bound)
    layers.rank[state.children] = rank
    keep_unless_dominated(layers, space.last_keys, space.cost_leads)


@inlined
def _fill_in_child(
    space: SearchSpace, layers: Layers, parent: Parent, rest: Remainder, move: Move, bound: int
) -> None:
    state = layers.state[0]
    child = layers.children[state.children]
    done = layers.children_done[state.children]
    for word in range(len(done)):
        done[word] = parent.done[word]
    if move.job < len(space.due):
        done[move.job >> 6] |= 1 << (move.job & 63)
        child.line = parent.line
    else:
        child.line = parent.line + 1
    child.job = move.job
    child.time = move.time
    child.lateness = move.lateness
    child.cost = move.cost
    child.since_clean = move.since_clean
    child.is_cleaned = move.is_cleaned
    child.bound = bound
    child.origin = parent.origin
    child.hash = rest.done_hash ^ space.done_keys[move.job] ^ space.last_keys[move.job]


# The steps.


@inlined
def _next_parent(layers: Layers) -> Parent:
    state = layers.state[0]
    label, done = layers.parents[state.expanded], layers.parents_done[state.expanded]
    state.expanded += 1
    line, job = signed(label.line), signed(label.job)
    return Parent(done, line, job, label.time, label.lateness, label.cost, label.since_clean, label.origin)


@inlined
def _after_job(space: SearchSpace, windows: Windows, parent: Parent, job: int) -> Move:
    """Where no line closes or is cleaned.

    The windows' `lapse` and `ready` already include the job's run.
    """
    arc = parent.line, parent.job, job
    time = max(parent.time + windows.lapse[arc], windows.ready[arc])
    lateness = parent.lateness + space.weight[job] * max(time - space.due[job], 0)
    return Move(job, time, time, lateness, parent.cost + space.cost[arc], 0, False)


@inlined
def _cleans_before(space: SearchSpace, parent: Parent, job: int) -> tuple[int, int]:
    """The least number of cleans that the job needs, and the most that could be of use. Each is 0 or 1."""
    limit = space.calendars.lines[parent.line].clean_every
    return int(parent.since_clean + space.run[parent.line, job] > limit), int(parent.since_clean > 0)


@inlined
def _after_job_with_rules(
    space: SearchSpace, windows: Windows, parent: Parent, upcoming: int, job: int, is_cleaned: int
) -> Move:
    arc = parent.line, parent.job, job
    facts, breaks, run = (
        space.calendars.lines[parent.line],
        space.calendars.breaks,
        space.run[parent.line, job],
    )
    cost = parent.cost + space.cost[arc]
    stop = windows.lapse[arc] - run
    if is_cleaned:
        stop = max(stop, facts.clean_time)
        cost += space.clean_cost[arc]
    since_clean = 0
    if facts.clean_every != FORBIDDEN:
        since_clean = run if is_cleaned else parent.since_clean + run

    time, upcoming = job_finish(space.calendars, upcoming, job, parent.time, stop, space.release[job], run)
    working_time = worked(breaks, upcoming, time)
    if working_time < windows.ready[arc]:
        time, upcoming = work_until(breaks, upcoming, time, windows.ready[arc] - working_time)
        working_time = windows.ready[arc]
    if time > space.deadline[job]:
        # The caller's test against `latest` then rejects the move.
        working_time = FORBIDDEN
    lateness = parent.lateness + space.weight[job] * max(time - space.due[job], 0)
    return Move(job, time, working_time, lateness, cost, since_clean, is_cleaned > 0)


@inlined
def _after_line(space: SearchSpace, parent: Parent) -> Move:
    """The line ends, and the next one is at its start."""
    line_end, following = len(space.due), parent.line + 1
    cost = parent.cost + space.cost[parent.line, parent.job, line_end]
    time = since_clean = 0
    if following < len(space.speed):
        time = space.calendars.lines[following].start
        since_clean = space.calendars.lines[following].since_clean
    return Move(line_end, time, 0, parent.lateness, cost, since_clean, False)


# The bounds.


@inlined
def _list_jobs_left(
    space: SearchSpace, pruning: Pruning, scratch: Scratch, done: Ints, line: int, now: int
) -> tuple[bool, Remainder]:
    """Also whether the lines have the capacity, before each deadline, for the jobs that are due by then."""
    count = needed = path_prices = walk_prices = groups = crowded_groups = done_hash = 0
    fits = True
    for job in space.by_deadline:
        if has(done, job):
            done_hash ^= space.done_keys[job]
            continue
        needed += space.work[line, job]
        own_capacity = space.speed[line] * max(pruning.windows.latest[line, job] - now, 0)
        if needed > own_capacity + space.later_capacity[line, job]:
            fits = False
            break
        scratch.left[count] = job
        count += 1
        path_prices += pruning.paths.prices[job]
        if pruning.walks.step:
            walk_prices += pruning.walks.prices[job]
        group = 1 << pruning.paths.groups[job]
        crowded_groups |= groups & group
        groups |= group
    return fits, Remainder(count, path_prices, walk_prices, groups, crowded_groups, done_hash)


@inlined
def _is_within(jobs: Ints, done: Ints) -> bool:
    missing = 0
    for word in range(len(done)):
        missing |= jobs[word] & ~done[word]
    return not missing


@inlined
def _path_after_job(paths: GroupPaths, rest: Remainder, line: int, job: int) -> int:
    """The least cost that is left: the prices of the other jobs, and a path through their groups."""
    group = paths.groups[job]
    groups_left = rest.groups & ~(1 << group) | rest.crowded_groups
    prices = rest.path_prices - paths.prices[job] + paths.leaving[job]
    return int(prices + paths.table[line, groups_left, group])


@inlined
def _owed_for_cuts(cuts: PricedCuts, layers: Layers, scratch: Scratch, done: Ints, left: Ints) -> int:
    """The prices of the passages that are to come whichever job is next.

    Others go to `scratch.owed_if_next`.
    """
    if not len(cuts.prices):
        return 0
    for job in left:
        scratch.owed_if_next[job] = 0
    total = 0
    for cut in range(len(cuts.prices)):
        earlier_left = later_done = 0
        for word in range(len(done)):
            earlier_left |= cuts.earlier[cut, word] & ~done[word]
            later_done |= cuts.later[cut, word] & done[word]
        if earlier_left:
            total += cuts.prices[cut]
        elif not later_done:
            for job in left:
                scratch.owed_if_next[job] += cuts.prices[cut] * has(cuts.inside[cut], job)
    layers.state[0].work += (4 + len(left) // 8) * len(cuts.prices)
    return total


@inlined
def _count_up_milestones(paths: GroupPaths, layers: Layers, scratch: Scratch, left: Ints) -> None:
    for number in range(len(paths.milestones)):
        room, groups, jobs = paths.milestones[number].time, 0, 0
        for job in left:
            if paths.needs[number, job] >= 0:
                room -= paths.needs[number, job]
                groups |= 1 << paths.groups[job]
                jobs += 1
        found = scratch.milestones[number]
        found.room, found.groups, found.jobs = room, groups, jobs
        layers.state[0].work += len(left)


@inlined
def _overdue(paths: GroupPaths, scratch: Scratch, move: Move, weight: int) -> int:
    """The least lateness to come, from the jobs that cannot all be done by a milestone.

    Without weights the milestones are deadlines, and it is 0 or `CEILING`.
    """
    group, total = paths.groups[move.job], 0
    for number in range(len(paths.milestones)):
        due, own_need = scratch.milestones[number], paths.needs[number, move.job]
        others = due.jobs - 1 if own_need >= 0 else due.jobs
        if others > 0:
            changeovers = paths.times[0, due.groups & ~(1 << group), group]
            overrun = move.worked + changeovers - due.room - max(own_need, 0)
            if overrun > 0 and not weight:
                return CEILING
            total += weight * min(max(overrun, 0), paths.milestones[number].until_next)
    return total


@inlined
def _walk_after(walks: WalkTable, rest: Remainder, done: Ints, line: int, move: Move, adds_job: bool) -> int:
    """What the ng-walk relaxation says is left, in its own unit."""
    total = rest.walk_prices + walks.from_start[line + 1]
    if adds_job:
        memory = 0
        for bit in range(walks.memory.shape[1]):
            memory |= has(done, walks.memory[move.job, bit]) << bit
        row = walks.offset[line, move.job] + move.worked // walks.step
        total += walks.rest[row, memory] - walks.prices[move.job]
    return int(total)


@inlined
def _may_beat_cutoff(pruning: Pruning, cost_leads: bool, bound: int, least_cost: int) -> bool:
    if bound > pruning.first or least_cost >= CEILING // 2:
        return False
    return bound < pruning.first or (not cost_leads and least_cost < pruning.second)


@inlined
def _strands_a_job(space: SearchSpace, windows: Windows, layers: Layers, left: Ints, move: Move) -> bool:
    """Whether some job that is left can no longer be reached before its deadline. On several lines, never."""
    latest = windows.latest[0]
    for other in left:
        if latest[other] - move.worked >= space.farthest[move.job]:
            break
        layers.state[0].work += 2
        if other != move.job and move.worked + windows.shortest[move.job, other] > latest[other]:
            return True
    return False
