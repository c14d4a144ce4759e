"""`Plan`, which joins a problem and its solution. Every output is made from its public attributes."""

from patchtour.model import Problem, Solution, Workload
from patchtour.report.plans.base import Plan
from patchtour.report.plans.notes import PlanNotes

__all__ = ["Plan", "plan_of"]


def plan_of(problem: Problem | Workload, solution: Solution, notes: PlanNotes | None = None) -> Plan:
    if isinstance(problem, Workload):
        from patchtour.report.plans.week import WeekPlan

        return WeekPlan(problem, solution, notes or PlanNotes())
    from patchtour.report.plans.sequence import SequencePlan

    return SequencePlan(problem, solution, notes or PlanNotes())
