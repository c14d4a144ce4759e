"""A `cached_property` that takes no lock.

Before Python 3.12, the standard one holds a lock that all instances of the class share. Solves on different
threads would wait for each other, and a child that is forked meanwhile would wait for ever.
"""

import functools
from contextlib import nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __init__(self, function):
            super().__init__(function)
            self.lock = nullcontext()


__all__ = ["cached_property"]
