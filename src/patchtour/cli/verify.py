"""`patchtour verify`. It loads no solver."""

import shlex
from argparse import Namespace

from patchtour.checker import verify
from patchtour.cli.arguments import reading_options
from patchtour.cli.console import Console
from patchtour.cli.exits import Exit
from patchtour.io.options import FILE_OPTIONS, as_arguments
from patchtour.io.standard.saved_plans import BadPlan
from patchtour.model import Problem, Workload
from patchtour.planning.saved import refuse_other_late_orders, reopened
from patchtour.report.text import terminal
from patchtour.report.wording import sentence
from patchtour.runtime.log import logged

_RATES = "heating", "cooling", "initial", "final"
_IN_SUBJECT = "kind", *_RATES, "open", "first", "last", "now", *FILE_OPTIONS
"""The options whose effect the first line of the verdict shows."""


def run(arguments: Namespace, console: Console) -> Exit:
    try:
        plan, saved = reopened(arguments.file, arguments.plan, reading_options(arguments))
        console.activity = "Checking"
        certificate = plan.solution.certificate
        with logged("checker", lambda: f"certificate: {certificate and certificate.kind}"):
            verdict = verify(plan.problem, plan.solution)
        if not verdict:
            raise BadPlan(sentence(verdict.reason))
        refuse_other_late_orders(plan, saved)
    except BadPlan as error:
        console.say([f"Rejected. {error}"])
        return Exit.NO
    if saved.is_former and plan.problem.reading.ignored:
        console.note(
            "An earlier release saved this plan. "
            "It is verified without the columns and sheets that it did not use."
        )
    subject, *outcome = terminal.accepted(plan, verdict.reason)
    console.say([subject, *_reading(plan.problem), *outcome])
    return Exit.YES


def _reading(problem: Problem | Workload) -> list[str]:
    """A plan could have the table read the other way round, say, and be the best for that table alone."""
    hidden = set(_IN_SUBJECT) - ({"now", *_RATES} if isinstance(problem, Workload) else set())
    words = as_arguments(
        {name: value for name, value in problem.source.options.items() if name not in hidden}
    )
    return [f"Read with {shlex.join(words)}"] if words else []
