"""A table is held exactly or refused, whatever it arrives as."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import slow
from hypothesis import given
from hypothesis import strategies as st

from patchtour import Changeovers, InputError

X = math.inf
COSTS = [[0, 2, 9], [7, 0, 3], [4, 8, 0]]
NAMES = ["red", "green", "blue"]


def with_cell(value):
    return [[0, 2, value], [7, 0, 3], [4, 8, 0]]


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ([], "costs is empty"),
        ([[]], "costs is empty"),
        (None, "must be a table of numbers; found a NoneType"),
        ("costs.csv", "must be a table of numbers; found a str"),
        ([1, 2], "must be a table of numbers; found 1 dimension"),
        (np.zeros((2, 2, 2)), "found 3 dimensions"),
        ([[0, 1], [2]], "row 1 has 1 entries, but row 0 has 2"),
        ([[0, [1, 2]], [2, 0]], "must be a table of numbers"),
        ([[0, 1, 2], [3, 0, 4]], "must be square; found 2 rows and 3 columns"),
        (np.broadcast_to(1, (20_001, 20_001)), "the limit for a table is 20,000"),
        (with_cell(math.nan), "row 0, column 2: nan is not a cost"),
        (with_cell(Decimal("sNaN")), "row 0, column 2: nan is not a cost"),
        (with_cell(-X), "row 0, column 2: -inf is not a cost"),
        (with_cell(None), "row 0, column 2: None is not a number"),
        (with_cell("9"), 'row 0, column 2: "9" is not a number'),
        (with_cell(1j), "row 0, column 2: 1j is not a number"),
        (np.ma.masked_equal(COSTS, 9), "row 0, column 2: None is not a number"),
        (np.array(COSTS, dtype="datetime64[ns]"), "holds dates or durations"),
        (with_cell(2**59), "row 0, column 2: 576460752303423488 is too large"),
        (with_cell(-(2**63) + 1), "row 0, column 2: .* is too large"),
        (with_cell(10**30), "row 0, column 2: .* is too large"),
        (with_cell(Fraction(10**400, 3)), "row 0, column 2: .* is too large"),
        (np.array(with_cell(2**64 - 1), dtype=np.uint64), "row 0, column 2: .* is too large"),
        (with_cell(1e308), r"row 0, column 2: 1e\+308 is too large"),
        ([[0, 0.5], [2**53 + 1, 0]], "row 1, column 0: 9007199254740993 has too many digits"),
    ],
)
def test_a_bad_table_is_refused_by_place_and_rule(costs, message):
    with pytest.raises(InputError, match=message):
        Changeovers(costs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cyclic": "no"}, "cyclic must be True or False; found 'no'"),
        ({"first": 3}, "first: 3 is not a job's name or an index from 0 to 2"),
        ({"last": -1}, "last: -1 is not a job's name"),
        ({"last": 1.0}, "last: 1.0 is not a job's name"),
        ({"first": True}, "first: True is not a job's name"),
        ({"first": "gren", "names": NAMES}, 'no job named "gren". Did you mean "green"'),
        ({"first": "red", "last": 0, "names": NAMES}, 'Job "red" cannot be both first and last'),
        ({"names": "abc"}, "names must be a list"),
        ({"names": set(NAMES)}, "names must be a list"),
        ({"names": 3}, "names must be a list"),
        ({"names": NAMES[:2]}, "names has 2 entries, but there are 3 jobs"),
        ({"names": [1, 2, "1"]}, '"1" is given to both job 0 and job 2'),
        ({"initial": [1, 2]}, "initial has 2 entries, but there are 3 jobs"),
        ({"initial": 5}, "initial must be a list of numbers"),
        ({"initial": [1, math.nan, 2], "names": NAMES}, 'initial, job "green": nan is not a cost'),
    ],
)
def test_a_bad_option_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        Changeovers(COSTS, **options)


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([0, 1], "has 2 jobs, but the problem has 3"),
        ([], "has 0 jobs"),
        ([0, 1, 3], "position 2: 3 is not a job from 0 to 2"),
        ([0, -1, 1], "position 1: -1 is not a job"),
        ([0, 1, 1], 'repeats job "green" and leaves out job "blue"'),
        ([0.0, 1.0, 2.0], "must be a list of job indices"),
        ([[0], [1, 2]], "must be a list of job indices"),
        (None, "must be a list of job indices"),
    ],
)
def test_only_a_permutation_has_a_cost(order, message):
    with pytest.raises(InputError, match=message):
        Changeovers(COSTS, names=NAMES).cost(order)


@pytest.mark.parametrize("diagonal", [math.nan, X, -X, None, "X", 2**63 - 1, 10**30, 1e308, math.pi])
def test_the_diagonal_changes_neither_the_cost_nor_its_exactness(diagonal):
    problem = Changeovers([[diagonal, 2, 9], [7, diagonal, 3], [4, 8, diagonal]])
    assert problem.costs.tolist() == COSTS
    assert repr(problem.cost([0, 1, 2])) == "9"
    assert Changeovers([[diagonal]]).cost([0]) == 0


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.uint64, np.float16, np.float32, object])
def test_narrow_types_do_not_wrap(dtype):
    assert Changeovers(np.full((400, 400), 200, dtype)[:190, :190]).cost(range(190)) == 38_000


@pytest.mark.parametrize("number", [int, Decimal, Fraction])
def test_integers_past_53_bits_stay_exact_beside_a_forbidden_changeover(number):
    big = number(2**53 + 1)
    problem = Changeovers([[0, big, X], [1, 0, big], [big, 1, 0]])
    assert problem.cost([0, 1, 2]) == 3 * (2**53 + 1)
    assert problem.cost([0, 2, 1]) == X


@pytest.mark.parametrize("count", [3, 150])
def test_many_forbidden_changeovers_do_not_wrap_into_a_cost(count):
    assert Changeovers(np.full((count, count), X)).cost(range(count)) == X


@given(st.data(), st.integers(1, 6), st.integers(0, 6), st.booleans())
def test_decimals_add_up_as_on_paper(data, count, places, cyclic):
    cell = st.integers(-(10**9), 10**9).map(lambda scaled: Fraction(scaled, 10**places)) | st.just(X)
    row = st.lists(cell, min_size=count, max_size=count)
    exact = data.draw(st.lists(row, min_size=count, max_size=count))
    order = data.draw(st.permutations(range(count)))
    costs = np.array(exact, dtype=float)
    problem = Changeovers(costs, cyclic=cyclic)
    assert problem.cost(order) == float(slow.route_cost(exact, order, cyclic))
    np.fill_diagonal(costs, 0)
    assert np.array_equal(problem.costs, costs)


def test_a_fraction_late_in_a_large_table_is_not_cut():
    costs = np.ones((300, 300))
    costs[299, 0] = 1.125
    assert Changeovers(costs).cost(range(300)) == 300.125


def test_initial_costs_make_a_path_and_share_the_unit():
    problem = Changeovers(COSTS, initial=[0.1, X, 0.25])
    assert [problem.cost(order) for order in ([0, 1, 2], [1, 2, 0], [2, 0, 1])] == [5.1, X, 6.25]
    assert problem.costs.tolist() == COSTS


@pytest.mark.parametrize("unit", [1, 0.5, math.pi])
def test_the_input_is_neither_changed_nor_kept(unit):
    costs = np.asfortranarray(np.array(COSTS) + 1) * unit
    before = costs.copy()
    problem = Changeovers(costs)
    assert np.array_equal(costs, before)
    costs[:] = 0
    assert problem.cost([0, 1, 2]) == pytest.approx(12 * unit)
    assert not problem.costs.flags.writeable


def test_a_problem_pickles():
    problem = Changeovers(with_cell(X), names=NAMES, first="blue", initial=[1, 2, 0.5])
    copy = pickle.loads(pickle.dumps(problem))
    assert (copy.names, copy.first, copy.cyclic) == (tuple(NAMES), 2, False)
    assert [copy.cost([2, 0, 1]), copy.cost([0, 2, 1])] == [6.5, X]


@pytest.mark.parametrize("labels", [NAMES, [30, 10, 20], [2, 0, 1]])
def test_a_frame_and_a_series_are_matched_by_label(labels):
    frame = pd.DataFrame(COSTS, labels, labels).iloc[:, [2, 0, 1]]
    problem = Changeovers(frame, initial=pd.Series([1, 2, 3], labels).iloc[[1, 0, 2]])
    assert problem.names == tuple(map(str, labels))
    assert (problem.costs.tolist(), problem.initial.tolist()) == (COSTS, [1, 2, 3])


def test_a_frame_with_labels_on_one_side_or_none_goes_by_position():
    frames = pd.DataFrame(COSTS, index=NAMES), pd.DataFrame(COSTS, columns=NAMES), pd.DataFrame(COSTS)
    assert [Changeovers(frame).names for frame in frames] == [tuple(NAMES), tuple(NAMES), None]
    assert all(Changeovers(frame).costs.tolist() == COSTS for frame in frames)


def test_a_frame_of_mixed_columns_keeps_its_large_integers():
    frame = pd.DataFrame({0: [0, 2**53 + 1], 1: [2.0**53, 0.0]})
    assert Changeovers(frame).cost([0, 1]) == 2**54 + 1


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["red", "gren", "blue"], 'row "green" has no column. Did you mean "gren"'),
        (["red", "red", "blue"], 'more than one column is labelled "red"'),
    ],
)
def test_labels_that_do_not_match_are_refused(columns, message):
    with pytest.raises(InputError, match=message):
        Changeovers(pd.DataFrame(COSTS, NAMES, columns))


@pytest.mark.parametrize("job", range(5))
def test_one_pin_only_turns_the_listed_cycle(job):
    costs = np.random.default_rng(0).integers(1000, size=(5, 5))
    for pin, place in ("first", 0), ("last", -1):
        problem = Changeovers(costs, **{pin: job})
        assert problem._as_listed()[place] == job
        assert problem.cost(problem._as_listed()) == Changeovers(costs).cost(range(5))
