"""The fast tests on arrays of numbers, against their definitions."""

import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from patchtour.model import InputError, numbers


@given(st.lists(st.floats()))
def test_magnitude_is_that_of_the_largest_finite_entry(values):
    expected = max((abs(value) for value in values if math.isfinite(value)), default=0)
    assert numbers.magnitude(np.array(values)) == expected


@given(st.lists(st.decimals(-(10**6), 10**6, places=8), min_size=1, max_size=40), st.integers(0, 40))
def test_decimals_are_those_of_the_longest_number_in_any_array(values, cut):
    floats = np.array(values, dtype=float)
    decimals = numbers.decimals_of(floats[:cut], floats[cut:])
    assert decimals == max(0, *(-value.normalize().as_tuple().exponent for value in values))
    assert numbers.to_scaled(floats, decimals).tolist() == [
        value * Decimal(10) ** decimals for value in values
    ]


@pytest.mark.parametrize("arrays", [[[math.pi]], [[1e-30]], [[1e19]], [[0.001], [1e13]], [[10**13], [0.001]]])
def test_numbers_that_need_more_than_fifteen_digits_stay_floats(arrays):
    assert numbers.decimals_of(*map(np.array, arrays)) is None


@given(st.lists(st.integers(-(2**70), 2**70) | st.integers(-9, 9) | st.floats(allow_nan=False), min_size=1))
def test_python_numbers_are_kept_to_the_last_digit_or_refused(values):
    try:
        kept = numbers.numeric(np.array(values, dtype=object), str).tolist()
    except InputError:
        assert any(isinstance(value, int) and abs(value) > 2**53 for value in values)
    else:
        assert kept == values
