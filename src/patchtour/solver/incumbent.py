"""The incumbent of a running solve: the best solution so far, with the best lower bound and its certificate.

`OrderIncumbent` holds them as the user will see them. `TourIncumbent` is the same state as the methods for
tables see it: tours of an `AtspInstance`, and bounds on its integer weights.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates import Certificate
from patchtour.model.changeovers import Changeovers
from patchtour.model.labels import factorised
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints, Number, frozen
from patchtour.model.problem import Problem
from patchtour.model.solution import Progress, Solution, Status
from patchtour.runtime.clock import Clock
from patchtour.solver.progress import RunningSolve


class _Snapshot(NamedTuple):
    """Replaced whole, so that Ctrl-C never finds half of an update."""

    method: str
    order: Ints | None = None
    total: Number = math.inf
    bound: Number = -math.inf
    certificate: Certificate | None = None
    proven: bool = False


class OrderIncumbent(RunningSolve):
    """The best order and bound. Totals are scaled integers, and bounds are in the user's unit."""

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        method: str,
        progress: Callable[[Progress], object] | None,
        gap: float = 0,
    ) -> None:
        super().__init__(clock, progress)
        self.problem, self._gap = problem, gap
        self.start: Ints | None = None
        """The order to begin from, if one was given. It may make forbidden changeovers."""
        self._forced = method != "auto"
        self.best = _Snapshot(method if self._forced else "patch")

    @property
    def is_finished(self) -> bool:
        """Whether the order is proven optimal, or as near to that as was asked."""
        if self.best.proven or not self._gap:
            return self.best.proven
        cost, bound = self._figures(self.best)
        return cost is not None and cost - bound <= self._gap * min(abs(cost), abs(bound))

    def start_from(self, order: Ints) -> None:
        self.start = order
        self.offer(order, "from-plan")

    def begin(self, method: str) -> None:
        """Name the method to report if no other finds an order."""
        self.best = self.best._replace(method=self._named(method))

    def offer(self, order: Ints, method: str) -> bool:
        """Keep an order if it is the cheapest so far."""
        total = self.problem._total(order)
        if not total < self.best.total:
            return False
        self.best = self.best._replace(method=self._named(method), order=order, total=total)
        self._report()
        return True

    def bound(self, value: Number, certificate: Certificate | None = None) -> None:
        if value > self.best.bound:
            self.best = self.best._replace(bound=value, certificate=certificate)
            self._report()

    def prove(self, certificate: Certificate, method: str) -> None:
        """The certificate shows that the order held is optimal, or that there is none."""
        cost = self.problem._value(self.best.total)
        self.best = self.best._replace(
            method=self._named(method), bound=cost, certificate=certificate, proven=True
        )
        self._report()

    def solution(self) -> Solution:
        best = self.best
        if not best.proven and (best.order is None or not self._forced):
            # However early it stops, a solve does no worse than the order that it was given.
            listed = self.problem._as_listed()
            if (total := self.problem._total(listed)) < best.total:
                best = best._replace(order=listed, total=total)
        if best.order is None:
            order, status = None, Status.INFEASIBLE if best.proven else Status.UNKNOWN
        else:
            order = frozen(_twins_as_listed(self.problem, best.order))
            status = Status.OPTIMAL if best.proven else Status.FEASIBLE
        cost, bound = self._figures(best)
        seconds, names = self.clock.elapsed, self.problem.names
        return Solution(order, cost, bound, status, best.method, seconds, best.certificate, names)

    def describe(self) -> str:
        """The state in a few words, for the log."""
        cost, bound = self._figures(self.best)
        if self.best.proven:
            return "proved that no order exists" if cost is None else f"proved {cost:.12g} optimal"
        found = "no order" if cost is None else f"best {cost:.12g}"
        return found + (f", bound {bound:.12g}" if math.isfinite(bound) else "")

    def _named(self, method: str) -> str:
        return self.best.method if self._forced else method

    def _figures(self, best: _Snapshot) -> tuple[Number | None, Number]:
        if best.order is None:
            return None, best.bound
        cost = self.problem._value(best.total)
        return cost, min(best.bound, cost)

    def _state(self, seconds: float) -> Progress:
        return Progress(*self._figures(self.best), self.best.method, seconds)


def _twins_as_listed(problem: Problem, order: Ints) -> Ints:
    """Jobs with the same changeovers are interchangeable, so they keep the order of the user's list.

    Where differently named products have the same changeovers, the jobs of each stay together.
    """
    product = problem.products if isinstance(problem, Changeovers) else None
    if product is None and problem.source.products is None:
        return order
    pins = [job for job in (problem.first, problem.last) if job is not None]
    jobs = np.delete(np.arange(len(problem)), pins)
    if problem.source.products is not None and (product is None or bool(vars(problem).get("attributes"))):
        named = factorised(problem.source.products)[1]
        jobs, product = jobs[named[jobs].argsort(kind="stable")], named if product is None else product
    assert product is not None
    product, order = product.astype(np.int16), order.copy()  # NumPy sorts these by radix.
    places = np.flatnonzero(~np.isin(order, pins))
    order[places[product[order[places]].argsort(kind="stable")]] = jobs[product[jobs].argsort(kind="stable")]
    return order


class TourIncumbent:
    """Only a tour that weighs less than `cutoff` is still worth finding. At first every tour does."""

    def __init__(self, orders: OrderIncumbent, atsp: AtspInstance, *, target: int | None = None) -> None:
        """With a `target`, the instance holds only some orders, and reaching that bound is its `proof`."""
        self.orders, self.atsp, self._is_part = orders, atsp, target is not None
        self.proof: Certificate | None = None
        self.tour: Ints | None = None
        self._met = False
        self._weight = CEILING + 1
        self._target = CEILING + 1 if orders.best.order is None else atsp.target(orders.best.order)
        self._target = self._target if target is None else target
        self._bound = -FORBIDDEN
        self._certificate: Certificate | None = None

        if orders.start is not None:
            self.offer(atsp.tour(orders.start), "from-plan")

    @property
    def settled(self) -> bool:
        """Whether the solve is finished, or no search of this instance can do more."""
        return self._met or self.orders.is_finished

    @property
    def cutoff(self) -> int:
        # The two differ for floats alone: by the tolerance, or where the instance's rounding is too coarse.
        return min(self._weight, self._target)

    def offer(self, tour: Ints, method: str) -> None:
        """Keep a tour if it is allowed and the lightest so far."""
        if self._met:
            return
        arcs = self.atsp.weights[tour, np.concatenate([tour[1:], tour[:1]])]
        if arcs.max() == FORBIDDEN or (weight := int(arcs.sum())) >= self._weight:
            return
        self.tour, self._weight = tour, weight
        order = self.atsp.order(tour)
        if self.orders.offer(order, method) and not self._is_part:
            self._target = weight if self.atsp.exact else self.atsp.target(order)
        self._settle(method)

    def bound(self, weight: int, certificate: Certificate | None, method: str) -> None:
        """No tour weighs less than this. Only a bound with a certificate can settle anything."""
        if self._met:
            return
        if certificate is None:
            weight = min(weight, self.cutoff - 1)
        else:
            certificate = self.atsp.certificate(certificate)
        if weight < CEILING and not self._is_part:
            self.orders.bound(self.atsp.value(weight), certificate)
        if certificate is not None and weight > self._bound:
            self._bound, self._certificate = weight, certificate
            self._settle(method)

    @property
    def proven_bound(self) -> int:
        return self._bound

    def _settle(self, method: str) -> None:
        if self._certificate is not None and self._bound >= self.cutoff:
            if self._bound >= self._target and self._is_part:
                self.proof = self._certificate
            elif self._bound >= self._target:
                self.orders.prove(self._certificate, method)
            self._met = True

    def finer(self) -> AtspInstance | None:
        """The same problem on a finer grid of integers, if this one is too coarse for a proof."""
        order = self.orders.best.order
        if self.atsp.exact or order is None:
            return None
        finer = self.atsp.finer(order)
        if finer is None and self.tour is not None and self._weight < self._target:
            return self.atsp.finer(self.atsp.order(self.tour))
        return finer
