"""Certificates for workloads."""

from dataclasses import dataclass

from patchtour.model.certificates.base import Certificate
from patchtour.model.numbers import Ints

MOST_JOBS = 512
MOST_CELLS = 4_000_000
"""The most jobs of a dynamic program, and the most lines times jobs squared."""
MOST_MILESTONES = 8
MOST_SPEED = 64
FINEST_TOTAL = 2**40
"""Its `scale` may raise the cost of a plan up to this."""
MOST_GROUP_SETS = 2**24
"""The entries of the table of paths through groups: lines, times groups, times subsets of groups."""
MOST_WALK_STATES = 2**24
MOST_PERIODS = 2**19
"""Of a walk, over all lines. A period counts once more for each step that may take no time."""
MOST_MEMORY = 10
"""The jobs that a walk remembers at each job."""
MOST_CUTS = 1024
DEAREST_CUT = 2**38
LONGEST_LEG = 2**36
"""The legs and prices of a walk, in its own unit."""


@dataclass(frozen=True, eq=False, repr=False)
class DynamicProgram(Certificate):
    """What the checker needs to show by its own search that there is no better plan. Any values are sound."""

    kind = "dynamic-program"
    labels: int
    """The checker gives up after so many partial plans."""
    leaving: Ints
    """A price for leaving each job."""
    groups: Ints
    """A group for each job. What remains of a plan must pass through each group that has a job left."""
    speeds: Ints
    """For each line, what a unit of its time counts for when the lines' capacity is added up."""
    step: int
    """The length of a period in the ng-walk relaxation, or 0 if that is not used."""
    shift: int
    """The relaxation counts in units of 2**shift."""
    prices: Ints
    """What a walk earns at each job."""
    memory: Ints
    """For each job in turn, equally many others that a walk remembers there."""
    scale: int
    """What the costs are multiplied by, so that prices can be finer than they."""
    cut_prices: Ints
    cut_sets: Ints
    """For each precedence cut in turn, 1 for each job in its set and 0 for the others."""
    cut_ends: Ints
    """For each, the jobs between which the line leaves the set. The number of jobs is its start or end."""


@dataclass(frozen=True, eq=False, repr=False)
class LeastMakespan(Certificate):
    kind = "makespan"
    sooner: Certificate
    """No plan ends sooner."""
    cheaper: Certificate
    """No plan that ends as soon costs less."""


@dataclass(frozen=True, eq=False, repr=False)
class Conflict(Certificate):
    """The deadlines of these jobs cannot all be met."""

    kind = "conflict"
    jobs: Ints
    alone: int
    """1 if that is so even without the other jobs, and 0 if those stay but have no deadlines."""
    inner: Certificate


@dataclass(frozen=True, eq=False, repr=False)
class Overload(Certificate):
    """These jobs need more time than the lines have between their first release and their last deadline."""

    kind = "overload"
    jobs: Ints
    speeds: Ints


@dataclass(frozen=True, eq=False, repr=False)
class ChangeoversAlone(Certificate):
    """A certificate for the workload without its times and precedences."""

    kind = "changeovers-alone"
    inner: Certificate


@dataclass(frozen=True, eq=False, repr=False)
class PrecedenceTree(Certificate):
    """Branch-and-cut's proof that no order of one line that keeps the precedences costs less."""

    kind = "precedence-tree"
    cut_rows: Ints
    """The rows of the tree that are precedence cuts."""
    cut_sets: Ints
    cut_ends: Ints
    """For each of them, as in `DynamicProgram`."""
    inner: Certificate
    """A `BranchTree` whose nodes are the jobs, and then the line's start and end as one."""


@dataclass(frozen=True, eq=False, repr=False)
class Enumeration(Certificate):
    """There is no better plan, or none at all, as the checker can see by trying them.

    It is for a few jobs.
    """

    kind = "enumeration"
    steps: int
    """The checker gives up after so many partial plans."""
