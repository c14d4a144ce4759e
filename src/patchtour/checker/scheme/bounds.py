"""Lower bounds for tables on which patching is exact. docs/the-scheme.md gives the argument.

They rest on two published theorems. On a Monge matrix, the cheapest spanning tree of patches turns the
diagonal into an optimal tour (Burdyuk and Trofimov, 1976). Under Demidenko's conditions (1979), some
pyramidal tour is optimal.
"""

import numpy as np

from patchtour.checker.rejected import integers, require
from patchtour.checker.scheme.spanning_trees import Cell, cheapest_tree
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.scheme import Pyramidal, Scheme
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints


def scheme_bound(atsp: AtspInstance, certificate: Scheme | Pyramidal) -> int:
    """The weight that no tour of the cycle is below."""
    require(atsp.size > 1, "there is nothing to patch")
    if isinstance(certificate, Pyramidal):
        return _pyramidal_bound(atsp.weights)
    size = atsp.size
    rows = _permutation(certificate.rows, "rows", size)
    columns = _permutation(certificate.columns, "columns", size)
    entering = integers(certificate.entering, "column prices", -CEILING, CEILING, size)
    prices = integers(certificate.prices, "patch prices", 0, CEILING, size - 1).tolist()
    cells = _cells(certificate, size)
    density = [*((patch, patch, price) for patch, price in enumerate(prices)), *cells]
    require(sum(weight for _, _, weight in density) <= CEILING, "the density is too large")
    sweep = integers(certificate.sweep, "swept patches", 0, size - 2).tolist()
    bridges = integers(certificate.bridges, "bridges", 0, size - 2).tolist()
    patches = cheapest_tree(_subtours(rows, columns), prices, cells, sweep, set(bridges))
    return _diagonal_sum(atsp.weights, rows, columns, entering, density) + patches


def _permutation(values: Ints, what: str, size: int) -> Ints:
    nodes = integers(values, what, 0, size - 1, size)
    require(np.bincount(nodes).max() == 1, f"the {what} repeat a node")
    return nodes


def _cells(certificate: Scheme, size: int) -> list[Cell]:
    weights = integers(certificate.cell_weights, "cell weights", 0, CEILING)
    rows = integers(certificate.cell_rows, "cell rows", 0, size - 2, len(weights))
    columns = integers(certificate.cell_columns, "cell columns", 0, size - 2, len(weights))
    require((rows != columns).all(), "a cell lies on the diagonal")
    return list(zip(rows.tolist(), columns.tolist(), weights.tolist(), strict=True))


def _subtours(rows: Ints, columns: Ints) -> list[int]:
    """For each position, a name for its subtour when `columns[i]` follows `rows[i]`."""
    successor = dict(zip(rows.tolist(), columns.tolist(), strict=True))
    subtour: dict[int, int] = {}
    for first in successor:
        node = first
        while node not in subtour:
            subtour[node], node = first, successor[node]
    return [subtour[node] for node in successor]


def _diagonal_sum(weights: Ints, rows: Ints, columns: Ints, entering: Ints, density: list[Cell]) -> int:
    """The trace of the highest matrix with these column prices and this density that no weight is below."""
    by_row: list[list[tuple[int, int]]] = [[] for _ in rows]
    for row, column, weight in density:
        by_row[row].append((column, weight))
    line, total = entering.copy(), 0
    for position, node in enumerate(rows.tolist()):
        # A forbidden arc counts as a very dear one, which can only lower the bound.
        total += int((weights[node].take(columns) - line).min()) + int(line[position])
        for column, weight in by_row[position]:
            line[column + 1 :] -= weight
    return total


def _pyramidal_bound(weights: Ints) -> int:
    size = len(weights)
    require(np.count_nonzero(weights == FORBIDDEN) == size, "some changeovers are forbidden")
    for table in weights, weights.T:
        for j in range(1, size - 2):
            into = (table[:j, j] - table[:j, j + 1]).max()
            back = (table[j + 2 :, j + 1] - table[j + 2 :, j]).max()
            onward = (table[j + 1, j + 2 :] - table[j, j + 2 :]).max() + table[j, j + 1] - table[j + 1, j]
            require(into + max(back, onward) <= 0, f"Demidenko's conditions fail at node {j}")
    # With nodes 0 to `top` placed: up[i] is the best pair of a rising path that ends at `top` and a falling
    # one that begins at i; down[i] is the same with the roles exchanged.
    up, down = weights[0, 1:2], weights[1, :1]
    for top in range(1, size - 1):
        turned_up = (down + weights[:top, top + 1]).min()
        turned_down = (up + weights[top + 1, :top]).min()
        up = np.append(up + weights[top, top + 1], turned_up)
        down = np.append(down + weights[top + 1, top], turned_down)
    return int(min((up + weights[-1, :-1]).min(), (down + weights[:-1, -1]).min()))
