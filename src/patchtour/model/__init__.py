"""The problems, their solutions, and certificates as plain data."""

from patchtour.model.changeovers import Changeovers
from patchtour.model.errors import InputError
from patchtour.model.flowshop import NoWaitFlowShop
from patchtour.model.furnace import Furnace
from patchtour.model.problem import Problem
from patchtour.model.rates import Rates
from patchtour.model.solution import Progress, Schedule, Solution, Status
from patchtour.model.source import Source
from patchtour.model.workload import Workload
from patchtour.model.workload.line import Line

__all__ = [
    "Changeovers",
    "Furnace",
    "InputError",
    "Line",
    "NoWaitFlowShop",
    "Problem",
    "Progress",
    "Rates",
    "Schedule",
    "Solution",
    "Source",
    "Status",
    "Workload",
]
