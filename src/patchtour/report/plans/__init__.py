"""`Plan`, which joins a problem and its solution. Every output is made from its public attributes."""

from patchtour.model import Problem, Solution, Status, Workload
from patchtour.report.plans.base import Plan
from patchtour.report.plans.notes import PlanNotes

__all__ = ["Plan", "plan_of", "subject_of"]


def plan_of(problem: Problem | Workload, solution: Solution, notes: PlanNotes | None = None) -> Plan:
    if isinstance(problem, Workload):
        from patchtour.report.plans.week import WeekPlan

        return WeekPlan(problem, solution, notes or PlanNotes())
    from patchtour.report.plans.sequence import SequencePlan

    return SequencePlan(problem, solution, notes or PlanNotes())


def subject_of(problem: Problem | Workload) -> str:
    """The subject that any plan of the problem would have."""
    return plan_of(problem, Solution(None, None, 0, Status.UNKNOWN, "", 0, None)).subject
