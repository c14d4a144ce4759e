"""What a user does: solve, time a given plan, compare and explain.

It returns a `Plan`, and knows no terminal.
"""

from threading import Event

from patchtour.model import Changeovers, InputError, Problem, Solution, Workload
from patchtour.report.plans import Plan, plan_of
from patchtour.report.plans.notes import Explanation, PlanNotes

__all__ = ["Explanation", "Plan", "explain", "plan"]


def plan(problem: Problem | Workload, solution: Solution, *, explanation: Explanation | None = None) -> Plan:
    """A solution as a planner reads it: the user's own rows with their lines and times, and the figures.

    Parameters
    ----------
    problem
        A problem or a workload; or a bare table, which is taken as `Changeovers`.
    solution
        What `solve` returned for it.
    explanation
        What `explain` returned, if the outputs are to show it.

    Returns
    -------
    Plan
        It gives a DataFrame, writes any output, and shows in a notebook.

    Raises
    ------
    InputError
        If the solution is not one for this problem.

    Examples
    --------
    >>> from patchtour import read, solve
    >>> week = read("week.xlsx", start="2027-01-04 06:00")
    >>> plan(week, solve(week))
    <Plan: Every order is on time. Proven optimal>
    """
    problem = problem if isinstance(problem, Problem | Workload) else Changeovers(problem)
    _refuse_strangers(problem, solution)
    return plan_of(problem, solution, PlanNotes(explanation=explanation))


def explain(
    workload: Workload, solution: Solution, *, time_limit: float | None = 10, stop: Event | None = None
) -> Explanation:
    """Why each late order is late, and which changes were found to help.

    Parameters
    ----------
    workload
        The workload that was solved.
    solution
        What `solve` returned for it. If there is no plan, the answer says by how much the deadlines are
        missed.
    time_limit
        Seconds for all the searches that it makes, or None for no limit.
    stop
        As for `solve`.

    Returns
    -------
    Explanation
        Its `late` has a reason for each late order, and its `remedies` have each been tried.

    Raises
    ------
    InputError
        If the solution is not one for this workload.

    Examples
    --------
    >>> from patchtour import solve
    >>> week = Workload([[0, 5], [5, 0]], run=[100, 100], release=[0, 150], due=[100, 200])
    >>> print(explain(week, solve(week)).late[0].reason)
    It cannot be on time even if it goes first: it is not released until 150. Its earliest finish is 250. ...
    """
    if not isinstance(workload, Workload):
        raise InputError(f"explain takes a Workload; found a {type(workload).__name__}.")
    _refuse_strangers(workload, solution)
    from patchtour.planning.explaining import explained
    from patchtour.planning.trials import Trials

    return explained(workload, solution, Trials(time_limit, stop))


def _refuse_strangers(problem: Problem | Workload, solution: Solution) -> None:
    if not isinstance(solution, Solution):
        raise InputError(f"solution must be a Solution; found a {type(solution).__name__}.")
    if solution.order is None:
        return
    is_of_its_kind = isinstance(problem, Workload) == (solution.schedule is not None)
    if (
        not is_of_its_kind
        or len(solution.order) != len(problem)
        or solution.names not in (None, problem.names)
    ):
        raise InputError("The solution is for other jobs than those of this problem.")
