"""The subtours of a permutation, laid end to end, so that only one walk has to jump about in memory."""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import CHUNK, GRACE, Clock, chunks
from patchtour.runtime.kernels import Vector, kernel

_STRIDE = 256
_LANES = 32
_PIECE = 1 << 32


class Subtours(NamedTuple):
    """Nodes have places, and a subtour fills consecutive places in the order that it runs."""

    label: Vector[np.int32]
    """The subtour of each node."""
    place: Vector[np.int32]
    """The place of each node."""
    job: Vector[np.int32]
    """The job at each place."""
    onward: Vector[np.int32]
    """The place that follows each place."""


class _Pieces(NamedTuple):
    """Piece k runs from node k * _STRIDE up to the next such node, which begins piece `following[k]`."""

    following: Ints
    length: Ints
    place: Ints
    label: Ints


def lay_out(successor: Ints, jobs: Array, clock: Clock) -> tuple[Subtours, int]:
    """The subtours of `successor`, which is used up, and their number. Node i stands for `jobs[i]`."""
    size = len(successor)
    pieces = _Pieces(*np.full((4, -(-size // _STRIDE)), -1, np.int64))
    begun = busy = min(_LANES, len(pieces.length))
    node, stamp = np.outer([_STRIDE, _PIECE], np.arange(busy, dtype=np.int64))
    while busy:
        clock.check(GRACE)
        begun, busy = _walk_pieces(successor, pieces, node[:busy], stamp, begun, CHUNK)
    label, onward = np.full(size, -1, np.int32), np.arange(1, size + 1, dtype=np.int32)
    subtours = Subtours(label, np.empty_like(label), np.empty_like(label), onward)
    count = filled = 0
    for part in chunks(size, clock):
        count, filled = _place(successor, pieces, subtours, part.start, part.stop, count, filled)
        subtours.job[subtours.place[part].astype(np.intp)] = jobs[part]
    return subtours, int(count)


def patched_tour(subtours: Subtours, patches: Ints, clock: Clock) -> Ints:
    """The jobs in order, once nodes i and i + 1 have swapped successors for each i of `patches` in turn."""
    for part in chunks(len(patches), clock):
        _patch(patches[part], subtours.place, subtours.onward)
    tour, here = np.empty(len(subtours.job), np.int64), 0
    for part in chunks(len(tour), clock):
        here = int(_follow(tour[part], subtours.job, subtours.onward, here))
    return tour


@kernel
def _walk_pieces(
    successor: Ints, pieces: _Pieces, node: Ints, stamp: Ints, begun: int, steps: int
) -> tuple[int, int]:
    """Overwrite each node's successor with the complement of its stamp: its piece, and how far along it lies.

    Each lane walks a piece. They take steps in turn, so that their cache misses overlap. After about that
    many steps, it returns how many pieces are begun and how many lanes still busy.
    """
    busy = len(node)
    while busy and steps > 0:
        steps -= busy
        for lane in range(busy - 1, -1, -1):
            here = node[lane]
            node[lane], successor[here] = successor[here], ~stamp[lane]
            stamp[lane] += 1
            if node[lane] % _STRIDE:
                continue
            piece = stamp[lane] // _PIECE
            pieces.following[piece], pieces.length[piece] = node[lane] // _STRIDE, stamp[lane] % _PIECE
            if begun < len(pieces.length):
                node[lane], stamp[lane] = begun * _STRIDE, begun * _PIECE
                begun += 1
            else:
                busy -= 1
                node[lane], stamp[lane] = node[busy], stamp[busy]
    return begun, busy


@kernel
def _place(
    successor: Ints, pieces: _Pieces, subtours: Subtours, low: int, high: int, count: int, filled: int
) -> tuple[int, int]:
    """Lay out each subtour as it is first met, whether it is made of pieces or no lane has walked it.

    It goes from node `low` up to `high`, and returns the subtours counted and the places filled by then.
    """
    label, place, _, onward = subtours
    for node in range(low, high):
        first = filled
        if successor[node] < 0:
            stamp = ~successor[node]
            piece = stamp // _PIECE
            while pieces.label[piece] < 0:
                pieces.label[piece], pieces.place[piece] = count, filled
                filled += pieces.length[piece]
                piece = pieces.following[piece]
            label[node], place[node] = pieces.label[piece], pieces.place[piece] + stamp % _PIECE
        else:
            here = node
            while label[here] < 0:
                label[here], place[here] = count, filled
                filled += 1
                here = successor[here]
        if filled > first:
            onward[filled - 1] = first
            count += 1
    return count, filled


@kernel
def _patch(patches: Ints, place: Vector[np.int32], onward: Vector[np.int32]) -> None:
    for patch in patches:
        one, other = place[patch], place[patch + 1]
        onward[one], onward[other] = onward[other], onward[one]


@kernel
def _follow(tour: Ints, job: Vector[np.int32], onward: Vector[np.int32], here: int) -> int:
    for step in range(len(tour)):
        tour[step], here = job[here], onward[here]
    return here
