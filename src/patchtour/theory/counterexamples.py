"""Problems with a given density on which the scheme misses the optimum.

Moving the columns of a table changes its start and keeps its density. So a counterexample is just a start
and a tour. Each is only a candidate until the scheme has been run on it and beaten.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from patchtour.algorithms.common.permutations import circuit, inverse, subtours
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import GRACE
from patchtour.theory.conditions import Conditions
from patchtour.theory.exact_table import without_diagonal
from patchtour.theory.exhaustive.windows import MOST_FOR_CYCLES, MOST_FOR_STARTS, Window
from patchtour.theory.relative_costs import Breach, RelativeCosts
from patchtour.theory.results import Counterexample
from patchtour.theory.tours import scheme_tour

_Candidate = tuple[Ints, Ints]
"""A start and a tour, both as successor lists."""

_MOST_SHUFFLES = 200
_MOST_WINDOWS = 12


def counterexample(permuted: Array, assignment: Ints, conditions: Conditions) -> Counterexample | None:
    """For up to `MOST_FOR_STARTS` jobs, None means that there is none."""
    for start, tour in _candidates(assignment, conditions):
        costs = permuted.take(inverse(start), axis=1)
        table = without_diagonal(costs)
        scheme = scheme_tour(table, start, conditions.relative.clock)
        order = np.array(subtours(tour)[0], dtype=np.int64)
        if not scheme.finished:
            conditions.relative.clock.check()
        elif table.weight(order) < table.weight(scheme.order) - table.noise * len(table):
            return Counterexample(costs, start, order, table.cost(order), scheme)
    return None


def _candidates(assignment: Ints, conditions: Conditions) -> Iterator[_Candidate]:
    """The caller's own problem comes first, since it is the one they will understand best."""
    size = len(assignment)
    if size <= MOST_FOR_CYCLES:
        yield assignment, conditions.whole.best_tour(assignment)
    for breach in conditions.outcomes.values():
        if breach and breach.cycles:
            yield from _from_breach(breach, conditions.relative)
    if size <= MOST_FOR_STARTS:
        windows = [conditions.whole]
    else:
        windows = list(islice(filter(Window.theorem_3, conditions.suspects), _MOST_WINDOWS))
    for window in windows:
        if found := window.failing_start():
            yield _widened(*found, window.first, size)


def _from_breach(breach: Breach, relative: RelativeCosts) -> Iterator[_Candidate]:
    """A start that leaves the scheme only the breach's tree, and that its cycles turn into a tour.

    The tree cuts the positions into blocks. Make each a subtour: in order, as in the proof of Theorem 4, and
    failing that at random.
    """
    positions = np.arange(len(relative.weights))
    change = positions
    for cycle in breach.cycles:
        change = change[circuit(cycle, len(positions))]
    tree = breach.tree
    if (sum(len(cycle) - 1 for cycle in breach.cycles) - len(tree)) % 2:
        # An odd permutation makes a tour only from an even number of subtours.
        low, high = min(map(min, breach.cycles)), max(map(max, breach.cycles))
        tree = (low + int(relative.prices[low:high].argmax()),)
    block = np.searchsorted(tree, positions)
    following = np.where(np.diff(block, append=-1) == 0, positions + 1, np.searchsorted(block, block))
    random, order = np.random.default_rng(0), positions
    for _ in range(_MOST_SHUFFLES):
        relative.clock.check(GRACE)
        start = order[following][inverse(order)]
        if len(subtours(start[change])) == 1:
            yield start, start[change]
            return
        order = np.lexsort((random.random(len(block)), block))


def _widened(start: Ints, tour: Ints, first: int, size: int) -> _Candidate:
    """Put the positions on either side of a window on the way into its two ends, where they stay."""
    last = first + len(start) - 1
    entries = np.arange(first, last + 1)
    entries[[0, -1]] = 0, size - 1
    before, after = np.arange(1, first + 1), np.arange(last, size - 1)
    return np.concatenate([before, entries[start], after]), np.concatenate([before, entries[tour], after])
