"""Step 3 by dynamic programming: decide the patches one at a time, remembering only what the rest depend on.

That is which of the *open* subtours, those with patches still to come, are already joined, and which cells
can no longer be paid. It takes linear time where few subtours are open at once, however many there are.
"""

import functools
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from patchtour.algorithms.common.disjoint_sets import DisjointSets
from patchtour.algorithms.common.permutations import AFTER, BEFORE, UNUSED, inverse
from patchtour.algorithms.gg_scheme.density import DensityCells
from patchtour.algorithms.gg_scheme.pseudograph import Pseudograph
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import GRACE, Clock

_MOST_STATES = 20_000
_MOST_WORK = 300_000
_WORK_PER_PATCH = 60

Classes = tuple[int, ...]
"""A label for each open subtour, the same for those that are joined."""
States = dict[Classes, dict[int, tuple[int, Any]]]
"""By classes and by the bit set of cells avoided: the least cost, and the choices made as a linked list."""


class SweepResult(NamedTuple):
    cost: int
    patching: Ints
    order: Ints
    bridges: Array


class _Edge(NamedTuple):
    """A patch among the open subtours: how many it opens, where its ends are, and which stay open."""

    opened: int
    one: int
    other: int
    staying: tuple[int, ...]


class _Step(NamedTuple):
    """Bit k of a set of cells stands for the k-th of those that are not yet due."""

    price: int
    edge: _Edge | None
    """None for a bridge."""
    avoided: list[int]
    """The cells that each choice avoids."""
    due: list[int]
    """The weights of the cells whose last patch this is."""


def sweep(
    graph: Pseudograph, among: Array, prices: Array, cells: DensityCells, clock: Clock
) -> SweepResult | None:
    """The cheapest patching by a spanning tree of these patches; None if there are too many states."""
    bridges = graph.bridges(among)
    shrunk = DisjointSets(graph.vertices)
    graph.grow(shrunk, np.flatnonzero(bridges).tolist())
    vertex = shrunk.roots()[graph.subtour]
    order = _narrow_order(graph, np.flatnonzero(among), vertex)
    states: States = {(): {0: (0, None)}}
    budget = _MOST_WORK + _WORK_PER_PATCH * len(order)
    edges = _edges(order, vertex, bridges)
    for step in map(_Step, prices[order].tolist(), edges, *_cell_bits(order, cells, len(prices))):
        clock.check(GRACE)
        states = _advance(states, step)
        count = sum(map(len, states.values()))
        if count > _MOST_STATES or (budget := budget - count) < 0:
            return None
    cost, trail = states[()][0]
    patching = np.zeros(len(prices), dtype=np.int64)
    for patch in order[::-1].tolist():
        patching[patch], trail = trail
    return SweepResult(cost, patching, order, bridges)


def _narrow_order(graph: Pseudograph, patches: Ints, vertex: Ints) -> Ints:
    """From left to right, or subtour by subtour, which is better where they nest inside each other."""

    def width(order: Ints) -> int:
        steps = np.repeat(np.arange(len(order)), 2)
        ends = vertex[np.column_stack([order, order + 1]).ravel()]
        first, last = np.full(graph.vertices, len(order)), np.full(graph.vertices, -1)
        np.minimum.at(first, ends, steps)
        np.maximum.at(last, ends, steps)
        change = np.bincount(first[last >= 0], minlength=len(order))
        return int((change - np.bincount(last[last >= 0], minlength=len(order))).cumsum().max(initial=0))

    if (straight := width(patches)) < 5:
        return patches
    later = np.maximum(graph.subtour[patches], graph.subtour[patches + 1])
    nested = patches[np.argsort(later, kind="stable")]
    return nested if width(nested) + 2 < straight else patches


def _edges(order: Ints, vertex: Ints, bridges: Array) -> Iterator[_Edge | None]:
    ends = list(zip(vertex[order].tolist(), vertex[order + 1].tolist(), strict=True))
    free = (~bridges[order]).tolist()
    last = {end: step for step, pair in enumerate(ends) if free[step] for end in pair}
    opened: list[int] = []
    for step, (one, other) in enumerate(ends):
        if not free[step]:
            yield None
            continue
        present = opened + [end for end in (one, other) if end not in opened]
        staying = tuple([place for place, end in enumerate(present) if last[end] > step])
        yield _Edge(len(present) - len(opened), present.index(one), present.index(other), staying)
        opened = [present[place] for place in staying]


def _cell_bits(order: Ints, cells: DensityCells, patches: int) -> tuple[list[list[int]], list[list[int]]]:
    """`_Step.avoided` and `_Step.due` for every step."""
    step_of = np.zeros(patches, dtype=np.int64)
    step_of[order] = np.arange(len(order))
    low, lengths = np.minimum(cells.rows, cells.columns), abs(cells.rows - cells.columns) + 1
    # One entry for each cell and each patch that it spans.
    firsts, cell = lengths.cumsum() - lengths, np.repeat(np.arange(len(low)), lengths)
    along = np.arange(len(cell)) - firsts[cell]
    steps = step_of[low[cell] + along]
    last = np.maximum.reduceat(steps, firsts)
    by_last = np.argsort(last, kind="stable")
    past = np.searchsorted(last[by_last], np.arange(len(order) + 1))
    places = inverse(by_last)[cell] - past[steps]
    choices = np.where(along == 0, UNUSED, np.where(cells.rows < cells.columns, AFTER, BEFORE)[cell])
    avoided = np.zeros((len(order), 3), dtype=np.int64 if places.max(initial=0) < 63 else object)
    np.add.at(avoided.reshape(-1), 3 * steps + choices, 1 << places.astype(avoided.dtype))
    avoided[:, UNUSED] |= avoided[:, AFTER] | avoided[:, BEFORE]
    weights = cells.weights[by_last].tolist()
    return avoided.tolist(), [weights[start:stop] for start, stop in pairwise(past.tolist())]


def _advance(states: States, step: _Step) -> States:
    price, edge, avoided, due = step
    uses = (AFTER, BEFORE) if avoided[AFTER] or avoided[BEFORE] else (AFTER,)
    shift = len(due)
    settled = (1 << shift) - 1
    following: States = {}
    charges = {settled: price}  # What using the patch costs, by the due cells that are avoided.
    for classes, costs in states.items():
        without, joined = (None, classes) if edge is None else _outcomes(classes, edge)
        if without is not None:  # That avoids every cell that is due.
            best, extra = following.setdefault(without, {}), avoided[UNUSED]
            for bits, (cost, trail) in costs.items():
                if (bits := (bits | extra) >> shift) not in best or cost < best[bits][0]:
                    best[bits] = cost, (UNUSED, trail)
        if joined is None:
            continue
        best = following.setdefault(joined, {})
        for choice in uses:
            extra = avoided[choice]
            for bits, (cost, trail) in costs.items():
                bits |= extra
                if (spared := bits & settled) in charges:
                    cost += charges[spared]
                else:
                    charge, paid = price, settled ^ spared
                    while paid:
                        charge += due[(highest := paid.bit_length() - 1)]
                        paid ^= 1 << highest
                    cost, charges[spared] = cost + charge, charge
                if (bits := bits >> shift) not in best or cost < best[bits][0]:
                    best[bits] = cost, (choice, trail)
    return following


@functools.lru_cache(maxsize=4096)
def _outcomes(classes: Classes, edge: _Edge) -> tuple[Classes | None, Classes | None]:
    """The classes without the patch and with it; None where no spanning tree could follow."""
    labels = classes + tuple(range(len(classes), len(classes) + edge.opened))
    one, other = labels[edge.one], labels[edge.other]
    joined = tuple(one if label == other else label for label in labels)
    return _closed(labels, edge.staying), None if one == other else _closed(joined, edge.staying)


def _closed(labels: Classes, staying: tuple[int, ...]) -> Classes | None:
    """The classes of the subtours that stay open; None if a class is cut off from the rest for good."""
    names: dict[int, int] = {}
    classes = tuple(names.setdefault(labels[place], len(names)) for place in staying)
    return classes if len(set(labels)) == max(len(names), 1) else None
