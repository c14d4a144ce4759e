"""Every start and every case of Theorem 3, for a few positions. None of it depends on the costs."""

import functools
from collections.abc import Iterator
from itertools import pairwise, permutations

import numpy as np

from patchtour.model.numbers import Array, Ints
from patchtour.theory.permutations import overlapping


@functools.cache
def starts(size: int) -> tuple[Ints, Array]:
    """Each start's predecessors in a column; and for each bit set of patches, the starts that it spans."""
    before = np.array(list(permutations(range(size)))).T.copy()
    subtour = node = np.indices(before.shape)[0]
    for _ in range(size - 1):
        node = np.take_along_axis(before, node, axis=0)
        subtour = np.minimum(subtour, node)
    needed = (subtour == np.arange(size)[:, None]).sum(axis=0) - 1
    # Once some patches are made, a subtour's label is still its lowest position.
    labels = [subtour.astype(np.int8)]
    spans = [needed == 0]
    for patches in range(1, 1 << size - 1):
        last = patches.bit_length() - 1
        earlier = labels[patches ^ 1 << last]
        ends = earlier[last : last + 2]
        labels.append(np.where(earlier == ends.max(axis=0), ends.min(axis=0), earlier))
        spans.append((needed == patches.bit_count()) & ~labels[-1].any(axis=0))
    return before, np.array(spans)


@functools.cache
def theorem_3_cases(size: int) -> tuple[Ints, Array]:
    """Each partition as a row of bit sets; and for each, which bit sets of patches it must not undercut."""
    trees = np.arange(1 << size - 1)
    counts = np.array([tree.bit_count() for tree in range(len(trees))])
    within = {
        (low, high): counts[trees & (1 << high) - (1 << low)] for high in range(size) for low in range(high)
    }
    blocks, allowed = [], []
    for partition in _partitions(size):
        fits, inside = (counts - size + len(partition)) % 2 == 0, 0 * counts
        for component in overlapping(partition):
            nodes = sorted(node for cycle in component for node in cycle)
            for region in pairwise(nodes):
                fits &= within[region] <= 1
            fits &= within[nodes[0], nodes[-1]] <= len(nodes) - len(component)
            inside += within[nodes[0], nodes[-1]]
        allowed.append(fits & (inside == counts))
        blocks.append(
            [sum(1 << node for node in block) for block in partition] + [0] * (size - len(partition))
        )
    return np.array(blocks), np.array(allowed)


def _partitions(size: int) -> Iterator[list[list[int]]]:
    if not size:
        yield []
        return
    for blocks in _partitions(size - 1):
        yield [*blocks, [size - 1]]
        for place, block in enumerate(blocks):
            yield [*blocks[:place], [*block, size - 1], *blocks[place + 1 :]]
