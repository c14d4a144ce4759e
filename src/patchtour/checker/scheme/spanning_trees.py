"""The least that a spanning tree of patches can cost, on a density with no negative entry.

Patch i joins the subtours of positions i and i + 1, and costs its price. A patch whose left neighbour is used
too goes either before it or after it. A cell (r, c) is paid if all the patches from r to c are used, and all
but the lowest go before (for r < c) or all after (for r > c).
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from patchtour.checker.rejected import require

Cell = tuple[int, int, int]
"""A row, a column and a weight."""
_Joined = frozenset[frozenset[int]]

_SKIP, _BEFORE, _AFTER = range(3)
_MOST_WORK = 5_000_000


class _UnionFind:
    """Disjoint sets."""

    def __init__(self) -> None:
        self._above: dict[int, int] = {}

    def find(self, member: int) -> int:
        path = []
        while member in self._above:
            path.append(member)
            member = self._above[member]
        self._above.update(dict.fromkeys(path, member))
        return member

    def unite(self, one: int, other: int) -> bool:
        one, other = self.find(one), self.find(other)
        if one != other:
            self._above[one] = other
        return one != other


def cheapest_tree(
    subtour: list[int], prices: list[int], cells: list[Cell], sweep: list[int], bridges: set[int]
) -> int:
    require(len(set(sweep)) == len(sweep), "a patch is swept twice")
    require(bridges <= set(sweep), "a bridge is not swept")
    require(sum(abs(row - column) for row, column, _ in cells) <= _MOST_WORK, "there are too many cells")
    _check_left_out(subtour, prices, cells, set(sweep))
    blocks, shrunk = _UnionFind(), _UnionFind()
    for patch in set(sweep) - bridges:
        blocks.unite(subtour[patch], subtour[patch + 1])
    for patch in bridges:
        require(blocks.unite(subtour[patch], subtour[patch + 1]), f"patch {patch} is not a bridge")
        shrunk.unite(subtour[patch], subtour[patch + 1])
    ends = {
        patch: (shrunk.find(subtour[patch]), shrunk.find(subtour[patch + 1]))
        for patch in sweep
        if patch not in bridges
    }
    return _sweep(sweep, ends, prices, cells)


def _check_left_out(subtour: list[int], prices: list[int], cells: list[Cell], swept: set[int]) -> None:
    """Each patch that is not swept can be traded, at no loss, for one that is.

    Taking a patch out saves at least its price. One can be put in so that it and its right neighbour each go
    the opposite way to the patch beyond, and then only cells within its two neighbours are newly paid.
    """
    weights: Counter[tuple[int, int]] = Counter()
    for row, column, weight in cells:
        weights[row, column] += weight

    def most(patch: int) -> int:
        pairs = (patch - 1, patch), (patch, patch + 1), (patch - 1, patch + 1)
        return prices[patch] + sum(max(weights[low, high], weights[high, low]) for low, high in pairs)

    events = [(most(patch), False, patch) for patch in swept]
    events += [(price, True, patch) for patch, price in enumerate(prices) if patch not in swept]
    parts = _UnionFind()
    for _, left_out, patch in sorted(events):
        apart = parts.unite(subtour[patch], subtour[patch + 1])
        require(not (left_out and apart), f"a cheapest tree may need patch {patch}")


def _sweep(sweep: list[int], ends: dict[int, tuple[int, int]], prices: list[int], cells: list[Cell]) -> int:
    """Try every choice for each patch in turn, keeping the cheapest of the ways that have the same future.

    The future depends on which subtours with patches to come are joined, and on which cells are already
    avoided, held as a set of bits. Patches without `ends` are always used.
    """
    final = {end: patch for patch, pair in ends.items() for end in pair}
    last = next(reversed(ends), None)
    ways: dict[_Joined, dict[int, int]] = {frozenset(): {0: 0}}
    work = 0
    for patch, (avoids, due) in zip(sweep, _cell_bits(sweep, cells), strict=True):
        work += sum(map(len, ways.values()))
        require(work <= _MOST_WORK, "the sweep is too wide to check")
        finished = {end for end in ends.get(patch, ()) if final[end] == patch}
        onward: dict[_Joined, dict[int, int]] = defaultdict(dict)
        paid: dict[int, int] = {}
        for joined, costs in ways.items():
            for choice, outcome in _choices(joined, ends.get(patch), finished, patch == last):
                best, price = onward[outcome], 0 if choice == _SKIP else prices[patch]
                for avoided, cost in costs.items():
                    later, now = divmod(avoided | avoids[choice], 1 << len(due))
                    if now not in paid:
                        paid[now] = sum(weight for bit, weight in enumerate(due) if not now >> bit & 1)
                    total = cost + price + paid[now]
                    best[later] = min(total, best.get(later, total))
        ways = onward
    return ways[frozenset()][0]


def _choices(
    joined: _Joined, ends: tuple[int, int] | None, finished: set[int], last: bool
) -> Iterator[tuple[int, _Joined]]:
    """Each choice that closes no cycle and cuts nothing off, with the groups of subtours that it leaves."""
    if ends is None:
        yield from ((_BEFORE, joined), (_AFTER, joined))
        return
    touched = {next((group for group in joined if end in group), frozenset([end])) for end in ends}
    others = joined - touched
    options = [([_SKIP], touched)]
    if len(touched) == 2:
        options.append(([_BEFORE, _AFTER], {frozenset.union(*touched)}))
    for choices, groups in options:
        remaining = {group - finished for group in groups}
        if len(groups) == 1 if last else all(remaining):
            outcome = others.union(filter(None, remaining))
            yield from ((choice, outcome) for choice in choices)


def _cell_bits(sweep: list[int], cells: list[Cell]) -> Iterator[tuple[list[int], list[int]]]:
    """For each patch: the cells that each choice avoids, and the weights of those that it is the last of.

    Cells are numbered in the order they fall due, and the lowest bit is always the next to do so.
    """
    step = {patch: index for index, patch in enumerate(sweep)}
    due: list[list[Cell]] = [[] for _ in sweep]
    for cell in cells:
        span = range(min(cell[:2]), max(cell[:2]) + 1)
        require(all(patch in step for patch in span), "a cell spans a patch that is not swept")
        due[max(step[patch] for patch in span)].append(cell)
    avoided: dict[tuple[int, int], list[int]] = defaultdict(list)
    for number, (row, column, _) in enumerate(cell for batch in due for cell in batch):
        for patch in range(min(row, column), max(row, column) + 1):
            avoided[patch, _SKIP].append(number)
            if patch > min(row, column):
                avoided[patch, _AFTER if row < column else _BEFORE].append(number)
    gone = 0
    for patch, batch in zip(sweep, due, strict=True):
        bits = [sum(1 << number - gone for number in avoided[patch, choice]) for choice in range(3)]
        yield bits, [weight for _, _, weight in batch]
        gone += len(batch)
