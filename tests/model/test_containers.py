"""Costs in the containers that programs keep them in. Labels are matched, never dropped."""

from datetime import timedelta
from math import inf

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import xarray as xr

import patchtour as pt

A = np.array([[0, 2, 9, 4], [7, 0, 3, 8], [6, 5, 0, 1], [3, 9, 6, 0]])
NAMES = list("abcd")
PAIRS = {
    (a, b): int(A[i, j])
    for i, a in enumerate(NAMES)
    for j, b in enumerate(NAMES)
    if i != j and (i, j) != (0, 2)
}
WITHOUT_A_TO_C = np.where(A * np.array([[1], [0], [0], [0]]) == 9, inf, A)


@pytest.mark.parametrize(
    "costs",
    [
        PAIRS,
        {a: {b: cost for (origin, b), cost in PAIRS.items() if origin == a} for a in NAMES},
        nx.DiGraph([(*pair, {"weight": cost}) for pair, cost in PAIRS.items()]),
        pd.DataFrame([(*pair, cost) for pair, cost in PAIRS.items()], columns=["from", "to", "cost"]),
        {pair: timedelta(seconds=cost) for pair, cost in PAIRS.items()},
        pd.DataFrame(
            [(*pair, pd.Timedelta(seconds=cost)) for pair, cost in PAIRS.items()],
            columns=["From", "To", "Setup"],
        ),
    ],
    ids=["pairs", "nested", "graph", "long", "timedeltas", "long timedeltas"],
)
def test_a_pair_that_is_not_given_is_forbidden(costs):
    problem = pt.Changeovers(costs)
    order = [problem.names.index(name) for name in NAMES]
    assert problem.costs[np.ix_(order, order)].tolist() == WITHOUT_A_TO_C.tolist()


def test_a_sparse_array_keeps_its_stored_zeros():
    costs = scipy.sparse.coo_array(([0, 5, 7], ([0, 1, 2], [1, 2, 0])), shape=(3, 3))
    assert pt.Changeovers(costs.tocsr()).costs.tolist() == [[0, 0, inf], [inf, 0, 5], [7, inf, 0]]


def test_an_undirected_graph_goes_both_ways():
    assert pt.solve(nx.cycle_graph(5)).cost == 5


def test_an_array_of_timedeltas_is_in_seconds():
    assert pt.solve(A.astype("timedelta64[m]")).cost == 9 * 60


def test_an_xarray_is_matched_by_label():
    table = xr.DataArray(A, coords={"before": NAMES, "after": NAMES})
    assert pt.solve(table.isel(after=slice(None, None, -1))).cost == 9


def test_three_rows_of_from_to_and_cost_are_a_list():
    assert pt.solve(pd.DataFrame({"from": [0, 1, 2], "to": [1, 2, 0], "cost": [5, 6, 7]})).cost == 18


def test_masked_rows_are_like_one_masked_array():
    masked = np.ma.masked_equal(A, 2)

    def outcome(costs):
        try:
            return pt.Changeovers(costs).costs.tolist()
        except pt.InputError as error:
            return str(error)

    assert outcome(list(masked)) == outcome(masked) != A.tolist()


def test_a_number_that_is_also_a_name_means_the_position_and_warns():
    frame = pd.DataFrame(A, index=range(1, 5), columns=range(1, 5))
    with pytest.warns(UserWarning, match='first="1"'):
        assert pt.solve(pt.Changeovers(frame, first=1, cyclic=False)).cost == 7
    assert pt.solve(pt.Changeovers(frame, first="1", cyclic=False)).cost == 6


def test_initial_is_matched_to_default_labels():
    assert pt.solve(pt.Changeovers(pd.DataFrame(A), initial=pd.Series([1, 9, 9, 2])[::-1])).cost == 7
