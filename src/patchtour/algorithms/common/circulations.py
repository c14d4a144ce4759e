"""Flows that leave each node as often as they enter it, as cycles and as closed walks."""

import numpy as np

from patchtour.model.numbers import Ints

Cycles = list[tuple[list[int], int]]
"""Each cycle's nodes, and how many times it is run."""


def cycles_of(tails: Ints, heads: Ints, counts: Ints) -> Cycles | None:
    """A flow as at most one cycle for each of its arcs; None if it is not balanced."""
    exits: dict[int, dict[int, int]] = {}
    for tail, head, count in zip(tails.tolist(), heads.tolist(), counts.tolist(), strict=True):
        if count:
            exits.setdefault(tail, {})[head] = count
    cycles: Cycles = []
    for start in exits:
        while exits[start]:
            place: dict[int, int] = {}
            node = start
            while node not in place:
                if not exits.get(node):
                    return None
                place[node], node = len(place), next(iter(exits[node]))
            members = list(place)[place[node] :]
            arcs = list(zip(members, [*members[1:], node], strict=True))
            cycles.append((members, times := min(exits[tail][head] for tail, head in arcs)))
            for tail, head in arcs:
                exits[tail][head] -= times
                if not exits[tail][head]:
                    del exits[tail][head]
    return cycles


def with_cycles(walk: Ints, cycles: Cycles) -> Ints:
    """A closed walk with each cycle run where the walk first comes to that cycle's first node."""
    starts = dict(zip(walk[::-1].tolist(), range(len(walk))[::-1], strict=True))
    pieces, done = [], 0
    for members, times in sorted(cycles, key=lambda cycle: (starts[cycle[0][0]], len(cycle[0]))):
        pieces += [walk[done : starts[members[0]]], np.tile(np.array(members, dtype=np.int64), times)]
        done = starts[members[0]]
    return np.concatenate([*pieces, walk[done:]])


def euler_circuit(tails: Ints, heads: Ints, counts: Ints, symmetric: bool) -> Ints | None:
    """A closed walk from node 0 that takes each arc so many times, by Hierholzer's algorithm; or None.

    In a `symmetric` graph an arc may be taken either way. The time does not grow with the counts, but for
    writing the walk out.
    """
    if symmetric:
        spare = np.maximum(counts - 1, 0) // 2
        pairs = zip(tails.tolist(), heads.tolist(), spare.tolist(), strict=True)
        repeats = [([tail, head], times) for tail, head, times in pairs if times]
        ends = np.repeat(np.column_stack([tails, heads]), counts - 2 * spare, axis=0).tolist()
    elif (cycles := cycles_of(tails, heads, counts)) is None:
        return None
    else:
        repeats = [(members, times - 1) for members, times in cycles if times > 1]
        ends = [[members[at - 1], node] for members, _ in cycles for at, node in enumerate(members)]
    exits: dict[int, list[int]] = {}
    # A node's loops are taken on the first visit to it, which keeps its jobs together.
    for arc, (tail, head) in sorted(enumerate(ends), key=lambda item: item[1][0] == item[1][1]):
        for end in {tail, head} if symmetric else {tail}:
            exits.setdefault(end, []).append(arc)
    taken, path, circuit = set(), [0], []
    while path:
        if not exits.get(path[-1]):
            circuit.append(path.pop())
        elif (arc := exits[path[-1]].pop()) not in taken:
            taken.add(arc)
            path.append(sum(ends[arc]) - path[-1])
    if len(taken) < len(ends) or not {members[0] for members, _ in repeats} <= set(circuit[1:]):
        return None
    return with_cycles(np.array(circuit[:0:-1], dtype=np.int64), repeats)
