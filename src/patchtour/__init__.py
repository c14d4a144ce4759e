"""Put jobs in the order that costs least to change over between, and prove it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from patchtour.runtime.forking import guard_forks

if TYPE_CHECKING:
    from patchtour import theory
    from patchtour.batch import solve_many
    from patchtour.checker import Verdict, verify
    from patchtour.io import read
    from patchtour.model import (
        Changeovers,
        Furnace,
        InputError,
        Line,
        NoWaitFlowShop,
        Progress,
        Rates,
        Schedule,
        Solution,
        Status,
        Workload,
    )
    from patchtour.planning import Plan, explain, plan
    from patchtour.solver import solve

__version__ = "1.0.0"

__all__ = [
    "Changeovers",
    "Furnace",
    "InputError",
    "Line",
    "NoWaitFlowShop",
    "Plan",
    "Progress",
    "Rates",
    "Schedule",
    "Solution",
    "Status",
    "Verdict",
    "Workload",
    "explain",
    "plan",
    "read",
    "solve",
    "solve_many",
    "theory",
    "verify",
]

_HOMES = {
    "Verdict": "checker",
    "verify": "checker",
    "Plan": "planning",
    "explain": "planning",
    "plan": "planning",
    "read": "io",
    "solve": "solver",
    "solve_many": "batch",
}

guard_forks()


def __getattr__(name: str) -> Any:
    # Names load on first use, so that `--help` and `verify` pay for no solver.
    if name not in __all__:
        raise AttributeError(f"module 'patchtour' has no attribute {name!r}")
    if name == "theory":
        return import_module("patchtour.theory")
    return getattr(import_module(f"patchtour.{_HOMES.get(name, 'model')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
