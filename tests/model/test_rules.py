"""Changeovers from rules, against a reading of the rules one pair at a time."""

from math import inf

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import patchtour as pt

ITEMS = {
    "Plain": {"Shade": 1, "Allergen": "none"},
    "Almond": {"Shade": 3, "Allergen": "nuts"},
    "Cocoa": {"Shade": 8, "Allergen": "none"},
}


def slowly(rules, before, after):
    def rank(rule):
        _, origin, target, _, _ = rule
        if before == after:
            return 0 if origin == target == before else None
        direction = "higher" if after > before else "lower"
        order = [
            [(before, after)],
            [(before, direction)],
            [(before, "*"), ("*", after)],
            [("*", direction)],
            [("*", "*")],
        ]
        return next((at for at, forms in enumerate(order) if (origin, target) in forms), None)

    best = min((rule for rule in rules if rank(rule) is not None), key=rank, default=None)
    return 0 if best is None else best[3] + best[4] * abs(after - before)


values = st.integers(1, 4)
rules = st.tuples(
    st.sampled_from("AB"),
    values | st.just("*"),
    values | st.sampled_from(["*", "higher", "lower"]),
    st.integers(0, 9) | st.just(inf),
    st.integers(0, 2),
)


@given(
    st.lists(st.fixed_dictionaries({"A": values, "B": values}), min_size=2, max_size=6),
    st.lists(rules, min_size=1, max_size=8),
    st.sampled_from([sum, max]),
)
def test_each_attribute_costs_what_its_most_specific_rule_says(items, rules, combine):
    costs = pt.Changeovers.from_rules(items, rules, combine=combine.__name__).costs
    for i, before in enumerate(items):
        for j, after in enumerate(items):
            parts = [
                slowly([rule for rule in rules if rule[0] == name], before[name], after[name])
                for name in "AB"
            ]
            assert costs[i, j] == (combine(parts) if i != j else 0)


def test_without_rules_each_change_costs_one():
    frame = pd.DataFrame(ITEMS).T
    problem = pt.Changeovers.from_rules(frame, products=["Plain", "Cocoa", "Plain", "Almond"], cyclic=False)
    assert pt.solve(problem).cost == 3


def test_decimals_stay_exact():
    problem = pt.Changeovers.from_rules({"Width": [0.1, 0.3, 0.6]}, [("Width", "*", "*", 0, 0.1)])
    assert pt.solve(problem).cost == 0.1


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (("Shape", "*", "*", 1), 'row 1: there is no attribute "Shape". Did you mean "Shade"'),
        (("Allergen", "*", "higher", 1), "row 1.*needs numbers"),
        (("Shade", "*", "lower", 1, -2), "row 1.*negative"),
        (("Shade", "*", "*", "soon"), "row 1.*not a number"),
    ],
)
def test_a_bad_rule_is_named(rule, words):
    with pytest.raises(pt.InputError, match=words):
        pt.Changeovers.from_rules(ITEMS, [("Shade", 1, 3, 5), rule])


def test_a_tie_and_an_unknown_value_get_notices():
    rules = [("Allergen", "nuts", "*", 9), ("Allergen", "*", "none", 5), ("Allergen", "soy", "*", 1)]
    problem = pt.Changeovers.from_rules(ITEMS, rules)
    assert problem.costs[1, 0] == 9
    assert ["ties" in problem.notices[0], "soy" in problem.notices[1]] == [True, True]


def test_a_blank_attribute():
    items = {"Pack": ["box", None, "bag"]}
    with pytest.raises(pt.InputError, match=r"row 1.*blank_attribute"):
        pt.Changeovers.from_rules(items)
    costs = [
        pt.solve(pt.Changeovers.from_rules(items, blank_attribute=meaning)).cost
        for meaning in ("value", "any")
    ]
    assert costs == [3, 1]
