"""Whatever changes a kernel's machine code changes its name in the cache."""

import pytest

from patchtour.runtime.cache_key import ingredients

SOURCE = """
from enum import IntEnum
from types import ModuleType
from typing import NamedTuple

import numpy as np

def compiled(function):
    class Dispatcher:
        py_func, targetoptions = function, {"nogil": True}
    return Dispatcher

LIMIT, TABLE, PAIR = 10, np.arange(5000), (1, (2.5, 3))
settings = ModuleType("settings")
settings.WIDTH = 64
UNUSED = 0

class Step(IntEnum):
    UP = 1

class Span(NamedTuple):
    low: int = 0

def adding(amount):
    @compiled
    def add(value):
        return value + amount
    return add

add = adding(7)

@compiled
def callee(value, scale=4):
    def inner():
        return settings.WIDTH
    return callee(value * scale - inner()) if value < LIMIT else Span(Step.UP)

@compiled
def caller(value):
    "Words."
    return add(callee(TABLE[value])) + PAIR[0] + 0.5
"""


def described(source):
    scope = {"__name__": "kernels"}
    exec(source, scope)
    return repr(ingredients(scope["caller"]))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("+ 0.5", "+ 1.5"),
        ("value * scale", "value + scale"),
        ("scale=4", "scale=5"),
        ("= 10,", "= 10.0,"),
        ("np.arange(5000)", "np.where(np.arange(5000) == 2500, 0, np.arange(5000))"),
        ("np.arange(5000)", "np.arange(5000, dtype=np.uint64)"),
        ("2.5", "2.6"),
        ("WIDTH = 64", "WIDTH = 32"),
        ("UP = 1", "UP = 2"),
        ("low: int = 0", "low: int = 1"),
        ("low: int", "high: int"),
        ("adding(7)", "adding(8)"),
        ('"nogil": True', '"nogil": False'),
    ],
)
def test_a_change_to_anything_that_a_kernel_uses_shows(old, new):
    assert described(SOURCE.replace(old, new)) != described(SOURCE)


@pytest.mark.parametrize(("old", "new"), [("UNUSED = 0", "UNUSED = 1"), ("\n\n", "\n# Remark.\n\n")])
def test_other_changes_do_not(old, new):
    assert described(SOURCE.replace(old, new)) == described(SOURCE)
