"""Condition (v) of Theorem 8 in O(n**3), by Theorem D of docs/open-questions.md.

A tour of an interval is two paths from its first node to its last: side 0 is the way up, and side 1 is the
way down, read backwards. In a pyramidal tour both paths only rise. A *step-back* is an arc of a path from a
node to the one just below it, after which the path goes on above both.

Theorem D says when some shortest tour of each interval is pyramidal but for step-backs. The shortest such
tour is found by dynamic programming, which gives each node in turn, or each step-back, to one of the paths.
"""

from collections.abc import Iterator

import numpy as np

from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.algorithms.gg_scheme.pyramidal import pyramidal_tours
from patchtour.model.numbers import Array
from patchtour.runtime.clock import GRACE, Clock
from patchtour.theory.relative_costs import Breach, RelativeCosts, square
from patchtour.theory.sufficient import no_negative_block_off_the_diagonal

_UP, _DOWN = 0, 1
_BATCH = 64
"""The first nodes that are treated together: few enough for their layers to stay in the cache."""

_Layer = dict[int, Array]
"""The lightest pairs of paths that hold all nodes from a first one up to some top one.

In `layer[end][side, first, other]`, the path on that side ends at `end` and the other path at `other`.
`end` is the top node, or the node below it if the path has just stepped back.
"""


def theorem_d_applies(relative: RelativeCosts) -> bool:
    """Whether no block that starts off the diagonal is negative, or none that ends off it."""
    return any(map(no_negative_block_off_the_diagonal, (relative, relative.turned())))


def shorter_than_pyramidal(relative: RelativeCosts) -> Breach | None:
    """A tour with step-backs that beats all pyramidal tours of its interval, on as few nodes as possible.

    Such a tour always refutes (v). Finding none proves (v) only if `theorem_d_applies`.
    """
    # A tour adds up too many weights for 32 bits.
    weights = relative.weights.astype(np.result_type(relative.weights, np.int64))
    firsts = np.arange(len(weights) - 1)
    matrix = PermutedMatrix.as_given(weights)
    pyramidal = pyramidal_tours(matrix, firsts, len(firsts) - firsts, relative.clock).weights
    shortest = step_back_weights(weights, relative.clock)
    for size in range(2, len(weights) + 1):
        stepping = shortest.diagonal(size - 1)
        excess = stepping - pyramidal[: len(stepping), size - 2]
        first = int(excess.argmin())
        if excess[first] < -relative.noise * size:
            interval = slice(first, first + size)
            tour = step_back_tour(weights[interval, interval], relative.clock)
            patches = tuple(range(size - 1))
            return Breach(tour, (square(0, size - 2),), (tour,), patches).shifted(first)
    return None


def step_back_weights(weights: Array, clock: Clock) -> Array:
    """Entry [first, last] is the weight of the shortest tour of those nodes that may take step-backs."""
    shortest = np.zeros_like(weights)
    for low in range(0, len(weights), _BATCH):
        rest = weights[low:, low:]
        count = min(_BATCH, len(rest))
        for last, layer in enumerate(_layers(rest, count, clock)):
            closed = layer[last][_UP] + rest[last, : last + 1]
            shortest[low : low + count, low + last] = closed.min(axis=1)
    return np.triu(shortest, 1)


def step_back_tour(weights: Array, clock: Clock) -> tuple[int, ...]:
    """The shortest tour of all the nodes that may take step-backs, from node 0."""
    layers = list(_layers(weights, 1, clock))
    arcs_into = _arcs_into(weights)
    top = len(weights) - 1
    closed = layers[top][top][_UP, 0] + weights[top]
    # Each path is traced back to node 0, so its end is the last node in its list.
    paths = [top], [int(closed.argmin())]
    while top:
        side = _UP if paths[_UP][-1] > paths[_DOWN][-1] else _DOWN
        arcs = arcs_into[side, top]
        if paths[side][-1] == top:
            top -= 1
        else:
            paths[side].append(top)
            top -= 2
        paths[side].append(_best_end(layers[top], side, paths[1 - side][-1], arcs))
    return *reversed(paths[_UP]), *paths[_DOWN][:-1]


def _best_end(layer: _Layer, side: int, other: int, arcs: Array) -> int:
    """Where the path on this side had best end before one of these arcs, if the other ends at `other`."""
    options = [(pairs[side, 0, other] + arcs[end], end) for end, pairs in layer.items()]
    if other in layer:
        pairs = layer[other][1 - side, 0]
        options += [(weight + arcs[end], end) for end, weight in enumerate(pairs)]
    return min(options)[1]


def _layers(weights: Array, count: int, clock: Clock) -> Iterator[_Layer]:
    """A layer for each top node in turn. The first nodes are 0 to `count` - 1."""
    arcs_into = _arcs_into(weights)
    # This marks a pair of paths that cannot exist. No sum of arcs brings it down to a real weight.
    impossible = 2 * len(weights) * int(abs(weights).max()) + 1
    one_below: _Layer = {}
    two_below: _Layer = {}
    for top in range(len(weights)):
        clock.check(GRACE)
        arcs = arcs_into[:, top]
        rising = np.full((2, count, top + 1), impossible, dtype=weights.dtype)
        _extend(one_below, arcs, rising)
        if top < count:
            rising[:, top, top] = 0  # Both paths begin at their first node.
        layer = {top: rising}
        if two_below:
            stepping = np.full_like(rising, impossible)
            step_back = arcs_into[:, top - 1, top, None]
            _extend(two_below, arcs + step_back, stepping)
            layer[top - 1] = stepping
        yield layer
        two_below, one_below = one_below, layer


def _extend(layer: _Layer, arcs: Array, best: Array) -> None:
    """Add one of the `arcs[side, tail]` to either path of each pair, and keep the lightest in `best`."""
    for end, pairs in layer.items():
        width = pairs.shape[2]
        # Either the path that grew last grows again, and the other end stays where it is.
        again = pairs + arcs[:, end, None, None]
        np.minimum(best[:, :, :width], again, out=best[:, :, :width])
        # Or the other path grows, from whichever end is best, and `end` becomes the other end.
        switched = (pairs[::-1] + arcs[:, None, :width]).min(axis=2)
        np.minimum(best[:, :, end], switched, out=best[:, :, end])


def _arcs_into(weights: Array) -> Array:
    """Entry [side, head, tail] is the weight of an arc of the path on that side."""
    return np.array([weights.T, weights])
