"""The tree that branches on whether a job runs on a line, and the sum that each of its leaves proves."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patchtour.checker.rejected import integers, require
from patchtour.checker.scheduling.lines.alone import LineAlone
from patchtour.checker.scheduling.lines.walks import LineWalks, WalkTerms
from patchtour.model.certificates.lines import (
    LEAF,
    MOST_PRICED_JOBS,
    MOST_PRICED_LINES,
    WALK_ROOM,
    WORD,
    LineTree,
)
from patchtour.model.numbers import FORBIDDEN, Array


class LeafSum(NamedTuple):
    """In each plan of the leaf, the cost and the lateness at these rates add up to at least the total."""

    cost_rate: int
    lateness_rate: int
    total: int


def leaf_sums(lines: list[LineAlone], tree: LineTree) -> list[LeafSum]:
    size, width = len(lines[0].run), len(lines)
    fits = size <= MOST_PRICED_JOBS and width <= MOST_PRICED_LINES
    require(fits, "there are too many jobs or lines for this kind of certificate")
    jobs = integers(tree.jobs, "jobs", LEAF, size - 1).tolist()
    leaves = jobs.count(LEAF)
    chosen_lines = integers(tree.lines, "lines", 0, width - 1, len(jobs) - leaves).tolist()
    cost_rates = integers(tree.cost_rates, "rates", 0, WALK_ROOM, leaves).tolist()
    lateness_rates = integers(tree.lateness_rates, "rates", 0, WALK_ROOM, leaves).tolist()
    prices = integers(tree.prices, "prices", -WALK_ROOM, WALK_ROOM, leaves * size).reshape(leaves, size)
    least = integers(tree.least_values, "least values", -3 * WALK_ROOM, 3 * WALK_ROOM, leaves * width)
    words = integers(tree.memories, "memories", 0, 2**WORD - 1)
    require(len(words) % (2 * size) == 0, "the memories do not fit the jobs")
    memories = words.reshape(-1, size, 2)
    numbers = integers(tree.memory_numbers, "memory numbers", 0, len(memories) - 1, leaves * width)

    kinds = [next(at for at, other in enumerate(lines) if other.is_like(line)) for line in lines]
    walks = {kind: LineWalks(lines[kind]) for kind in kinds}
    sums = []
    for leaf, allowed in enumerate(_allowed_at_leaves(lines, kinds, jobs, chosen_lines)):
        own = slice(leaf * width, (leaf + 1) * width)
        claims = zip(
            kinds, map(tuple, allowed.tolist()), numbers[own].tolist(), least[own].tolist(), strict=True
        )
        for kind, flags, memory, value in set(claims):
            terms = WalkTerms(cost_rates[leaf], lateness_rates[leaf], prices[leaf], np.array(flags))
            walks[kind].confirm_none_below(value, terms, memories[memory])
        total = sum(prices[leaf].tolist()) + sum(least[own].tolist())
        sums.append(LeafSum(cost_rates[leaf], lateness_rates[leaf], total))
    return sums


def _allowed_at_leaves(
    lines: list[LineAlone], kinds: list[int], jobs: list[int], chosen_lines: list[int]
) -> Iterator[Array]:
    """For each leaf, by line and job. Every plan is in some leaf, once like lines have exchanged weeks."""
    waiting, chosen = [np.array([line.run != FORBIDDEN for line in lines])], iter(chosen_lines)
    for job in jobs:
        require(waiting, "the tree goes on after its last leaf")
        require(len(waiting) <= len(lines) * len(lines[0].run) + 1, "the tree is too deep")
        allowed = waiting.pop()
        if job == LEAF:
            yield allowed
            continue
        line = next(chosen)
        are_alike = np.equal(kinds, kinds[line]) & (allowed == allowed[line]).all(axis=1)
        on_the_line, on_none_like_it = allowed.copy(), allowed.copy()
        on_the_line[np.arange(len(lines)) != line, job] = False
        on_none_like_it[are_alike, job] = False
        waiting += [on_none_like_it, on_the_line]
    require(not waiting, "a branch of the tree has no leaf")
