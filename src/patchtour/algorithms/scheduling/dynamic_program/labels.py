"""The partial plans of the dynamic program, which are called labels.

A layer holds the labels that have made the same number of steps. The labels of the last layer are the
parents, and those that follow from them are the children. Of two children with the same jobs, line and last
product, one that is no later, no dearer and no nearer to a clean dominates the other. A hash table finds such
pairs.
"""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import CEILING, Ints
from patchtour.runtime.kernels import Record, Table, Vector, inlined

NONE_DROPPED = 2 * CEILING
_DOMINATED = -1
_BISECTIONS = 24


class Label(Record):
    """It fills one line of the processor's cache. Its set of jobs is kept apart, as a row of bits."""

    time: int
    lateness: int
    cost: int
    since_clean: int
    bound: int
    """No plan that follows from it has a lower leading part of its value."""
    hash: int
    job: np.int16
    """The last job, or the number of jobs at the start of a line."""
    is_cleaned: bool
    """Whether the line was cleaned before that job."""
    line: np.int32
    origin: np.int32
    """For a parent, its own step in the history. For a child, its parent's."""
    next_in_slot: np.int32


class PastStep(Record):
    """A label that was kept, as far as is needed to trace a plan back from its end."""

    origin: np.int32
    job: np.int16
    is_cleaned: bool


class PassState(Record):
    layer: int
    parents: int
    expanded: int
    children: int
    kept: int
    """The labels of all layers so far."""
    least_dropped: int
    """The least bound of a label for which there was no room."""
    worst_rank: float
    """A child that ranks no better than this would be dropped, so it is not made."""
    slot_mask: int
    serial: int
    """A slot holds this plus the index of a child. Raising it empties the hash table at no cost."""
    work: int
    """In about nanoseconds."""


class Layers(NamedTuple):
    parents: Vector[Label]
    parents_done: Table[np.int64]
    children: Vector[Label]
    children_done: Table[np.int64]
    rank: Vector[np.float64]
    """Of each child. The lowest is the best."""
    slots: Ints
    history: Vector[PastStep]
    state: Vector[PassState]
    """It has one element."""

    @classmethod
    def first(cls, size: int, width: int, history: int, time: int, since_clean: int) -> "Layers":
        """The layer of the empty plan, in a beam of this width."""
        words = (size + 63) // 64
        room = 2 * width + 2 * size + 2
        parents = Label.zeros(width)
        parents[0].job = size
        parents[0].time = time
        parents[0].since_clean = since_clean
        state = PassState.zeros(1)
        state["parents"] = state["serial"] = 1
        state["least_dropped"] = NONE_DROPPED
        state["worst_rank"] = np.inf
        return cls(
            parents=parents,
            parents_done=np.zeros((width, words), dtype=np.int64),
            children=Label.zeros(room),
            children_done=np.empty((room, words), dtype=np.int64),
            rank=np.empty(room),
            slots=np.zeros(1 << (2 * width).bit_length(), dtype=np.int64),
            history=PastStep.zeros(history),
            state=state,
        )


@inlined
def has(bits: Ints, job: int) -> int:
    """1 if the job is in the set, and else 0."""
    return int(bits[job >> 6] >> (job & 63) & 1)


@inlined
def keep_unless_dominated(layers: Layers, last_keys: Ints, cost_leads: bool) -> None:
    """The child after the last has just been filled in. It takes the place of any that it dominates."""
    state, children = layers.state[0], layers.children
    new = state.children
    child = children[new]
    slot = child.hash & state.slot_mask
    first_in_slot = max(layers.slots[slot] - state.serial, -1)
    place = new
    state.work += 25 + min(state.slot_mask >> 12, 60)
    rival = first_in_slot
    while rival >= 0:
        other = children[rival]
        if other.hash == child.hash and _are_comparable(layers, last_keys, new, rival):
            worse = _excess_of_value(child, other, cost_leads)
            if worse >= 0 and child.time >= other.time and child.since_clean >= other.since_clean:
                return
            if worse <= 0 and child.time <= other.time and child.since_clean <= other.since_clean:
                other.line = _DOMINATED
                place = rival
        state.work += 5
        rival = other.next_in_slot
    if place == new:
        child.next_in_slot = first_in_slot
        layers.slots[slot] = state.serial + new
        state.children += 1
    else:
        child.next_in_slot = children[place].next_in_slot
        children[place] = child
        layers.rank[place] = layers.rank[new]


@inlined
def _are_comparable(layers: Layers, last_keys: Ints, one: int, other: int) -> bool:
    """Whether the same steps can follow two children."""
    first, second = layers.children[one], layers.children[other]
    differences = (first.line ^ second.line) | (last_keys[first.job] ^ last_keys[second.job])
    for word in range(layers.children_done.shape[1]):
        differences |= layers.children_done[one, word] ^ layers.children_done[other, word]
    return not differences


@inlined
def _excess_of_value(label: Label, other: Label, cost_leads: bool) -> int:
    """Positive if the label's value is worse than the other's, and negative if it is better."""
    later = label.lateness - other.lateness
    if later and not cost_leads:
        return later
    return later + label.cost - other.cost


@inlined
def make_room(layers: Layers) -> None:
    """In the middle of a layer, drop all but a beam's width of the children."""
    state = layers.state[0]
    state.children = _keep_best(layers, len(layers.parents))
    state.serial += len(layers.children)
    state.slot_mask = len(layers.slots) - 1
    for number in range(state.children):
        child = layers.children[number]
        slot = child.hash & state.slot_mask
        child.next_in_slot = max(layers.slots[slot] - state.serial, -1)
        layers.slots[slot] = state.serial + number


@inlined
def begin_next_layer(layers: Layers) -> None:
    """The best children become the parents."""
    state = layers.state[0]
    count = _keep_best(layers, min(len(layers.parents), len(layers.history) - state.kept))
    for number in range(count):
        child, step = layers.children[number], layers.history[state.kept + number]
        step.origin = child.origin
        step.job = child.job
        step.is_cleaned = child.is_cleaned
        child.origin = state.kept + number
        layers.parents[number] = child
        _copy_bits(layers.children_done[number], layers.parents_done[number])
    state.kept += count
    state.layer += 1
    state.parents = count
    state.expanded = state.children = 0
    state.worst_rank = np.inf
    state.serial += len(layers.children)
    # A small hash table stays in the cache.
    state.slot_mask = 63
    while state.slot_mask < 8 * count:
        state.slot_mask = 2 * state.slot_mask + 1
    state.slot_mask &= len(layers.slots) - 1


@inlined
def _copy_bits(source: Ints, target: Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]


@inlined
def _keep_best(layers: Layers, most: int) -> int:
    """Move the best children, up to so many, to the front. Returns how many there are."""
    state, children, rank = layers.state[0], layers.children, layers.rank
    low, high, below = _borderline_ranks(layers, most)
    count = 0
    for number in range(state.children):
        is_borderline = low <= rank[number] <= high and below < most
        if is_borderline:
            below += 1
        if rank[number] < low or is_borderline:
            children[count] = children[number]
            _copy_bits(layers.children_done[number], layers.children_done[count])
            rank[count] = rank[number]
            count += 1
        elif children[number].line != _DOMINATED:
            state.least_dropped = min(state.least_dropped, children[number].bound)
    state.work += 25 * state.children
    return count


@inlined
def _borderline_ranks(layers: Layers, most: int) -> tuple[float, float, int]:
    """A range that holds the rank of the last child to be kept, and the number of children below it.

    It is found by bisection, since a kernel cannot sort.
    """
    state, rank = layers.state[0], layers.rank
    total, alive = state.children, 0
    low, high = np.inf, -np.inf
    for number in range(total):
        if layers.children[number].line == _DOMINATED:
            rank[number] = np.inf
        else:
            alive += 1
            low = min(low, rank[number])
            high = max(high, rank[number])
    below = 0
    if alive > most:
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            count = 0
            for number in range(total):
                count += rank[number] < middle
            if count > most:
                high = middle
            else:
                low = middle
                below = count
            state.work += total // 2
        state.worst_rank = min(state.worst_rank, high)
    return low, high, below
