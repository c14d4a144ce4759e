"""The plan of a furnace, a table or a flow shop: one order of the jobs, without times."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from patchtour.model import Furnace, NoWaitFlowShop, Problem, Rates, Status
from patchtour.model.caching import cached_property
from patchtour.model.certificates.matrix import ByProducts, HallViolator, TwoScales
from patchtour.model.numbers import FORBIDDEN, Array, Ints, Number
from patchtour.model.problem import job_names
from patchtour.report.attribute_changes import AttributeChanges
from patchtour.report.campaigns import Campaigns, ProductNames
from patchtour.report.excerpt import Excerpt
from patchtour.report.infeasibility import dead_end
from patchtour.report.own_columns import own_columns
from patchtour.report.plan_table import PlanTable, Printout, unscaled
from patchtour.report.plans import sequence_tables
from patchtour.report.plans.base import BOUND_IS_MET, Plan, Room
from patchtour.report.wording import at_most, counted, number, percent, rounded

_PROOFS = {
    "furnace-tree": "Matching ends to starts by temperature and joining the loops at least cost "
    "is known to be best (Gilmore and Gomory).",
    "furnace-sweep": "Matching ends to starts by temperature gives a bound for every choice of first and "
    "last job, and this order meets the lowest.",
    "two-machines": "Matching each job's last step to a first step of like length, and joining the loops "
    "at least cost, is known to be best on one or two machines (Gilmore and Gomory).",
    "assignment": "Even the cheapest way to pair each job with a next one, separate loops allowed, "
    "costs as much.",
    "pyramidal": "The table has a structure on which some best order runs up the jobs and back down, "
    "and this is the best of those.",
    "assignment-tree": "A complete search (branch-and-bound) ruled out every alternative.",
    "branch-tree": "A complete search (branch-and-cut) ruled out every alternative.",
}
_BY_PATCHING = "The table has a structure on which patching is known to be best (the Gilmore-Gomory scheme)."


class SequencePlan(Plan):
    problem: Problem

    @property
    def order(self) -> Ints:
        """For those who have made sure that there is one."""
        assert self.solution.order is not None
        return self.solution.order

    @property
    def measure(self) -> str:
        return "Makespan" if isinstance(self.problem, NoWaitFlowShop) else "Total changeover"

    @property
    def headline(self) -> str:
        cost, saving = self.solution.cost, self.saving
        if cost is None:
            return self.certainty
        if saving is None or saving <= 0:
            return f"{self.measure}: {self.amount(cost)}"
        what = "makespan" if isinstance(self.problem, NoWaitFlowShop) else "changeover cost"
        return f"Saves {self.share} of the {what}" if self.share else f"Saves {self.amount(saving)}"

    def totals_for(self, room: Room | None) -> list[tuple[str, str]]:
        return [] if self.solution.cost is None else [(self.measure, self.amount(self.solution.cost))]

    @property
    def brief(self) -> list[str]:
        return [] if self.solution.cost is None else [f"{self.measure.lower()} {number(self.solution.cost)}"]

    def _against_the_given_plan(self) -> str:
        assert self.notes.given is not None
        before, cost = self.notes.given.changeover, self.solution.cost or 0
        if before == math.inf:
            return "The given plan cannot be run."
        if before <= cost:
            return f"The given plan costs {self.amount(before)}."
        return f"Saves {self.amount(rounded(before - cost))} against {number(before)} in the given plan."

    def table(self, *, typed: bool = False) -> PlanTable:
        return PlanTable(
            self.order, own_columns(self.problem, typed=typed), sequence_tables.cost_columns(self)
        )

    def leading_tables(self, room: Room) -> list[Excerpt]:
        """The terminal shows a long plan by campaign alone."""
        campaigns = sequence_tables.by_campaign(self, room.rows)
        if campaigns is not None and not room.is_page:
            return [campaigns]
        return [*filter(None, [campaigns]), sequence_tables.by_job(self, room.rows, room.own_width)]

    def printouts(self) -> Iterator[Printout]:
        if self.campaigns is not None and len(self.campaigns) < len(self.order):
            yield Printout.of(
                "Campaigns", sequence_tables.campaign_columns(self, np.arange(len(self.campaigns)))
            )

    def _figures(self) -> Sequence[tuple[str, Any]]:
        return [
            (self.measure, self.solution.cost),
            ("As listed", "cannot be run" if self.saving is None else self.listed_cost),
            ("Saving", self.saving),
            ("Unit", self.source.unit or None),
            *((f"Cost of {name}", cost) for name, _, cost in (self.changes.totals() if self.changes else ())),
        ]

    def timetable(self, order: Ints) -> Array:
        """For a flow shop: when each job of an order reaches each machine, and then leaves the last."""
        assert isinstance(self.problem, NoWaitFlowShop)
        return self.problem._timetable(order)

    def changeovers(self, before: Ints, after: Ints) -> Array:
        """The table between some jobs, with `inf` for what is forbidden."""
        problem = self.problem
        table = problem._table(before, after)
        if problem._decimals is None:
            return table
        is_forbidden = table >= FORBIDDEN
        return (
            np.where(is_forbidden, np.inf, unscaled(problem, table))
            if is_forbidden.any()
            else unscaled(problem, table)
        )

    @cached_property
    def products(self) -> ProductNames | None:
        return ProductNames.of(self.problem)

    @cached_property
    def campaigns(self) -> Campaigns | None:
        return None if self.products is None else Campaigns.of(self.products, self.order)

    @cached_property
    def changes(self) -> AttributeChanges | None:
        return AttributeChanges.of(self.problem, self.order)

    @property
    def subject(self) -> str:
        """The jobs and the route that was asked for."""
        problem = self.problem
        parts = [self._jobs()]
        if problem.source.on_line is not None:
            parts.append(f"with {problem.source.on_line} now on the line")
        if isinstance(problem, Furnace):
            parts.append(_rates(problem))
            for words, degrees in ("starting from", problem.initial), ("ending at", problem.final):
                parts += [] if degrees is None else [f"{words} {number(degrees)}°"]
        if problem.cyclic:
            parts.append("as a repeating cycle")
        elif not isinstance(problem, NoWaitFlowShop) and not _has_fixed_end(problem):
            parts.append("run once")
        for place, job, name in zip(
            ("first", "last"), (problem.first, problem.last), self._ends, strict=True
        ):
            parts += [] if job is None else [f"{name} {place}"]
        return ", ".join(parts)

    def _jobs(self) -> str:
        problem = self.problem
        if isinstance(problem, NoWaitFlowShop):
            return (
                f"{counted(len(problem), 'job')} on {counted(problem.times.shape[1], 'machine')}, no waiting"
            )
        if self.products is not None and (problem.source.products or len(self.products.names) < len(problem)):
            return f"{counted(len(problem), 'order')} of {counted(len(self.products.names), 'product')}"
        return counted(len(problem), "furnace job" if isinstance(problem, Furnace) else "job")

    @cached_property
    def listed_order(self) -> Ints:
        return self.problem._as_listed()

    @property
    def _ends(self) -> list[str]:
        return job_names(self.problem, self.listed_order[[0, -1]])

    @cached_property
    def _listed_total(self) -> Number:
        return self.problem._total(self.listed_order)

    @property
    def listed_cost(self) -> Number:
        return self.problem._value(self._listed_total)

    @cached_property
    def saving(self) -> Number | None:
        """None unless both orders can be run."""
        order = self.solution.order
        if order is None or self._listed_total == math.inf:
            return None
        saved = self._listed_total - self.problem._total(order)
        return self.problem._value(saved) if abs(saved) > self.problem._slack(order) else 0

    @property
    def share(self) -> str | None:
        """The saving as a percentage, where that means something."""
        if self.saving is None or not 0 < self.saving <= self.listed_cost:
            return None
        return percent(self.saving / self.listed_cost)

    @property
    def comparison(self) -> str:
        if self.saving is None:
            return f"The order as listed cannot be run: {self._forbidden_as_listed()} is forbidden."
        if self.saving == 0:
            return "The order as listed is just as good."
        if self.saving < 0:
            return f"The order as listed is better by {self.amount(-self.saving)}."
        share = f" ({self.share})" if self.share else ""
        return f"Saves {self.amount(self.saving)}{share} against {number(self.listed_cost)} as listed."

    def _forbidden_as_listed(self) -> str:
        source, order = self.problem.source, self.listed_order
        place = int(self.problem._steps(order).argmax())
        jobs = order[[place - 1, place % len(order)]]
        origin, target = (
            [source.products[j] for j in jobs] if source.products else job_names(self.problem, jobs)
        )
        return f"{origin if place else source.on_line or 'the start'} to {target}"

    def _reason(self) -> str:
        solution = self.solution
        certificate = solution.certificate
        while isinstance(certificate, ByProducts | TwoScales):
            certificate = certificate.inner if isinstance(certificate, ByProducts) else certificate.fine
        kind = certificate.kind if certificate else ""
        if kind.startswith("furnace") and isinstance(self.problem, NoWaitFlowShop):
            kind = "two-machines"
        proof = _PROOFS.get(kind, _BY_PATCHING)
        if solution.status == Status.OPTIMAL:
            return proof
        if solution.status == Status.INFEASIBLE:
            if isinstance(certificate, HallViolator):
                proof = dead_end(self.problem, certificate, certificate is not solution.certificate)
            return f"Every order makes a forbidden changeover. {proof}"
        if solution.cost is None:
            return "The search stopped before it found an order or proved that there is none."
        if not math.isfinite(solution.lower_bound):
            return "The search stopped before it could tell how much better an order might be."
        if not solution.gap:
            return BOUND_IS_MET
        return (
            f"No order can go below {self.amount(solution.lower_bound)}, "
            f"so the best one is at most {at_most(solution.gap)} better."
        )

    @property
    def closing(self) -> str | None:
        """What happens after the last job, where it is charged."""
        if self.problem.cyclic and self.solution.order is not None:
            return f"back to {job_names(self.problem, self.solution.order[:1])[0]}"
        if isinstance(self.problem, Furnace) and self.problem.final is not None:
            return f"leave at {number(self.problem.final)}°"
        return None


def _rates(furnace: Furnace) -> str:
    if isinstance(furnace.heating, Rates) or isinstance(furnace.cooling, Rates):
        return "rates by temperature band"
    return f"heating {number(furnace.heating)} and cooling {number(furnace.cooling)} per degree"


def _has_fixed_end(problem: Problem) -> bool:
    if isinstance(problem, Furnace):
        return problem.initial is not None or problem.final is not None
    return problem.source.on_line is not None
