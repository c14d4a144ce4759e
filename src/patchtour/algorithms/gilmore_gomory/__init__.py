"""Gilmore and Gomory's algorithm (1964): the best order of a furnace's jobs, without forming a matrix.

Matching the k-th lowest end temperature to the k-th lowest start is the cheapest assignment. A minimum
spanning tree of swaps between neighbours in that order then joins its subtours, and made in the right order
the swaps cost no more than their sum. That takes O(n log n). Where an end of the order is free, a sweep
bounds every choice of it. docs/furnaces.md has the details.

`solve_furnace` is the entry point.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.gilmore_gomory.cycle import best_cycle
from patchtour.algorithms.gilmore_gomory.path import FurnacePath, PathSearch
from patchtour.model.atsp import Route, Temperatures
from patchtour.model.certificates.furnace import FurnaceSweep, FurnaceTree
from patchtour.model.furnace import Furnace
from patchtour.model.numbers import Ints, Number
from patchtour.runtime.clock import Clock, OutOfTime

__all__ = ["FurnaceResult", "solve_furnace"]


class FurnaceResult(NamedTuple):
    order: Ints
    bound: Number
    """No order costs less, in the furnace's scaled integers."""
    certificate: FurnaceTree | FurnaceSweep | None
    """None if the search was cut short, which can happen only where an end is free."""


def solve_furnace(
    furnace: Furnace, clock: Clock, threads: int, rescue: Callable[[FurnaceResult], object] | None = None
) -> FurnaceResult:
    """Raises `OutOfTime` if the limit passes before there is any order.

    On Ctrl-C, `rescue` is given the best order so far, if there is one, before the interrupt goes on.
    """
    nodes = Temperatures.of(furnace)
    route, setting = nodes.route, (nodes.start, nodes.end, nodes.origin, nodes.goal, furnace._tariff)
    if not nodes.has_free_end:
        tour = best_cycle(*setting, clock, threads)
        return FurnaceResult(route.order(tour.jobs), tour.cost + route.fixed(), FurnaceTree(tour.patches))
    best: tuple[FurnacePath, Number] | None = None
    try:
        for path, bound in PathSearch(*setting, clock, threads).paths():
            best = path if best is None else min(path, best[0], key=lambda path: path.cost), bound
    except OutOfTime:
        if best is None:
            raise
        return _result(route, *best, None)
    except KeyboardInterrupt:
        if best is not None and rescue is not None:
            rescue(_result(route, *best, None))
        raise
    return _result(route, path, path.cost, FurnaceSweep())


def _result(
    route: Route, path: FurnacePath, bound: Number, certificate: FurnaceSweep | None
) -> FurnaceResult:
    return FurnaceResult(
        route.order(np.append(path.jobs, len(path.jobs))), bound + route.fixed(), certificate
    )
