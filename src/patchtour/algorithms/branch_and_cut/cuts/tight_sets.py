"""The sets whose subtour constraints are nearly tight, from which {0, 1/2}-cuts are built."""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.cuts.subtours import LaminarFamily
from patchtour.algorithms.branch_and_cut.rows import FAMILY, PackedRows, SupportGraph
from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import kernel

MOST_SLACK = 0.6
"""The most that a subtour constraint may have, to go into a cut."""


class Sets(NamedTuple):
    """Set k has the `members` from `begin[k]` up to `end[k]`."""

    members: Ints
    begin: Ints
    end: Ints


def tight_sets(support: SupportGraph, laminar: LaminarFamily, held: PackedRows, sizes: Ints) -> Sets:
    """The ends of heavy arcs, the nearly tight sets of `laminar`, and the sets that the `held` rows count."""
    members = np.empty(2 * len(sizes) + 2 * len(support.flow) + len(held.words), dtype=np.int64)
    bounds = np.empty((2, len(support.flow) + len(laminar.begin) + len(held.limits)), dtype=np.int64)
    count = _list_sets(support, laminar, held, sizes, Sets(members, bounds[0], bounds[1]))
    return Sets(members, bounds[0, :count], bounds[1, :count])


@kernel
def _list_sets(
    support: SupportGraph, laminar: LaminarFamily, held: PackedRows, sizes: Ints, sets: Sets
) -> int:
    members, families, count, used = sets.members, len(sizes), 0, 2 * len(sizes)
    for arc in range(len(support.flow)):
        tail, head = support.tails[arc], support.heads[arc]
        if support.flow[arc] > 0.51 and sizes[tail] + sizes[head] == 2 and tail != head:
            members[used], members[used + 1], sets.begin[count], sets.end[count] = tail, head, used, used + 2
            count, used = count + 1, used + 2
    # With the families listed twice, the rest of a large set is a stretch too. It has the same constraint.
    for family in range(families):
        members[laminar.place[family]] = members[families + laminar.place[family]] = family
    for one in range(len(laminar.begin)):
        if laminar.crossing[one] < 2 + 2 * MOST_SLACK and (one >= families or sizes[one] > 1):
            begin, end = laminar.begin[one], laminar.begin[one] + laminar.length[one]
            if 2 * laminar.length[one] > families:
                begin, end = end, begin + families
            sets.begin[count], sets.end[count], count = begin, end, count + 1
    for at in range(len(held.words)):
        members[used + at] = held.words[at] & FAMILY
    for row in range(len(held.limits)):
        sets.begin[count], sets.end[count] = used + held.begin[row], used + held.begin[row + 1]
        count += 1
    return count
