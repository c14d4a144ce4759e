"""Claims about a workload. Each is true if some `Question` has the answer no, which a search confirms.

This package takes only data from the model: the workload's numbers, brought to whole numbers. It times
plans and derives its questions for itself.
"""

import math

import numpy as np

from patchtour.checker.rejected import Rejected, integers, require
from patchtour.checker.scheduling import facts, lines, questions
from patchtour.checker.scheduling.every_plan import refute_by_enumeration
from patchtour.checker.scheduling.hours import Stretches
from patchtour.checker.scheduling.precedence_tree import refute_by_tree
from patchtour.checker.scheduling.search import refute
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.lines import CampaignPrices, LeastLateness, LineTree
from patchtour.model.certificates.scheduling import (
    MOST_SPEED,
    Conflict,
    Enumeration,
    LeastMakespan,
    Overload,
    PrecedenceTree,
)
from patchtour.model.numbers import FORBIDDEN, Ints, Number
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.scaled import Aims, ScaledWorkload

KNOWN_RULES = PlanRule.PRECEDENCES | PlanRule.PINS | PlanRule.CLOSED_HOURS | PlanRule.NO_PAUSE
KNOWN_RULES |= PlanRule.FROZEN | PlanRule.CLEANS | PlanRule.CREW | PlanRule.RUN_COSTS
"""Nothing is accepted about a workload with any other rule."""
PRICES = LineTree, CampaignPrices, LeastLateness
"""These also prove the bounds of a plan that is not optimal."""


def check_optimal(scaled: ScaledWorkload, aims: Aims, certificate: Certificate | None) -> None:
    if isinstance(certificate, Enumeration):
        refute_by_enumeration(scaled, aims, certificate)
    elif scaled.by_makespan:
        if not isinstance(certificate, LeastMakespan):
            raise Rejected("the certificate says nothing of the makespan")
        refute(questions.sooner_than(scaled, aims[0]), certificate.sooner)
        refute(questions.better_than(scaled, aims), certificate.cheaper)
    elif isinstance(certificate, PRICES):
        proven = proven_bounds(scaled, aims, certificate)
        require(proven[0] >= aims[0], "the certificate leaves room for a plan that is less late")
        require(proven[1] >= aims[1], "the certificate leaves room for a cheaper plan")
    elif isinstance(certificate, PrecedenceTree):
        refute_by_tree(questions.better_than(scaled, aims), certificate)
    else:
        refute(questions.better_than(scaled, aims), certificate)


def proven_bounds(scaled: ScaledWorkload, aims: Aims, certificate: Certificate) -> tuple[Number, Number]:
    """The least lateness; and the least cost of a plan that is no later than one with these aims."""
    lateness = aims[0]
    if isinstance(certificate, LeastLateness):
        require(not scaled.is_priced, "with a price, the lateness has no bound of its own")
        least = lines.least_lateness(scaled, certificate.less_late)
        return least, lines.least_cost(scaled, lateness, certificate.cheaper)
    if lateness:
        return lines.least_lateness(scaled, certificate), -math.inf
    return 0, lines.least_cost(scaled, 0, certificate)


def check_infeasible(scaled: ScaledWorkload, certificate: Certificate | None) -> None:
    if isinstance(certificate, Enumeration):
        refute_by_enumeration(scaled, None, certificate)
        return
    if not isinstance(certificate, Conflict | Overload):
        raise Rejected("there is no certificate for what it claims")
    jobs = np.unique(integers(certificate.jobs, "jobs", 0, scaled.size - 1))
    if isinstance(certificate, Overload):
        speeds = integers(certificate.speeds, "speeds", 1, MOST_SPEED, len(scaled.lines))
        _check_overload(scaled, jobs, speeds.tolist())
    elif integers([certificate.alone], "flags", 0, 1)[0]:
        require(len(jobs), "the certificate names no jobs")
        refute(questions.any_plan_of(scaled, jobs), certificate.inner)
    else:
        refute(questions.any_plan(scaled, jobs), certificate.inner)


def _check_overload(scaled: ScaledWorkload, jobs: Ints, speeds: list[int]) -> None:
    require(len(jobs), "the certificate names no jobs")
    facts.confirm_horizon(scaled)
    needed = sum(
        min(run * speed for run, speed in zip(runs, speeds, strict=True) if run != FORBIDDEN)
        for runs in facts.runs(scaled)[:, jobs].T.tolist()
    )
    window = np.array([scaled.release[jobs].min(), scaled.deadline[jobs].max()])
    available = 0
    for line, speed in zip(scaled.lines, speeds, strict=True):
        before, after = np.maximum(Stretches.of(line).worked(window), 0).tolist()
        available += speed * (after - before)
    require(needed > available, "the lines have time for those jobs")
