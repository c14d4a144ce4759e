"""The rules that a workload may have beyond its times, and which of them a method can take into account."""

from enum import Flag, auto


class PlanRule(Flag):
    """Each exact method and each bound lists the rules that it is right for, and is not used with any other.

    So a rule that is added here cannot lead to a false proof. The timeline decides what every plan is worth.
    """

    NONE = 0
    PRECEDENCES = auto()
    PINS = auto()
    """A job that must be first or last on the one line."""
    CLOSED_HOURS = auto()
    """A line that starts late, or has breaks."""
    NO_PAUSE = auto()
    """A run that cannot pause, where some line has breaks."""
    FROZEN = auto()
    CLEANS = auto()
    CREW = auto()
    RUN_COSTS = auto()
